"""The derivatives of R0 where it has no formula.

If Fv = R0·Vv and uᵀF = R0·uᵀV, a small change in F and V moves R0 by uᵀ(dF − R0·dV)v / (uᵀVv).
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp
from scipy.linalg import eig
from scipy.sparse.csgraph import connected_components

from ...model.model import Model
from ...model.numeric import compiled
from ...model.system import jacobian_of
from ..disease_free import disease_free

_STEP = 1e-5  # as a fraction of the parameter
_TIE = 1e-9


def eigenvector_slopes(model: Model, found: Any) -> tuple[dict[str, float], dict[str, float]]:
    """p·∂R0/∂p for each parameter p, for a rise and for a fall. `found` is the result of `r0`."""
    system, size = model._system, len(model.infected)
    infected = [model.compartments.index(name) for name in model.infected]
    new = [system.resolve(sp.S(found.new_infections.get(name, 0))) for name in model.infected]
    gains = jacobian_of(new, model._infected)
    entries = compiled(system, (*gains, *(gains - system.jacobian.extract(infected, infected))))
    state = np.array([found.disease_free[name] for name in model.compartments])
    parameters = np.array(list(model.parameters.values()))

    def matrices(state: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        return np.array(entries(0.0, state, parameters), dtype=float).reshape(2, size, size)

    leaders = _leading_blocks(*matrices(state, parameters))
    rising, falling = dict[str, float](), dict[str, float]()
    for name, move in zip(model.parameters, np.diag(parameters), strict=True):
        shift = _state_slope(model, found.disease_free, name, move)
        for direction, slopes in ((1, rising), (-1, falling)):
            dF, dV = _derivative(
                lambda s, x=shift, p=move: matrices(state + s * x, parameters + s * p), direction
            )
            # At a tie, the block that gains most from the change takes the lead.
            gain = max(direction * (u @ (dF - found.value * dV) @ v) for u, v in leaders)
            slopes[name] = direction * float(gain) if abs(gain) > 1e-9 * found.value else 0.0
    return rising, falling


def _leading_blocks(F: np.ndarray, V: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """The vectors (u, v), scaled so that uᵀVv = 1, of each irreducible block that attains R0."""
    count, labels = connected_components((F != 0) | (V != 0), connection="strong")
    blocks = []
    for label in range(count):
        rows = np.flatnonzero(labels == label)
        block = np.ix_(rows, rows)
        roots, left, right = eig(F[block] @ np.linalg.inv(V[block]), left=True)
        top = roots.real.argmax()
        u, v = np.zeros((2, len(F)))
        u[rows], v[rows] = left[:, top].real, np.linalg.solve(V[block], right[:, top].real)
        blocks.append((roots[top].real, u, v))
    largest = max(root for root, _, _ in blocks)
    return [(u, v / (u @ V @ v)) for root, u, v in blocks if root >= largest * (1 - _TIE)]


def _state_slope(model: Model, rest: Any, name: str, move: np.ndarray) -> np.ndarray:
    """p·∂x/∂p, where x is the disease-free state `rest` and p the parameter `name`."""
    system, value = model._system, model.parameters[name]
    state = np.array([rest[x] for x in model.compartments])
    parameters = np.array(list(model.parameters.values()))
    free = [row for row, x in enumerate(model.compartments) if x not in model.infected]
    acts = (
        system.symbols[name]
        in sp.Tuple(*system.rates).xreplace(dict.fromkeys(model._infected, sp.S.Zero)).free_symbols
    )
    slope = np.zeros(len(state))
    if not (value and free and acts):
        return slope
    if rest.unique:
        # f(x, p) stays 0, so J·dx = −∂f/∂p in the uninfected compartments.
        rates = compiled(system, system.rates)
        push = _derivative(lambda s: np.array(rates(0.0, state, parameters + s * move), float), -1)
        entries = compiled(system, tuple(system.jacobian.extract(free, free)))
        J = np.array(entries(0.0, state, parameters), dtype=float).reshape(len(free), -1)
        slope[free] = np.linalg.lstsq(J, -push[free], rcond=1e-15)[0]
        return slope

    def moved(s: float) -> np.ndarray:
        found = disease_free(model.with_values({name: value * (1 + s)}))
        return np.array([found[x] for x in model.compartments])

    return _derivative(moved, -1 if value > model.parameter(name).valid[0] else 1)


def _derivative(function: Callable[..., np.ndarray], direction: int) -> np.ndarray:
    """The derivative at 0, to second order, from one side only."""
    here, near, far = (function(count * direction * _STEP) for count in range(3))
    return direction * (4 * (near - here) - (far - here)) / (2 * _STEP)
