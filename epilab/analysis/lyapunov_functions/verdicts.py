"""The two questions about a candidate L: can it grow, and is it least only at the equilibrium?"""

import numpy as np
import sympy as sp
from scipy.optimize import linprog

from ...model.notation import marked
from ...model.numeric import exactly, to_float
from ...model.working import Working, equal, listing
from ..algebra.expressions import MAX_SHOWN, size
from ..algebra.signs import Verdict, never_negative
from .domain import Domain, Values, is_linear
from .proofs import Means, by_means, is_sum_of_squares
from .result import SLOPE, L, show_growth
from .witnesses import find_growth


def never_grows(steps: Working, domain: Domain, rate: sp.Expr, centre: Values) -> Verdict:
    """Whether `rate`, which is dL/dt with exact values, is never positive. Adds to `steps`."""
    model, states = domain.model, domain.model._system.states
    equalities, solved = domain.equalities, domain.solved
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
        steps.say("Proved, in exact arithmetic with the model's values: {} never grows there.", L)
    else:
        show_growth(steps, model, rate, verdict)
        return verdict
    return Verdict(True)


def _met_by_positive_states(equalities: list[sp.Expr]) -> list[sp.Expr]:
    """The linear `equalities`, unless they force a compartment to 0.

    A proof by means divides by compartments, so from V = 0 it could deduce 1 = 0.
    """
    states = sorted(sp.Tuple(*equalities).free_symbols, key=str)
    linear = [x for x in equalities if x != 0 and is_linear(x)]
    if not linear:
        return []
    slopes, totals = (np.array(x, dtype=float) for x in sp.linear_eq_to_matrix(linear, states))
    scale = np.abs(totals).max() or 1.0
    found = linprog([0] * len(states), A_eq=slopes, b_eq=totals / scale, bounds=(1e-4, None))
    return linear if found.success else []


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
    steps.say("So no bracket is positive. Proved, in exact arithmetic: {} never grows.", L)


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
