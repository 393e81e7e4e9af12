"""Keep round-off from deciding a verdict.

A calculation is done on several copies of its numbers, nudged in their thirteenth digit, and
whatever the nudge can wipe out counts as zero.
"""

from typing import Any

import numpy as np
import sympy as sp

from ...model.notation import rounded
from ...model.numeric import rational
from ..algebra.expressions import blocks

COPIES = 3
_NUDGE, _MARGIN = 1e-13, 10


def is_rounded(entry: sp.Rational) -> bool:
    """Whether a number looks like the result of floating-point arithmetic."""
    value = float(entry)
    return entry.q > 1 and entry == rational(value) and rounded(value, 13) != value


def nudged(values: np.ndarray, seed: int = 0) -> np.ndarray:
    """`values`, followed by copies that differ from them in the thirteenth digit."""
    random, shape = np.random.default_rng(seed), (COPIES, *values.shape)
    shifts = random.uniform(0.3, 1, shape) * random.choice([-_NUDGE, _NUDGE], shape)
    shifts[0] = 0
    return values * (1 + shifts)


def is_noise(copies: np.ndarray) -> Any:
    """Whether the first of `copies` is zero, to within its distance from the others."""
    return abs(copies[0]) <= _MARGIN * abs(copies - copies[0]).max(axis=0)


def without_noise(copies: np.ndarray) -> np.ndarray:
    """`copies`, with zero for each entry that is only round-off."""
    return np.where(is_noise(copies), copies - copies, copies)  # a Fraction stays a Fraction


def eigenvalues_of(copies: np.ndarray) -> np.ndarray:
    """The eigenvalues, rightmost first, with any part that is only round-off set to zero."""
    found = []
    for rows in blocks(copies[0]):
        values = np.sort_complex(np.linalg.eigvals(copies[:, rows][:, :, rows]))
        tiny = np.abs(values[0].real) <= 1e-14 * np.abs(values[0]).max()
        real = np.where(tiny | is_noise(values.real), 0.0, values[0].real)
        split_double_root = np.abs(values[0].imag) <= 1e-7 * np.abs(values[0].real)
        found.append(real + 1j * np.where(split_double_root, 0.0, values[0].imag))
    return np.sort_complex(np.concatenate(found))[::-1]
