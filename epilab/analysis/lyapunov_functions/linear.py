"""The linear Lyapunov function of the disease-free state, and when it proves extinction.

R0 < 1 is not enough, since F is taken at the disease-free state, and infection may spread faster
elsewhere. What is needed is a matrix F̄ with x' ≤ (F̄ − V)x wherever solutions end up, and
ρ(F̄V⁻¹) < 1. F̄ is first guessed, as F or as F with the worst mix of the uninfected, and then proved.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import sympy as sp

from ...model.model import Model
from ...model.notation import Math, fresh_symbols, marked
from ...model.numeric import rational, to_float
from ...model.system import jacobian_of
from ...model.working import R0, Chain, Working, equal, listing
from ..algebra.expressions import (
    MAX_SHOWN,
    MAX_SHOWN_ROWS,
    TooLarge,
    abbreviate,
    size,
    solve_linear,
    tidy,
)
from ..algebra.signs import Verdict, never_negative
from ..boundedness import boundedness
from ..bounds.long_run import Limit, comparison_limits, population_limits, region_limits
from ..next_generation.spectral_radius import radius_by_blocks
from ..r0 import ReproductionNumber, r0
from .result import SLOPE, Domain, L, Lyapunov, derivative, show_growth
from .verdicts import find_growth

_MARGIN = 1e-9  # a threshold this near 1 is not taken to be below it
_F, _BAR = Math(r"\bar{\mathbf{F}}", "Fbar"), Math(r"\bar{\mathcal{R}}", "Rbar")
_BOUND = Math(r"x' \le (\bar{\mathbf{F}} - \mathbf{V})\,x", "x' ≤ (Fbar - V) x")
_EXCESS = Math(r"(\bar{\mathcal{R}} - 1)", "(Rbar - 1)")
_K = Math(r"\bar{\mathbf{F}}\mathbf{V}^{-1}", "Fbar V^-1")
_L = Math(r"L = z\,\bar{\mathbf{F}}\mathbf{V}^{-1} x", "L = z Fbar V^-1 x")


@dataclass(frozen=True)
class _Bound:
    """x' ≤ (`new` − V)x among the states that obey `limits`, if `is_proved`."""

    new: sp.Matrix
    limits: list[Limit]
    is_proved: bool


def linear_function(domain: Domain) -> Lyapunov:
    model = domain.model
    number, x = r0(model), sp.Matrix(model._infected)
    at_rest = {marked(y, "0"): value for y, value in number.disease_free._exact.items()}
    moves = number.V.xreplace(at_rest)
    bound = _find_bound(domain, number, number.F.xreplace(at_rest), moves)

    new_values, move_values = (np.array(model._exact(m), dtype=float) for m in (bound.new, moves))
    generation = new_values @ np.linalg.inv(move_values)
    radius = float(np.abs(np.linalg.eigvals(generation)).max())
    names: dict[sp.Symbol, sp.Expr] = {}
    short_moves = abbreviate(moves, fresh_symbols(model._system), names)
    z = _left_perron(generation, radius)
    weights = _weights(model, z, bound.new, short_moves, names)
    if radius == 0:  # no chain of infection closes, so count the time still to be spent infected
        weights = sp.Matrix(np.linalg.inv(move_values - new_values).sum(axis=0)).applyfunc(rational)
    function = weights.dot(x).xreplace(names)
    rate = derivative(model, function)
    formula = _radius_formula(model, bound.new, short_moves, names, radius)

    steps = Working(model._system)
    _show_bound(steps, domain, bound)
    steps.say(
        "Let z be the left Perron vector of {}, and {} its spectral radius. The function {} weighs "
        "each case by the infections that it has still to cause:"
        if radius
        else "The spectral radius of {} is {} = 0, so weigh each case by its time left infected:",
        *(_K, _BAR, _L),
    )
    shown = weights if size(weights.dot(x)) <= MAX_SHOWN else model._exact(weights.xreplace(names))
    rows: list[tuple] = [(L, "=", shown.dot(x))]
    is_short = formula is not None and size(formula) <= MAX_SHOWN and not formula.is_number
    rows.append((_BAR, "=", *((formula, "=") if is_short else ()), radius))
    incidence = (z.T * bound.new * x)[0]
    if bound.is_proved and radius and size(incidence) <= MAX_SHOWN:
        rows.append((SLOPE, "≤", _EXCESS, (incidence,) if incidence.is_Add else incidence))
    steps.align(rows)
    used = sp.Tuple(shown.dot(x), formula if is_short else 0).free_symbols
    if letters := [equal(letter, names[letter]) for letter in names if letter in used]:
        steps.say("Here {}.", listing(letters))

    is_below = bound.is_proved and radius < 1 - _MARGIN
    verdict = Verdict(True) if is_below else _never_negative(domain, -rate, bound.limits)
    if verdict.holds is None and not any(limit.is_reached for limit in bound.limits):
        room = [limit.ceiling - limit.total for limit in bound.limits]
        witness = find_growth(domain, model._exact(rate), number.disease_free._exact, room)
        verdict = Verdict(False, witness) if witness else verdict
    is_extinct = is_below and bool(domain.is_invariant())
    weighed = [
        name
        for name, c in zip(model.infected, weights, strict=True)
        if model._exact(c.xreplace(names)) > 0
    ]
    _conclude(steps, bound, radius, number.value, is_extinct)
    if verdict.holds is not True:
        show_growth(steps, model, rate, verdict)
    return Lyapunov(
        *(function, rate, verdict.holds, verdict.witness, tuple(weighed)),
        proves_extinction=is_extinct,
        threshold=radius if bound.is_proved else None,
        threshold_formula=formula.xreplace(names)
        if bound.is_proved and formula is not None
        else None,
        _model=model,
        _in_numbers=function,
        _steps=steps,
    )


def _find_bound(
    domain: Domain, number: ReproductionNumber, new: sp.Matrix, moves: sp.Matrix
) -> _Bound:
    """The first guess at F̄ that can be proved, with no more limits than the proof needs."""
    model = domain.model
    rates = sp.Matrix([model.equations[name] for name in model.infected])
    # A bounded solution tends to a set that holds whole solutions, and obeys every limit exactly.
    limits = []
    if boundedness(model).holds:
        limits = [*population_limits(model), *comparison_limits(model, number.disease_free)]

    def holds(guess: sp.Matrix, assumed: list[Limit]) -> bool:
        slack = (guess - moves) * sp.Matrix(model._infected) - rates
        return all(_never_negative(domain, sp.expand_mul(row), assumed).holds for row in slack)

    for guess in (new, *_worst_case(model, number, [*limits, *region_limits(model)])):
        if holds(guess, limits):
            for limit in limits[::-1]:
                fewer = [other for other in limits if other is not limit]
                limits = fewer if holds(guess, fewer) else limits
            return _Bound(guess, limits, True)
    return _Bound(new, limits, False)


def _never_negative(domain: Domain, expression: sp.Expr, limits: list[Limit]) -> Verdict:
    sides = [
        *domain.model._system.region,
        *(x.ceiling - x.total for x in limits if not x.is_reached),
    ]
    equalities = domain.equalities + [x.ceiling - x.total for x in limits if x.is_reached]
    return never_negative(domain.model, expression, sides, equalities)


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


def _left_perron(generation: np.ndarray, radius: float) -> sp.Matrix:
    """A non-negative left eigenvector for `radius`, in the rows where infections start."""
    # Unlike a general eigenvector routine, inverse iteration stays non-negative even at a tie.
    shifted = (radius or 1) * (1 + 1e-7) * np.eye(len(generation)) - generation
    z = np.ones(len(generation))
    for _ in range(4):
        z = np.linalg.solve(shifted.T, z) * generation.any(axis=1)
        z /= z.max() or 1
    return sp.Matrix([sp.Rational(f"{entry:.12g}") if entry > 1e-20 else 0 for entry in z])


def _weights(
    model: Model, z: sp.Matrix, new: sp.Matrix, moves: sp.Matrix, names: dict
) -> sp.Matrix:
    try:
        return solve_linear(moves.T, new.T * z).applyfunc(tidy)
    except TooLarge:
        exact = model._exact(moves.xreplace(names))
        return exact.T.LUsolve(model._exact(new).T * z)


def _radius_formula(
    model: Model, new: sp.Matrix, moves: sp.Matrix, names: dict, radius: float
) -> sp.Expr | None:
    radii = [x.radius for x in radius_by_blocks(sp.ImmutableMatrix(new), sp.ImmutableMatrix(moves))]
    if None in radii:
        return None
    formula = sp.Max(*radii, evaluate=False) if len(radii) > 1 else tidy(sp.Add(*radii))
    value = to_float(formula.xreplace(names), model._exact_values)
    return formula if np.isclose(value, radius, rtol=1e-7) else None


def _show_bound(steps: Working, domain: Domain, bound: _Bound) -> None:
    model = domain.model
    steps.say(
        "The states concerned are {}. Let x hold {}, and let V be the matrix in the working of R0.",
        *(domain.in_words, listing(model._infected)),
    )
    if bound.limits:
        limits = (Chain((x.total, "→" if x.is_reached else "≤", x.ceiling)) for x in bound.limits)
        start = any(limit.depends_on_start for limit in bound.limits)
        steps.say(
            "In the long run every solution{} has {}, so it is enough to look there.",
            *(" from the initial totals" if start else "", listing(limits)),
        )
    if bound.is_proved:
        steps.say("There, it is proved row by row that {}, with", _BOUND)
    else:
        steps.say(
            "No matrix was found with {} throughout. So take F, at the disease-free state:", _BOUND
        )
    if len(model.infected) <= MAX_SHOWN_ROWS and size(sp.Tuple(*bound.new)) <= 2 * MAX_SHOWN:
        steps.show(_F, "=", bound.new)
    elif len(model.infected) <= MAX_SHOWN_ROWS:
        steps.show(_F, "=", model._exact(bound.new))
    else:
        steps.say("a matrix {} that is too large to show.", _F)


def _conclude(
    steps: Working, bound: _Bound, radius: float, r0_value: float, is_extinct: bool
) -> None:
    if not bound.is_proved:
        steps.say("Without that bound, this function does not prove that the infection dies out.")
    elif is_extinct:
        steps.say(
            "Proved: as {}, L does not grow, and every solution of the linear system on the right "
            "of the bound tends to 0. So the infection dies out, however large it starts.",
            Chain((_BAR, "<", 1)),
        )
    elif radius < 1 - _MARGIN:
        steps.say(
            "L does not grow at these states, but solutions were not proved to stay among them, so "
            "extinction is not proved. See el.positivity(model) and el.invariant_region(model)."
        )
    else:
        steps.say(
            "The function proves extinction when {}, which is not so here.", Chain((_BAR, "<", 1))
        )
    if bound.is_proved and np.isclose(radius, r0_value, rtol=_MARGIN, atol=0):
        steps.say("For this model {} is R0 itself.", _BAR)
    elif not is_extinct and r0_value < 1:
        steps.say("{} is below 1, but that speaks only for small outbreaks.", equal(R0, r0_value))
    elif bound.is_proved:
        steps.say(
            "The condition asks for more than {} does: here {}.",
            Chain((R0, "<", 1)),
            equal(R0, r0_value),
        )
