"""Bound the growth of a total L by a polynomial in L alone: L' ≤ g(L).

Coefficients stay in symbols, for the working. Which of two is larger is settled by their values.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping

import sympy as sp

from ...model.model import Model
from ...model.parser import TIME
from ..algebra.certificates import proves
from ..algebra.expressions import monomials

Polynomial = dict[tuple[int, ...], sp.Expr]  # from the powers of the variables to the coefficient


def envelopes(
    model: Model,
    rate: sp.Expr,
    weights: Mapping[sp.Symbol, sp.Expr],
    ceilings: Mapping[sp.Symbol, sp.Expr],
) -> Iterator[list[sp.Expr]]:
    """Coefficients of polynomials g, from the constant up, with `rate` ≤ g(Σ weight × variable).

    `ceilings` are upper bounds on compartments outside the total, from the initial state. Another
    start has others, so g's leading term, which decides whether L is bounded, must not use them.
    """
    above = _polynomial_above(model, rate, list(weights), ceilings)
    if above is None:
        return
    polynomial, borrowed = above
    scaled = {
        powers: coefficient / math.prod(w**n for w, n in zip(weights.values(), powers, strict=True))
        for powers, coefficient in polynomial.items()
    }
    for method in (_by_degree, _by_vertex):
        g = method(model, scaled, len(weights))
        if g and (not borrowed or any(map(model._exact, g[max(borrowed) + 1 :]))):
            yield g


def last_root(model: Model, coefficients: list[sp.Expr]) -> float | None:
    """The least B ≥ 0 with g < 0 for all L > B, or None if there is none."""
    polynomial = sp.Poly([model._exact(x) for x in reversed(coefficients)], sp.Dummy())
    if polynomial.LC() >= 0:
        return None
    return max([0.0, *(float(root) for root in polynomial.real_roots())])


def _by_degree(model: Model, polynomial: Polynomial, size: int) -> list[sp.Expr]:
    """Compare the terms of degree d with those of L^d, multiplied out, and keep the worst ratio."""
    ratios = defaultdict(list)
    for powers, coefficient in polynomial.items():
        ways = math.factorial(sum(powers)) // math.prod(map(math.factorial, powers))
        ratios[sum(powers)].append(coefficient / ways)
    coefficients = []
    for degree in range(max(ratios, default=0) + 1):
        absent = len(ratios[degree]) < math.comb(size + degree - 1, degree)
        coefficients.append(max([sp.S.Zero] * absent + ratios[degree], key=model._exact))
    return coefficients


def _by_vertex(model: Model, polynomial: Polynomial, size: int) -> list[sp.Expr] | None:
    """L' ≤ a − mL, where a holds the top of each parabola such as (r + m)S − rS²/K."""
    constant = sp.S.Zero
    alone: list[dict[int, sp.Expr]] = [defaultdict(lambda: sp.S.Zero) for _ in range(size)]
    for powers, coefficient in polynomial.items():
        if sum(powers) == 0:
            constant = coefficient
        elif sum(powers) == max(powers) <= 2:
            alone[powers.index(max(powers))][max(powers)] = coefficient
        elif model._exact(coefficient) > 0:
            return None
    if any(model._exact(terms[2]) > 0 for terms in alone):
        return None
    curved = [terms for terms in alone if model._exact(terms[2]) < 0]
    decays = [-terms[1] for terms in alone if model._exact(terms[2]) == 0]
    if not curved or not decays:
        return None
    decay = min(decays, key=model._exact)
    rising = [terms for terms in curved if model._exact(terms[1] + decay) > 0]
    return [constant + sum((terms[1] + decay) ** 2 / (-4 * terms[2]) for terms in rising), -decay]


def _polynomial_above(
    model: Model, rate: sp.Expr, variables: list[sp.Symbol], ceilings: Mapping[sp.Symbol, sp.Expr]
) -> tuple[Polynomial, set[int]] | None:
    """A polynomial in `variables` that is at least `rate`, and the degrees that use a ceiling."""
    polynomial: Polynomial = defaultdict(lambda: sp.S.Zero)
    borrowed = set()
    varying = {*model._system.states, TIME}
    for kernel, coefficient in monomials(rate, varying).items():
        value = model._exact(coefficient)
        if not _is_monomial(kernel, variables):
            if proves(-value * model._exact(kernel)):
                continue
            ceiling = _ceiling(model, kernel, varying)
            if ceiling.has(*ceilings):
                borrowed.add(sum(ceiling.as_powers_dict().get(x, 0) for x in variables))
            factor, kernel = ceiling.xreplace(ceilings).as_independent(*varying, as_Add=False)
            if not _is_monomial(kernel, variables):
                return None
            coefficient = sp.sign(value) * coefficient * factor
        powers = kernel.as_powers_dict()
        polynomial[tuple(int(powers.get(x, 0)) for x in variables)] += coefficient
    return polynomial, borrowed


def _is_monomial(kernel: sp.Expr, variables: list[sp.Symbol]) -> bool:
    return kernel == 1 or all(
        base in variables and power.is_Integer and power > 0
        for base, power in (factor.as_base_exp() for factor in sp.Mul.make_args(kernel))
    )


def _ceiling(model: Model, kernel: sp.Expr, varying: set[sp.Symbol]) -> sp.Expr:
    """Something at least |kernel|, and where possible a product of compartments."""
    factors, denominators = [], []
    for factor in sp.Mul.make_args(kernel):
        if factor.is_Pow and factor.base.is_Add and factor.exp == -1:
            denominators.append(factor.base)
        elif not (
            isinstance(factor, sp.sin | sp.cos)
            or (isinstance(factor, sp.exp) and proves(-model._exact(factor.exp)))
        ):
            factors.append(factor)
    ceiling = sp.Mul(*factors)
    if not _is_monomial(ceiling, list(varying)):
        return TIME  # no polynomial in the compartments
    for denominator in denominators:
        # A sum of terms that are not negative is at least any one of them.
        terms = [kernel * value for kernel, value in monomials(denominator, varying).items()]
        if not all(proves(model._exact(term)) for term in terms):
            return TIME
        quotients = [ceiling / term for term in terms if model._exact(term) != 0]
        whole = [x for x in quotients if _is_monomial(_kernel(x, varying), list(varying))]
        if not whole:
            return TIME
        ceiling = min(whole, key=lambda x: sp.total_degree(_kernel(x, varying)))
    return ceiling


def _kernel(term: sp.Expr, varying: set[sp.Symbol]) -> sp.Expr:
    return term.as_independent(*varying, as_Add=False)[1]
