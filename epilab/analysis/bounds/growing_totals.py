"""Weighted totals that might grow for ever, and states from which they would.

`empty` maps the compartments that start at 0, and stay there, to 0.
"""

from collections.abc import Iterator

import numpy as np
import sympy as sp

from ...model.model import Model
from ...model.names import NameMap
from ...model.notation import rounded
from ...model.numeric import exactly, to_float
from ...model.system import jacobian_of
from ..algebra.expressions import monomials


def candidate_totals(
    model: Model, populations: list[list[sp.Symbol]], empty: dict
) -> Iterator[dict[sp.Symbol, sp.Expr]]:
    present = [x for x in model._system.states if x not in empty]
    for members in (present, *populations, *([x] for x in present)):
        if weights := {x: sp.S.One for x in members if x in present}:
            yield weights
    # Where only some classes give birth, weigh each by its left eigenvector's entry.
    rates = [exactly(model._exact(model.equations[x.name]), empty) for x in present]
    if present and all(monomials(rate, present).keys() <= {1, *present} for rate in rates):
        slopes = jacobian_of(rates, present)
        if not slopes.free_symbols:
            values, vectors = np.linalg.eig(np.array(slopes, dtype=float).T)
            vector = np.abs(vectors[:, np.argmax(values.real)])
            pairs = zip(present, vector / vector.max(), strict=True)
            yield {x: sp.Rational(f"{weight:.8g}") for x, weight in pairs if weight > 1e-12}


def state_beyond(model: Model, weights: dict, empty: dict, root: float) -> NameMap[float] | None:
    """A state in the region at which the total is above `root`: the initial one, if it will do."""
    size = rounded(max(1.0, 3 * root / float(sum(weights.values()))), 2)
    for values in (model.initial, dict.fromkeys(model.compartments, size)):
        state = NameMap((x, 0.0 if sp.Symbol(x) in empty else values[x]) for x in values)
        point = model._point(state)
        if (
            sum(weight * point[x] for x, weight in weights.items()) > root * (1 + 1e-9)
            and all(to_float(side, point) >= 0 for side in model._system.region)
            and np.isfinite([to_float(rate, point) for rate in model._system.rates]).all()
        ):
            return state
    return None


def stays_defined(model: Model, weights: dict, empty: dict) -> bool:
    """Whether every rate stays defined, so that the solution lasts, while the total is positive."""
    rates = sp.Tuple(*(exactly(model._exact(rate), empty) for rate in model._system.rates))
    delicate = [x.args[0] for x in rates.atoms(sp.log)]
    delicate += [x.base for x in rates.atoms(sp.Pow) if not (x.exp.is_Integer and x.exp > 0)]
    for part in delicate:
        terms = monomials(part, part.free_symbols)
        is_polynomial = part.is_polynomial() and all(value > 0 for value in terms.values())
        if not (is_polynomial and (1 in terms or weights.keys() <= terms.keys())):
            return False
    return not rates.has(sp.nan, sp.zoo)
