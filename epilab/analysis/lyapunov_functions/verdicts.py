"""The two questions about a candidate L: can it grow, and is it least only at the equilibrium?"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import sympy as sp
from scipy.optimize import linprog

from ...model.names import NameMap
from ...model.notation import marked
from ...model.numeric import compiled, exactly, rational, to_float
from ...model.working import Working, equal, listing
from ..algebra.expressions import MAX_SHOWN, size
from ..algebra.signs import Verdict, never_negative
from .proofs import Means, by_means, is_sum_of_squares
from .result import SLOPE, Domain, show_growth

Values = dict[sp.Symbol, sp.Expr]
_SAMPLES, _CHECKED = 2000, 10
_SPREADS = (1, 0.3, 0.03, 3, 8)  # of the logarithm of each compartment


def never_grows(steps: Working, domain: Domain, rate: sp.Expr, centre: Values) -> Verdict:
    """Whether `rate`, which is dL/dt with exact values, is never positive. Adds to `steps`."""
    model, states = domain.model, domain.model._system.states
    equalities = [model._exact(zero) for zero in domain.equalities]
    solved = _solved(equalities, states)
    if witness := centre and find_growth(domain, rate, centre):
        verdict = Verdict(False, witness)
        show_growth(steps, model, rate, verdict)
        return verdict

    # The equalities may turn a sum such as N into a constant.
    sums = {x: x.xreplace(solved) for x in rate.atoms(sp.Add) if size(x) <= len(states)}
    simpler = rate.xreplace({x: value for x, value in sums.items() if value.is_Number})
    empty = {x: value for x, value in solved.items() if value == 0}
    simpler, relations = simpler.xreplace(empty), [zero.xreplace(empty) for zero in equalities]
    means = by_means(simpler, centre, _met_by_positive_states(relations)) if centre else None
    if means:
        _show_means(steps, means, centre)
    elif is_sum_of_squares(-simpler.xreplace(solved), states):
        steps.say("Proved: with the model's values, {} is zero or minus a sum of squares.", SLOPE)
    elif (verdict := never_negative(model, -rate, equalities=equalities)).holds:
        steps.say("Proved, in exact arithmetic with the model's values: L never grows there.")
    else:
        show_growth(steps, model, rate, verdict)
        return verdict
    return Verdict(True)


def _met_by_positive_states(equalities: list[sp.Expr]) -> list[sp.Expr]:
    """The linear `equalities`, unless they force a compartment to 0.

    A proof by means divides by compartments, so from V = 0 it could deduce 1 = 0.
    """
    states = sorted(sp.Tuple(*equalities).free_symbols, key=str)
    linear = [x for x in equalities if x != 0 and all(x.diff(y).is_Number for y in states)]
    if not linear:
        return []
    slopes, totals = (np.array(x, dtype=float) for x in sp.linear_eq_to_matrix(linear, states))
    scale = np.abs(totals).max() or 1.0
    found = linprog([0] * len(states), A_eq=slopes, b_eq=totals / scale, bounds=(1e-4, None))
    return linear if found.success else []


def _solved(equalities: list[sp.Expr], states: tuple[sp.Symbol, ...]) -> Values:
    """The compartments that the linear `equalities` determine, in terms of the others."""
    linear = [zero for zero in equalities if all(zero.diff(x).is_Number for x in states)]
    solutions = sp.linsolve(linear, states[::-1]) if linear else []
    pairs = (pair for row in solutions for pair in zip(states[::-1], row, strict=True))
    return {x: value for x, value in pairs if x != value}


def find_growth(
    domain: Domain, rate: sp.Expr, centre: Values, limits: Sequence[sp.Expr] = ()
) -> NameMap[float] | None:
    """A state within the `limits` at which `rate` is positive, with as few digits as will do."""
    model = domain.model
    solved = _solved([model._exact(zero) for zero in domain.equalities], model._system.states)
    sides = [*map(model._exact, [*model._system.region, *limits]), *solved.values()]
    function = compiled(model._system, tuple(x.xreplace(solved) for x in (rate, *sides)), "numpy")

    def evaluate(states: np.ndarray) -> np.ndarray:
        """A row for the rate, and a row for the room left on each side of the region."""
        with np.errstate(all="ignore"):
            rows = function(0, states, [0] * len(model.parameters))
        return np.array([np.broadcast_to(row, states[0].shape) for row in rows], dtype=float)

    middle = np.array([float(x or max(centre.values()) / 100 or 1) for x in centre.values()])
    for states in _samples(middle, evaluate):
        values = evaluate(states)
        suspects = np.flatnonzero((values[0] > 0) & (values[1:] >= 0).all(axis=0))
        for at in suspects[np.argsort(-values[0, suspects])][:_CHECKED]:
            for digits in (2, 4, 6):
                rounded = (rational(float(f"{x:.{digits}g}")) for x in states[:, at])
                point = dict(zip(centre, rounded, strict=True))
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
    rays = 10 ** random.uniform(-9, 0, shape)
    rays *= middle.max() / rays.max(axis=0)
    at_origin = evaluate(0 * rays)[1:]
    with np.errstate(all="ignore"):
        reach = at_origin / (at_origin - evaluate(rays)[1:])
        reach = np.where(reach > 0, reach, np.inf).min(axis=0, initial=np.inf)
    ends = np.isfinite(reach)
    yield rays[:, ends] * reach[ends] * (1 - 1e-5)


def _is_witness(domain: Domain, rate: sp.Expr, sides: list[sp.Expr], point: Values) -> bool:
    point = point | domain.model._exact_values
    # The margin keeps a rounded equilibrium from making a witness.
    gross = sum(abs(to_float(term, point)) for term in sp.Add.make_args(rate))
    return (
        to_float(rate, point) > 1e-9 * gross
        and all(to_float(side, point) >= 0 for side in sides)
        and all(to_float(zero, point) == 0 for zero in domain.equalities)
    )


def _show_means(steps: Working, means: Means, centre: Values) -> None:
    def in_decimals(terms: sp.Expr) -> sp.Expr:
        pairs = (term.as_coeff_Mul() for term in sp.Add.make_args(terms))
        return sp.Add(*((c if c.is_Integer else sp.Float(c)) * rest for c, rest in pairs))

    starred = {x / value: x / marked(x, "*") for x, value in centre.items() if value}
    ratios = (equal(u, starred.get(x) or in_decimals(x)) for u, x in means.ratios.items())
    steps.say("Put in the model's values, and let {}. Then", listing(ratios))
    rows: list[tuple] = [("", "+", float(c), (in_decimals(group),)) for c, group in means.groups]
    rows += [("", "+", (in_decimals(means.losses),))] if means.losses else []
    steps.align([(SLOPE, "=", *rows[0][2:]), *rows[1:]])
    if means.groups:
        steps.say(
            "Where a bracket has a positive term, it takes from it a weighted mean of others, "
            "whose geometric mean is that term. An arithmetic mean is never below the geometric."
        )
    steps.say("So no bracket is positive. Proved, in exact arithmetic: L never grows.")


def definite_in(function: sp.Expr, centre: Values) -> list[sp.Symbol]:
    """The compartments in `function`, if it is least at `centre` and nowhere else.

    This is shown for a sum of squares about the centre, plus terms in one compartment each that
    rise on either side of it.
    """
    present = [x for x in centre if function.has(x)]
    if not np.isfinite(to_float(function, centre)):
        return []
    terms = _summands(function)
    mixed = sp.Add(*(term for term in terms if len(term.free_symbols) > 1))
    if not is_sum_of_squares(mixed - exactly(mixed, centre), list(centre)):
        return []
    loose = []
    for x in present:
        slope = sp.Add(*(term for term in terms if term.free_symbols == {x})).diff(x)
        if slope == 0:
            loose.append(x)
        elif not _is_plainly_positive(slope / (x - centre[x]), x):
            return []
    return present if not loose or sp.hessian(mixed, loose).det() != 0 else []


def _summands(expression: sp.Expr) -> list[sp.Expr]:
    """The terms of a sum, with any constant that multiplies a bracket taken inside it."""
    constant, rest = expression.as_coeff_Mul()
    if not rest.is_Add:
        return [expression]
    return [constant * part for term in rest.args for part in _summands(term)]


def _is_plainly_positive(ratio: sp.Expr, x: sp.Symbol) -> bool:
    """Whether `ratio` > 0 for all x > 0, as one polynomial over another with no root there."""
    if not ratio.is_rational_function(x) or size(ratio) > MAX_SHOWN:
        return False
    top, bottom = sp.cancel(ratio).as_numer_denom()
    product = sp.Poly(top * bottom, x).terms_gcd()[1]
    return product.domain.is_Exact and product.eval(0) > 0 and product.count_roots(0) == 0
