"""Exact proofs that dL/dt is never positive, of the two kinds that Lyapunov functions usually need.

One is a sum of squares. The other is the inequality of the arithmetic and geometric means, which
makes 2 − u − 1/u and 3 − 1/u − uw/v − v/w never positive.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np
import sympy as sp
from scipy.optimize import linprog
from scipy.sparse import dok_array
from sympy.polys.matrices import DomainMatrix

from ...model.limits import term_count

_MAX_TERMS, _MAX_MONOMIALS = 3000, 70
Powers = tuple[int, ...]
Terms = dict[Powers, sp.Rational]


@dataclass(frozen=True)
class Means:
    """dL/dt is the sum of `groups` and `losses`, in the variables that `ratios` defines.

    A group is a weight times (one term − a weighted mean of others whose geometric mean it is).
    """

    ratios: dict[sp.Symbol, sp.Expr]
    groups: list[tuple[sp.Rational, sp.Expr]]
    losses: sp.Expr


def is_sum_of_squares(quadratic: sp.Expr, states: Sequence[sp.Symbol]) -> bool:
    """Whether this is a polynomial of degree at most 2 that is negative nowhere."""
    if term_count(quadratic) > _MAX_TERMS or not quadratic.is_rational_function(*states):
        return False
    polynomial = sp.cancel(quadratic).as_poly(*states)
    if polynomial is None or polynomial.total_degree() > 2 or not polynomial.domain.is_Numerical:
        return False
    one = sp.Dummy()
    padded = sp.Add(
        *(
            c * one ** (2 - sum(powers)) * _monomial(states, powers)
            for powers, c in polynomial.terms()
        )
    )
    # A symmetric matrix H has no negative eigenvalue when det(zI + H) has no negative coefficient.
    hessian = DomainMatrix.from_Matrix(-sp.hessian(padded, [*states, one]))
    return all(hessian.domain.to_sympy(c) >= 0 for c in hessian.charpoly())


def by_means(
    rate: sp.Expr, centre: Mapping[sp.Symbol, sp.Rational], equalities: Sequence[sp.Expr]
) -> Means | None:
    """A proof that `rate` ≤ 0 for positive states at which the `equalities` are zero, or None.

    Each variable is divided by its value at `centre`, where the means are equal. Linear
    programming shares the terms out among groups, and its answer is then worked out again exactly.
    """
    size = max(centre.values()) or sp.S.One
    names = {x: sp.Symbol(f"u_{x.name}") for x in centre}
    ratios = {names[x]: x / (value or size) for x, value in centre.items()}
    scaled = {x: names[x] * (value or size) for x, value in centre.items()}
    relations = [equality.xreplace(scaled) for equality in equalities]
    rate, sums = _name_denominators(rate.xreplace(scaled))
    relations += [letter - total for letter, total in sums.items()]
    variables = [*ratios, *sums]
    target, *rules = (_terms(x, variables) for x in (rate, *relations))
    if not target or not all(_is_positive(total, variables) for total in sums.values()):
        return None

    # Any multiple of a relation may be added. Try those that reach a term of the rate.
    multiples = [
        {_shifted(powers, term, lead): c for powers, c in rule.items()}
        for rule in rules
        for term in target
        for lead in rule
    ]
    monomials = sorted({*target, *(powers for terms in multiples for powers in terms)})
    if len(monomials) > _MAX_MONOMIALS:
        return None
    pairs = list(permutations(monomials, 2))
    columns = [_pair_column(*pair) for pair in pairs] + [{m: -1} for m in monomials]
    columns += [{m: sign * c for m, c in terms.items()} for terms in multiples for sign in (1, -1)]
    # Prefer the classical proof, in which every group is a constant less a mean.
    costs = [float(any(pair[0])) for pair in pairs] + [0.0] * (len(columns) - len(pairs))
    weights = _non_negative_solution(columns, target, costs)
    if weights is None:
        return None

    grouped, losses = defaultdict[Powers, Terms](dict), sp.S.Zero
    for at, weight in weights.items():
        if at < len(pairs):
            grouped[pairs[at][0]][pairs[at][1]] = weight
        elif at < len(pairs) + len(monomials):
            losses -= weight * _monomial(variables, monomials[at - len(pairs)])
    groups = []
    for middle, others in grouped.items():
        total = sum(others.values())
        mean = sp.Add(*(c / total * _monomial(variables, m) for m, c in others.items()))
        groups.append((total, _monomial(variables, middle) - mean))
    used = sp.Tuple(losses, *(group for _, group in groups), *sums.values()).free_symbols
    return Means({u: x for u, x in (ratios | sums).items() if u in used}, groups, losses)


def _name_denominators(rate: sp.Expr) -> tuple[sp.Expr, dict[sp.Symbol, sp.Expr]]:
    """`rate` with a letter for each sum that it divides by, scaled to be 1 at the centre."""
    letters: dict[sp.Expr, sp.Symbol] = {}

    def named(power: sp.Expr) -> sp.Expr:
        size = power.base.xreplace(dict.fromkeys(power.base.free_symbols, sp.S.One))
        if not size.is_Rational or size == 0:
            return power
        letter = letters.setdefault(power.base / size, sp.Symbol(f"h{len(letters) + 1}"))
        return (size * letter) ** power.exp

    rate = rate.replace(lambda x: x.is_Pow and x.base.is_Add and x.exp.is_negative, named)
    return rate, {letter: total for total, letter in letters.items()}


def _terms(expression: sp.Expr, variables: list[sp.Symbol]) -> Terms:
    """The coefficient of each product of whole powers. Empty if there is any other kind of term."""
    if term_count(expression) > _MAX_TERMS:
        return {}
    terms = {}
    for monomial, coefficient in sp.expand(expression).as_coefficients_dict().items():
        powers = [sp.S(monomial.as_powers_dict().get(x, 0)) for x in variables]
        is_whole = all(power.is_Integer for power in powers)
        if not (is_whole and coefficient.is_Rational and monomial == _monomial(variables, powers)):
            return {}
        if coefficient:
            terms[tuple(map(int, powers))] = coefficient
    return terms


def _is_positive(total: sp.Expr, variables: list[sp.Symbol]) -> bool:
    return min(_terms(total, variables).values(), default=0) > 0


def _monomial(variables: Sequence[sp.Symbol], powers: Sequence[int]) -> sp.Expr:
    return sp.Mul(*(x**power for x, power in zip(variables, powers, strict=True)))


def _shifted(powers: Powers, up: Powers, down: Powers) -> Powers:
    return tuple(a + b - c for a, b, c in zip(powers, up, down, strict=True))


def _pair_column(middle: Powers, other: Powers) -> dict:
    """One unit of (middle − other). In a group, the others' powers average to the middle's."""
    gaps = {
        (middle, at): b - a for at, (a, b) in enumerate(zip(middle, other, strict=True)) if a != b
    }
    return {middle: 1, other: -1, **gaps}


def _non_negative_solution(
    columns: list[dict], target: Terms, costs: list[float]
) -> dict[int, sp.Rational] | None:
    """Exact weights, none negative, with which the `columns` add up to `target`."""
    rows = {key: at for at, key in enumerate(dict.fromkeys(k for x in columns for k in x))}
    matrix = dok_array((len(rows), len(columns)))
    for at, column in enumerate(columns):
        largest = max(map(abs, column.values()))
        for key, entry in column.items():
            matrix[rows[key], at] = float(entry / largest)
    wanted = np.array([float(target.get(key, 0)) for key in rows])
    # The solver's tolerances are absolute, so keep the smallest terms well above them.
    wanted *= 1e5 / np.abs(wanted).max()
    guess = linprog(costs, A_eq=matrix.tocsr(), b_eq=wanted, method="highs-ds")
    if not guess.success:
        return None
    chosen = [int(at) for at in np.argsort(-guess.x, kind="stable") if guess.x[at] > 0]
    table = sp.Matrix(
        [[*(columns[at].get(key, 0) for at in chosen), target.get(key, 0)] for key in rows]
    )
    reduced, pivots = table.rref()
    if len(chosen) in pivots or any(reduced[row, -1] < 0 for row in range(len(pivots))):
        return None
    return {chosen[at]: reduced[row, -1] for row, at in enumerate(pivots) if reduced[row, -1]}
