"""Lozinskiĭ measures, for the usual norms and for a mixture of them."""

import math
from numbers import Integral, Real
from typing import Any

import numpy as np

from ...model.errors import EpilabError
from ...model.working import Phrase, listing, phrase

Norm = float | tuple[int, ...]

_RULES: dict[Norm, str] = {
    1: "In the 1-norm, take each column's diagonal entry plus the sizes of its other entries.",
    2: "In the 2-norm, take the eigenvalues of the average of the matrix and its transpose.",
    math.inf: "In the ∞-norm, take each row's diagonal entry plus the sizes of its other entries.",
}


def read_norm(given: Any, size: int) -> Norm:
    """1, 2, infinity, or the sizes of groups that together hold all `size` coordinates."""
    if isinstance(given, str) and given in ("inf", "∞"):
        return math.inf
    if isinstance(given, Real) and not isinstance(given, bool) and given in _RULES:
        return float(given)
    sizes = tuple(given) if isinstance(given, list | tuple) else ()
    if all(isinstance(x, Integral) and int(x) > 0 for x in sizes) and sum(sizes) == size:
        return sizes
    raise EpilabError(
        f"`norm` is {given!r:.60}. Give 1, 2, 'inf', or a list of group sizes adding up to {size}."
    )


def measure_terms(matrices: np.ndarray, norm: Norm) -> np.ndarray:
    """The numbers whose largest is the measure, for a matrix or for each in a stack of them."""
    size = matrices.shape[-1]
    sizes = np.where(np.eye(size, dtype=bool), matrices, np.abs(matrices))
    if isinstance(norm, tuple):
        starts = np.cumsum([0, *norm[:-1]])
        column_sums = np.add.reduceat(sizes, starts, axis=-2)
        terms = np.maximum.reduceat(column_sums, starts, axis=-1).sum(axis=-1)
    elif norm == 2:
        terms = np.linalg.eigvalsh((matrices + np.swapaxes(matrices, -1, -2)) / 2)
    else:
        terms = sizes.sum(axis=-2 if norm == 1 else -1)
    round_off = 1e-14 * np.abs(matrices).max(axis=(-2, -1))[..., None]
    return np.where(np.abs(terms) <= round_off, 0.0, terms)


def describe(norm: Norm) -> Phrase:
    if not isinstance(norm, tuple):
        return phrase("{} The measure is the largest.", _RULES[norm])
    return phrase(
        "The norm splits a vector into groups of {} entries, and takes the largest of their "
        "1-norms. For each group, add the 1-norm measure of its diagonal block to the 1-norms of "
        "the blocks beside it. The largest is an upper bound, which stands in for the measure.",
        listing(norm),
    )
