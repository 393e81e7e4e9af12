"""Every non-negative solution of a system of rational equations, in exact arithmetic.

Linear equations are used up first, and an equation that factors splits the problem into cases.
What remains goes to a Gröbner basis, which leaves one polynomial in one unknown, whose real roots
are isolated. No root can be missed, as it can by a search or by ``sympy.solve``.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import sympy as sp
from scipy.optimize import linprog
from sympy.polys.rings import PolyElement

from ...model.limits import term_count
from .conservation import coefficient_matrix
from .expressions import TooLarge, as_fraction

_MAX_TERMS = 4000  # in one equation, once its denominators are cleared
_MAX_CASES = 300
_MAX_FACTORED_UNKNOWNS = 6
_MAX_ROOTS = 12  # Bézout's bound: the product of the degrees
_DIGITS = 50


@dataclass
class Roots:
    """Isolated `points`, and one point from each line or plane of solutions in `families`."""

    points: list[list[sp.Rational]] = field(default_factory=list)
    families: list[list[sp.Rational]] = field(default_factory=list)
    cases: int = 0


@dataclass(frozen=True)
class _Case:
    """`equations` are 0 and `nonzero` are not. `values` give each variable in the unknowns left."""

    equations: list[PolyElement]
    nonzero: list[PolyElement]
    values: list[PolyElement]

    def put(self, unknown: PolyElement, value: PolyElement) -> "_Case":
        parts = (self.equations, self.nonzero, self.values)
        at = unknown.ring.gens.index(unknown)
        return _Case(
            *(
                [x.compose(unknown, value) if x.degree(at) > 0 else x for x in part]
                for part in parts
            )
        )


def nonnegative_roots(expressions: Sequence[sp.Expr], variables: Sequence[sp.Symbol]) -> Roots:
    """Solve `expressions` = 0, whose coefficients are rational. Raises TooLarge past the budget."""
    if not all(expression.is_rational_function(*variables) for expression in expressions):
        raise TooLarge
    ring = sp.ring(variables, sp.QQ, sp.grevlex)[0]
    # Sums of the equations in which every nonlinear term cancels, such as the one for N'.
    matrix, kernels = coefficient_matrix(expressions, variables)
    reduced, pivots = matrix.rref()
    first_linear = len(kernels) - len(variables) - 1
    sums = reduced.to_Matrix() * sp.Matrix(kernels)
    linear = [sums[row] for row, pivot in enumerate(pivots) if pivot >= first_linear]

    numerators = [as_fraction(x)[0] for x in (*linear, *expressions)]
    if any(term_count(numerator) > _MAX_TERMS for numerator in numerators):
        raise TooLarge
    denominators = {
        as_fraction(power.base)[0]
        for expression in expressions
        for power in expression.atoms(sp.Pow)
        if power.exp < 0
    }
    nonzero = [ring(x) for x in sorted(denominators, key=sp.default_sort_key)]
    roots = Roots()
    _solve(_Case([ring(x) for x in numerators], nonzero, list(ring.gens)), roots)
    return roots


def _solve(case: _Case, roots: Roots) -> None:
    roots.cases += 1
    if roots.cases > _MAX_CASES:
        raise TooLarge
    while True:
        equations = sorted({x.monic() for x in case.equations if x}, key=_simplicity)
        case = _Case(equations, case.nonzero, case.values)
        if not all(case.nonzero) or any(_has_one_sign(x) and x.coeff(1) for x in equations):
            return
        if not equations or _degree(equations[0]) > 1:
            break
        # Terms of one sign add up to 0 only if each is 0.
        unknown = equations[0].leading_monom()
        zero = unknown.ring.zero
        case = case.put(unknown, zero if _has_one_sign(equations[0]) else unknown - equations[0])

    excluded = {x.monic() for x in case.nonzero}
    for at, equation in enumerate(equations):
        factors = _factors(equation)
        if factors != [equation] or equation in excluded:
            others = equations[:at] + equations[at + 1 :]
            factors = [factor for factor in factors if factor not in excluded]
            for count, factor in enumerate(factors):
                _solve(_Case([factor, *others], case.nonzero + factors[:count], case.values), roots)
            return

    unknowns = [
        x for x, value in zip(case.values[0].ring.gens, case.values, strict=True) if x == value
    ]
    if equations:
        roots.points += _by_groebner(case, unknowns)
    elif unknowns:
        roots.families += _inside_family(case, unknowns)
    elif all(value.coeff(1) >= 0 for value in case.values):
        roots.points.append([value.as_expr() for value in case.values])


def _degree(polynomial: PolyElement) -> int:
    return max(map(sum, polynomial), default=0)


def _has_one_sign(monic: PolyElement) -> bool:
    return all(coefficient > 0 for coefficient in monic.values())


def _simplicity(polynomial: PolyElement) -> tuple:
    return _degree(polynomial), not _has_one_sign(polynomial), len(polynomial), polynomial.terms()


def _factors(equation: PolyElement) -> list[PolyElement]:
    """The distinct factors. In many unknowns only the cheap ones are taken out: the unknowns."""
    ring = equation.ring
    present = [at for at, degree in enumerate(equation.degrees()) if degree > 0]
    if len(present) <= _MAX_FACTORED_UNKNOWNS and _degree(equation) <= _MAX_ROOTS:
        small = equation.set_ring(ring.clone(symbols=tuple(ring.symbols[at] for at in present)))
        factors = [factor.set_ring(ring) for factor, _ in small.factor_list()[1]]
    else:
        lowest = equation.tail_degrees()
        factors = [x for x, power in zip(ring.gens, lowest, strict=True) if power]
        factors += [equation.quo_term((lowest, ring.domain.one))]
    return sorted((factor.monic() for factor in factors if _degree(factor)), key=_simplicity)


def _inside_family(case: _Case, unknowns: list[PolyElement]) -> list[list[sp.Rational]]:
    """A point well inside a flat family of solutions, unless none of the family is non-negative."""
    moving = [value for value in case.values if value]
    slopes = np.array([[float(value.coeff(x)) for x in unknowns] for value in moving])
    offsets = np.array([float(value.coeff(1)) for value in moving])
    scale = np.abs(offsets).max() or 1.0
    # Make the smallest of the values that vary as large as it can be.
    limits = np.column_stack([-slopes, slopes.any(axis=1)])
    bounds = [(0, None)] * len(unknowns) + [(0, 1)]
    best = linprog([0] * len(unknowns) + [-1], limits, offsets / scale, bounds=bounds)
    if best.status == 2:
        return []
    if not best.success or best.x[-1] < 1e-9:
        raise TooLarge
    for unknown, value in zip(unknowns, best.x, strict=False):
        case = case.put(unknown, unknown.ring(sp.Rational(f"{value * scale:.10g}")))
    if not all(case.nonzero) or any(value.coeff(1) < 0 for value in case.values):
        raise TooLarge
    return [[value.as_expr() for value in case.values]]


def _by_groebner(case: _Case, unknowns: list[PolyElement]) -> list[list[sp.Rational]]:
    degrees = [_degree(equation) for equation in case.equations]
    if len(degrees) < len(unknowns) or math.prod(degrees[: len(unknowns)]) > _MAX_ROOTS:
        raise TooLarge
    symbols, last = [x.as_expr() for x in unknowns], sp.Dummy("u")
    equations = [equation.as_expr() for equation in case.equations]
    # `last` is a combination of the unknowns that, for almost any weights, tells the roots apart.
    for base in (0, 2, 7):
        combination = last - sum(base**at * x for at, x in enumerate(symbols))
        shape = _shape([*equations, combination], symbols, last)
        if shape is not None:
            return list(_real_roots(case, *shape))
    raise TooLarge


def _shape(
    equations: list[sp.Expr], symbols: list[sp.Symbol], last: sp.Symbol
) -> tuple[sp.Poly, dict[sp.Symbol, sp.Poly]] | None:
    """q and each pᵢ in an equivalent system q(u) = 0, xᵢ = pᵢ(u), if there is one."""
    for _ in range(2):
        basis = sp.groebner(equations, *symbols, last, order="grevlex", domain=sp.QQ)
        if basis.exprs == [1]:
            return sp.Poly(1, last), {}
        if not basis.is_zero_dimensional:
            raise TooLarge
        *firsts, final = basis.fglm("lex").exprs
        rests = [x - first for x, first in zip(symbols, firsts, strict=False)]
        if len(firsts) == len(symbols) and not any(rest.has(*symbols) for rest in rests):
            polynomials = (sp.Poly(rest, last, domain=sp.QQ) for rest in rests)
            return sp.Poly(final, last), dict(zip(symbols, polynomials, strict=True))
        # A repeated root spoils the shape. Ask for each root once.
        if sp.degree(simple := sp.sqf_part(final), last) == sp.degree(final, last):
            break
        equations = [*basis.exprs, simple]
    return None


def _real_roots(
    case: _Case, final: sp.Poly, solved: dict[sp.Symbol, sp.Poly]
) -> Iterator[list[sp.Rational]]:
    for factor, _ in final.factor_list()[1]:
        intervals = factor.intervals(inf=0, sqf=True, fast=True)
        # At a root of an irreducible factor, a polynomial is 0 only if the factor divides it.
        remainders = [_remainder(x, solved, factor) for x in case.values + case.nonzero]
        if any(remainder.is_zero for remainder in remainders[len(case.values) :]):
            continue
        for low, high in intervals:
            point = _values_at_root(remainders[: len(case.values)], factor, low, high)
            if min(point) >= 0:
                yield point


def _remainder(polynomial: PolyElement, solved: dict, factor: sp.Poly) -> sp.Poly:
    total = factor.zero.to_field()
    for powers, coefficient in polynomial.terms():
        term = total.one.mul_ground(coefficient)
        for symbol, power in zip(polynomial.ring.symbols, powers, strict=True):
            term = (term * solved[symbol] ** power).rem(factor) if power else term
        total += term
    return total


def _values_at_root(
    polynomials: list[sp.Poly], factor: sp.Poly, low: sp.Rational, high: sp.Rational
) -> list[sp.Rational]:
    """Narrow the interval round the root until every value is settled to many digits."""
    if factor.degree() == 1:
        return [polynomial.eval(0) for polynomial in polynomials]
    digits = 2 * _DIGITS
    while True:
        low, high = factor.refine_root(low, high, eps=high / 10**digits, fast=True)
        ends = [(polynomial.eval(low), polynomial.eval(high)) for polynomial in polynomials]
        if all(abs(first - second) * 10**_DIGITS <= abs(first) for first, second in ends):
            return [sp.Rational(first.evalf(_DIGITS)) for first, _ in ends]
        digits *= 2
