"""Algebra that several questions share, with budgets set by size and not by the clock."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import reduce
from graphlib import TopologicalSorter
from typing import Any

import numpy as np
import sympy as sp
from scipy.sparse.csgraph import connected_components

from ...model.errors import too_large
from ...model.limits import MAX_COEFFICIENT, term_count

MAX_FORMULA = 3000  # operations in a formula that is still worth keeping
MAX_SHOWN = 120  # operations in a formula that is still worth showing
MAX_SHOWN_ROWS = 10  # of a matrix
_MAX_BLOCK = 5  # unknowns in a cycle that is solved in symbols
_MAX_DENOMINATORS = 100
_MAX_FACTORED = 40  # terms in an expression that is worth trying to factor


class TooLarge(Exception):
    """Symbolic work that is past its budget. The caller falls back on numbers."""


def monomials(expression: sp.Expr, variables: Collection[sp.Symbol]) -> dict[sp.Expr, sp.Expr]:
    """`expression` as {kernel: coefficient}, where only the kernels hold `variables`.

    Products are multiplied out, but denominators and functions stay whole inside the kernels.
    """
    variables = set(variables)

    def pairs(part: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
        if not part.free_symbols & variables:
            return [(sp.S.One, part)]
        if part.is_Add:
            return [pair for term in part.args for pair in pairs(term)]
        if part.is_Mul:
            return reduce(multiply, map(pairs, part.args))
        if part.is_Pow and part.exp.is_Integer and part.exp > 0:
            return reduce(multiply, [pairs(part.base)] * int(part.exp))
        return [(part, sp.S.One)]

    def multiply(left: list, right: list) -> list[tuple[sp.Expr, sp.Expr]]:
        return gather((a * b, c * d) for a, c in left for b, d in right)

    def gather(found: Iterable[tuple[sp.Expr, sp.Expr]]) -> list[tuple[sp.Expr, sp.Expr]]:
        gathered = defaultdict(list)
        for kernel, coefficient in found:
            gathered[kernel].append(coefficient)
        return [(kernel, sp.Add(*coefficients)) for kernel, coefficients in gathered.items()]

    shortest = (
        (kernel, min(coefficient, sp.expand_mul(coefficient), key=size))
        for kernel, coefficient in gather(pairs(expression))
    )
    return {kernel: coefficient for kernel, coefficient in shortest if coefficient != 0}


def size(expression: sp.Basic) -> int:
    """The number of operations, counted no further than just past `MAX_FORMULA`."""
    count, waiting = 0, [expression]
    while waiting and count <= MAX_FORMULA:
        part = waiting.pop()
        arguments = part.args
        is_negated = part.is_Mul and arguments[0] == -1  # a subtraction, already counted
        count += max(len(arguments) - 1, bool(arguments)) - is_negated
        waiting += arguments
    return count


def as_fraction(expression: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """A numerator and a denominator. The work grows as the square of the number of fractions."""
    if sum(bool(x.exp.is_negative) for x in expression.atoms(sp.Pow)) > _MAX_DENOMINATORS:
        raise TooLarge
    return sp.together(expression).as_numer_denom()


def tidy(expression: sp.Expr) -> sp.Expr:
    """`expression`, factored where that is cheap and makes it shorter."""
    if expression.is_Mul:
        return _shares_upright(sp.Mul(*map(tidy, expression.args)))
    if expression.is_Pow:
        return tidy(expression.base) ** expression.exp
    if not expression.is_Add or size(expression) > MAX_SHOWN:
        return expression
    forms = [sp.factor_terms(expression, clear=False), expression]
    numerator = as_fraction(expression)[0]
    if term_count(numerator) <= _MAX_FACTORED and len(expression.free_symbols) <= 8:
        forms.append(sp.together(expression).replace(numerator, sp.expand(numerator)))
        forms.append(sp.factor(expression))
    return min(map(_shares_upright, forms), key=size)


def _shares_upright(product: sp.Expr) -> sp.Expr:
    """Write −γ(κ − 1) as γ(1 − κ), as a paper would."""
    if product.is_Add:
        return sp.Add(*map(_shares_upright, product.args))
    if not product.is_Mul:
        return product
    parts = [_shares_upright(factor) for factor in product.args]
    flipped = [x.is_Add and x.as_coeff_Add()[0] < 0 for x in parts]
    factors = (-x if flip else x for x, flip in zip(parts, flipped, strict=True))
    return sp.Mul((-1) ** sum(map(bool, flipped)), *factors)


def to_array(matrix: sp.Matrix) -> np.ndarray:
    """An exact matrix in floating point, with room left to multiply its entries."""
    array = np.array(matrix, dtype=float)
    if np.abs(array).max(initial=0) > MAX_COEFFICIENT:
        raise too_large()
    return array


def blocks(pattern: Any) -> list[list[int]]:
    """The irreducible blocks of a square matrix, so ordered that it is block lower triangular."""
    linked = np.array([[entry != 0 for entry in row] for row in pattern.tolist()], dtype=bool)
    if linked.size == 0:
        return []
    _, labels = connected_components(linked, connection="strong")
    members: dict[int, list[int]] = defaultdict(list)
    for index, label in enumerate(labels):
        members[label].append(index)
    needs = {
        label: sorted(set(labels[linked[rows].any(axis=0)]) - {label})
        for label, rows in members.items()
    }
    return [members[label] for label in TopologicalSorter(needs).static_order()]


def groups(items: Iterable[Any], links: Iterable[tuple[Any, Any]]) -> list[list[Any]]:
    """`items`, gathered into the sets that `links` join, in their own order."""
    index = {item: at for at, item in enumerate(items)}
    linked = np.eye(len(index), dtype=bool)
    for first, second in links:
        linked[index[first], index[second]] = True
    count, labels = connected_components(linked, directed=False)
    return [[item for item, at in index.items() if labels[at] == label] for label in range(count)]


def solve_linear(matrix: sp.Matrix, right: sp.Matrix) -> sp.Matrix:
    """X with `matrix` X = `right`, a block at a time, which keeps each entry in product form."""
    solution = sp.zeros(*right.shape)
    for block in blocks(matrix):
        known = right[block, :] - matrix[block, :] * solution
        if all(entry == 0 for entry in known):
            continue
        if len(block) > _MAX_BLOCK:
            raise TooLarge
        square = matrix[block, block]
        values = square.adjugate(method="laplace") * known / _determinant(square)
        for at, row in enumerate(block):
            solution[row, :] = values[at, :]
        if any(size(entry) > MAX_FORMULA for entry in values):
            raise TooLarge
    return solution


def _determinant(square: sp.Matrix) -> sp.Expr:
    return square[0, 0] if square.rows == 1 else square.det(method="laplace")


def abbreviate(
    matrix: sp.Matrix, fresh: Iterator[sp.Symbol], names: dict[sp.Symbol, sp.Expr]
) -> sp.Matrix:
    """`matrix` with each sum on its diagonal given a short name, which is added to `names`."""
    short = sp.Matrix(matrix)
    for at in range(short.rows):
        if (entry := short[at, at]).is_Add:
            name = next((name for name in names if names[name] == entry), None) or next(fresh)
            names[name], short[at, at] = entry, name
    return short
