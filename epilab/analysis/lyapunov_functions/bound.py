"""Find a matrix F̄ with x' ≤ (F̄ − V)x, for the infected x, wherever solutions end up.

F itself may not do, since it is taken at the disease-free state, and infection may spread faster
elsewhere. F̄ is first guessed, as F or as F with the worst mix of the uninfected, and then proved.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import sympy as sp

from ...model.model import Model
from ...model.notation import marked
from ...model.numeric import to_float
from ...model.system import jacobian_of
from ..algebra.expressions import tidy
from ..algebra.signs import Verdict, never_negative
from ..boundedness import boundedness
from ..bounds.long_run import Limit, comparison_limits, population_limits, region_limits
from ..r0 import ReproductionNumber
from .domain import Domain


@dataclass(frozen=True)
class Bound:
    """x' ≤ (`new` − `moves`)x among the states that obey `limits`, if `is_proved`."""

    new: sp.Matrix
    moves: sp.Matrix
    limits: list[Limit]
    is_proved: bool


def find_bound(domain: Domain, number: ReproductionNumber) -> Bound:
    """The first guess at F̄ that can be proved, with no more limits than the proof needs."""
    model = domain.model
    at_rest = {marked(x, "0"): value for x, value in number.disease_free._exact.items()}
    new, moves = number.F.xreplace(at_rest), number.V.xreplace(at_rest)
    rates = sp.Matrix([model.equations[name] for name in model.infected])
    # A bounded solution that stays among these states tends to a set of them that holds whole
    # solutions, and obeys every limit exactly.
    limits = []
    if domain.is_invariant and boundedness(model).holds:
        limits = [*population_limits(model), *comparison_limits(model, number.disease_free)]

    def holds(guess: sp.Matrix, assumed: list[Limit]) -> bool:
        slack = (guess - moves) * sp.Matrix(model._infected) - rates
        return all(sign_within(domain, assumed, sp.expand_mul(row)).holds for row in slack)

    for guess in (new, *_worst_case(model, number, [*limits, *region_limits(model)])):
        if holds(guess, limits):
            for limit in limits[::-1]:
                fewer = [other for other in limits if other is not limit]
                limits = fewer if holds(guess, fewer) else limits
            return Bound(guess, moves, limits, is_proved=True)
    return Bound(new, moves, limits, is_proved=False)


def sign_within(domain: Domain, limits: list[Limit], expression: sp.Expr) -> Verdict:
    """Whether `expression` ≥ 0 at every state of the domain that obeys the `limits`."""
    below = [x.ceiling - x.total for x in limits if not x.is_reached]
    reached = [x.ceiling - x.total for x in limits if x.is_reached]
    sides = [*domain.model._system.region, *below]
    return never_negative(domain.model, expression, sides, [*domain.equalities, *reached])


def _worst_case(
    model: Model, number: ReproductionNumber, limits: list[Limit]
) -> Iterator[sp.Matrix]:
    """The largest that each entry of F gets when one uninfected compartment holds all it can."""
    system, unlimited = model._system, sp.Dummy()
    slopes = jacobian_of(number.new_infections.values(), model._infected)
    empty = dict.fromkeys(system.states, sp.S.Zero)
    corners = [slopes.xreplace(empty)]
    for y in (y for y in system.states if y not in model._infected):
        ceilings = (limit.ceiling for limit in limits if limit.total.has(y))
        corners.append(
            slopes.xreplace(empty | {y: min(ceilings, key=model._exact, default=unlimited)})
        )

    def height(entry: sp.Expr) -> float:
        value = to_float(entry, model._exact_values | {unlimited: sp.S.One})
        return value if np.isfinite(value) else -1.0

    worst = sp.Matrix(
        *slopes.shape, lambda i, j: tidy(max([sp.S.Zero, *(c[i, j] for c in corners)], key=height))
    )
    if not worst.has(unlimited):
        yield worst
