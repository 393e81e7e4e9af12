"""Look for a state at which L grows. Sampling suggests one, and exact arithmetic confirms it."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import sympy as sp

from ...model.names import NameMap
from ...model.notation import rounded
from ...model.numeric import compiled, exactly, rational, to_float
from .domain import Domain, Values

_SAMPLES, _CHECKED = 2000, 10
_SPREADS = (1, 0.3, 0.03, 3, 8)  # of the logarithm of each compartment


def find_growth(
    domain: Domain, rate: sp.Expr, centre: Values, limits: Sequence[sp.Expr] = ()
) -> NameMap[float] | None:
    """A state within the `limits` at which `rate` is positive, with as few digits as will do."""
    model, solved = domain.model, domain.solved
    sides = [*map(model._exact, [*model._system.region, *limits]), *solved.values()]
    function = compiled(model._system, tuple(x.xreplace(solved) for x in (rate, *sides)), "numpy")

    def evaluate(states: np.ndarray) -> np.ndarray:
        """A row for the rate, and a row for the room left on each side of the region."""
        with np.errstate(all="ignore"):
            rows = function(0, states, [0] * len(model.parameters))
        return np.array([np.broadcast_to(row, states[0].shape) for row in rows], dtype=float)

    few = max(centre.values()) / 100 or 1  # for a compartment that is empty at the centre
    middle = np.array([float(amount or few) for amount in centre.values()])
    for states in _samples(middle, evaluate):
        values = evaluate(states)
        suspects = np.flatnonzero((values[0] > 0) & (values[1:] >= 0).all(axis=0))
        for at in suspects[np.argsort(-values[0, suspects])][:_CHECKED]:
            for digits in (2, 4, 6):
                amounts = (rational(rounded(x, digits)) for x in states[:, at])
                point = dict(zip(centre, amounts, strict=True))
                point |= {x: exactly(formula, point) for x, formula in solved.items()}
                if _is_witness(domain, rate, sides, point):
                    return NameMap((x.name, float(amount)) for x, amount in point.items())
    return None


def _samples(
    middle: np.ndarray, evaluate: Callable[[np.ndarray], np.ndarray]
) -> Iterator[np.ndarray]:
    """Batches of states, a column each: round `middle`, then in the corners of the region."""
    random, shape = np.random.default_rng(0), (len(middle), _SAMPLES)
    for spread in _SPREADS:
        # Half the samples move in groups, as growth often needs compartments to keep their ratio.
        shifts = random.uniform(-spread, spread, shape)
        shared = np.take_along_axis(shifts, random.integers(2, size=shape) % len(middle), axis=0)
        shared *= random.random(shape) < 0.7
        yield middle[:, None] * np.exp(np.hstack([shifts, shared + shifts / 1000]))
    # Go out along each ray from the origin until just before the first side of the region.
    rays = 10 ** random.uniform(-9, 0, shape)
    rays *= middle.max() / rays.max(axis=0)
    at_origin = evaluate(0 * rays)[1:]
    with np.errstate(all="ignore"):
        reach = at_origin / (at_origin - evaluate(rays)[1:])
        reach = np.where(reach > 0, reach, np.inf).min(axis=0, initial=np.inf)
    ends = np.isfinite(reach)
    yield rays[:, ends] * reach[ends] * (1 - 1e-5)


def _is_witness(domain: Domain, rate: sp.Expr, sides: list[sp.Expr], point: Values) -> bool:
    # The margin keeps a rounded equilibrium from making a witness.
    gross = sum(abs(to_float(term, point)) for term in sp.Add.make_args(rate))
    return (
        to_float(rate, point) > 1e-9 * gross
        and all(to_float(side, point) >= 0 for side in sides)
        and all(to_float(zero, point) == 0 for zero in domain.equalities)
    )
