"""The Routh table of one polynomial, in exact arithmetic, with its two special cases."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Literal

import numpy as np
import sympy as sp

from .round_off import without_noise

Repair = Literal["zero pivot", "zero row"]


@dataclass(frozen=True)
class RouthTable:
    """`rows` from the highest power down, and the `repairs` made, by the number of the row.

    There are `changes` of sign down the first column. As many roots lie to the `right` of the
    imaginary axis, unless round-off leaves some in doubt. Those count as `on_axis`.
    """

    rows: list[list[float]]
    repairs: dict[int, Repair]
    changes: int
    right: int
    on_axis: int


@dataclass(frozen=True)
class Factor:
    """The polynomial of one block, which takes the matrix's `rows`."""

    rows: list[int]
    coefficients: list[Any]
    table: RouthTable | None


def routh_table(copies: np.ndarray) -> RouthTable:
    """The table for `copies` of the coefficients: Fractions, a row each, highest power first."""
    table = _table(copies)
    # Setting round-off to zero can itself push roots that are near the axis across it. So a root
    # counts for one side only if the table of each copy, taken exactly as it is, agrees.
    tables = [table, *(_table(np.array([copy])) for copy in set(map(tuple, copies)))]
    right = min(x.right for x in tables)
    return replace(table, right=right, on_axis=max(x.right + x.on_axis for x in tables) - right)


def _table(copies: np.ndarray) -> RouthTable:
    """The table in which whatever is only round-off counts as zero.

    A row of zeros is replaced by the derivative of the row above. A row that starts with k zeros
    is multiplied, as a polynomial, by 1 + (−z²)ᵏ. That is positive all along the imaginary axis,
    so no root crosses it. The usual small ε in place of the zero can miscount roots on the axis.
    """
    copies, degree = without_noise(copies), copies.shape[1] - 1
    rows, repairs = [copies[:, 0::2]], dict[int, Repair]()
    for number in range(1, degree + 1):
        power = degree - number
        row = copies[:, 1::2] if number == 1 else _next_row(*rows[-2:])
        row = without_noise(row)
        nonzero = np.flatnonzero(row[0])
        if not nonzero.size:
            repairs[number] = "zero row"
            powers = np.arange(power + 1, 0, -2).astype(object)
            row = rows[-1][:, : len(powers)] * powers
        elif zeros := int(nonzero[0]):
            repairs[number] = "zero pivot"
            row = row + (-1) ** zeros * np.roll(row, -zeros, axis=1)
        rows.append(row)

    changes = [(above[0, 0] > 0) != (below[0, 0] > 0) for above, below in pairwise(rows)]
    # The row above the first row of zeros is a factor whose roots come in pairs ±z. As many of
    # them lie to the left as to the right, and the rest are on the axis.
    factor = min(
        (number - 1 for number in repairs if repairs[number] == "zero row"), default=degree
    )
    on_axis = degree - factor - 2 * sum(changes[factor:])
    numbers = [[float(sp.Rational(entry)) for entry in row[0]] for row in rows]
    count = int(sum(changes))
    return RouthTable(numbers, repairs, changes=count, right=count, on_axis=int(on_axis))


def symbolic_rows(coefficients: Sequence[sp.Expr]) -> list[list[sp.Expr]]:
    """The table for coefficients with symbols. It ends early at a pivot that is always 0."""
    row = np.array([coefficients], dtype=object)
    rows = [row[:, 0::2], row[:, 1::2]]
    while len(rows) < len(coefficients) and rows[-1][0, 0] != 0:
        rows.append(np.array([[sp.factor(entry) for entry in _next_row(*rows[-2:])[0]]]))
    return [list(row[0]) for row in rows]


def _next_row(upper: np.ndarray, lower: np.ndarray) -> np.ndarray:
    """Take from `upper` the multiple of `lower` that clears its first entry, and shift left."""
    padded = np.zeros_like(upper)
    padded[:, : lower.shape[1]] = lower
    return (upper - upper[:, :1] / lower[:, :1] * padded)[:, 1:]
