"""Look for equilibria from many starting points, where exact algebra is out of reach.

A search can miss an equilibrium. What it returns has been checked against the equations.
"""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import count

import numpy as np
import sympy as sp
from scipy.integrate import odeint
from scipy.optimize import root

from ...model.model import Model
from ...model.numeric import compiled
from .expressions import monomials

_RANDOM_STARTS = 60
_FOLLOWED_STARTS = 4
_WORK = 4_000_000  # evaluations times terms
_RESIDUAL = 1e-10  # of the sum of the sizes of an equation's terms


def search(model: Model, equations: Sequence[sp.Expr], known: Sequence[float]) -> list[np.ndarray]:
    """Non-negative roots of `equations`, the model's rates first. `known` is a typical state."""
    system, parameters = model._system, list(model.parameters.values())
    size = len(system.states)
    function = compiled(system, tuple(equations))
    pieces = [
        (row, kernel * coefficient)
        for row, equation in enumerate(equations)
        for kernel, coefficient in monomials(equation, system.states).items()
    ]
    rows, terms = [row for row, _ in pieces], compiled(system, tuple(term for _, term in pieces))

    def residual(state: np.ndarray) -> np.ndarray:
        return np.array(function(0.0, state.tolist(), parameters), dtype=float)

    def gross(state: np.ndarray) -> np.ndarray:
        return np.bincount(rows, np.abs(terms(0.0, state.tolist(), parameters)), len(equations))

    def is_root(state: np.ndarray) -> bool:
        return bool(
            state.min() >= 0 and (np.abs(residual(state)) <= _RESIDUAL * gross(state)).all()
        )

    found: list[np.ndarray] = []
    work = _WORK
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for state in _starts(model, lambda x: residual(x)[:size], np.array(known, dtype=float)):
            with suppress(ArithmeticError, ValueError, TypeError):
                if work > 0 and not is_root(state):
                    state, calls = _polish(lambda x: residual(x) / (gross(x) + 1e-300), state)
                    work -= calls * len(pieces)
                if is_root(state) and not any(np.allclose(state, x, 1e-5, 0) for x in found):
                    found.append(state)
    return found


def _polish(relative: Callable, start: np.ndarray) -> tuple[np.ndarray, int]:
    """Newton's method on logarithms, which keeps the empty compartments empty and the rest not.

    Also gives the number of evaluations that it took.
    """
    filled, calls = start > 0, count()

    def state(logarithms: np.ndarray) -> np.ndarray:
        next(calls)
        values = np.zeros(len(start))
        values[filled] = start[filled] * np.exp(np.clip(logarithms - 1, -200, 200))
        return values

    options = {"xtol": 1e-14, "ftol": 1e-14, "maxiter": 40 * (filled.sum() + 1)}
    best = root(lambda x: relative(state(x)), np.ones(filled.sum()), method="lm", options=options)
    return state(best.x), next(calls)


def _starts(model: Model, rates: Callable, known: np.ndarray) -> Iterator[np.ndarray]:
    random, size = np.random.default_rng(0), len(known)
    total = known.sum() or 1.0
    infected = np.isin(model.compartments, model.infected)
    yield known
    # Where solutions end up: from everywhere, and from each infected compartment alone, which
    # finds the states that hold only one strain.
    seeds = [random.random(size) * 10.0**-at for at in range(_FOLLOWED_STARTS)]
    seeds += [np.eye(size)[at] / 100 for at in np.flatnonzero(infected)[: 120 // size]]
    patterns = [np.ones(size, dtype=bool)]
    for seed in seeds:
        with suppress(ArithmeticError, ValueError, TypeError):
            start = known + seed * total / size
            start *= total / start.sum()
            path, record = odeint(
                lambda x, _: rates(np.maximum(x, 0)),
                start,
                [0, 1e7],
                atol=1e-14 * total,
                mxstep=3000,
                full_output=True,
            )
            if np.isfinite(path[-1]).all() and record["nst"][-1]:
                patterns.append(path[-1] > 1e-12 * total)
                yield path[-1] * patterns[-1]
    # Unstable states attract no solution, so try Newton's method from scattered states too.
    for at in range(_RANDOM_STARTS):
        level = np.where(infected, 10 ** random.uniform(-4, 0), 1.0)
        shares = random.dirichlet(np.ones(size))
        yield (known * random.random() + total * shares * level) * patterns[
            at % 2 and at // 2 % len(patterns)
        ]
