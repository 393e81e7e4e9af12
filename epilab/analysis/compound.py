"""The second additive compound: the matrix that moves areas, as the Jacobian moves vectors."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import sympy as sp

from ..model.errors import EpilabError
from ..model.notation import Math
from ..model.working import Result, Working, listing
from .algebra.expressions import MAX_SHOWN_ROWS
from .matrices.linear_part import LinearPart, State, linear_part, name_long_entries
from .matrices.round_off import eigenvalues_of

_MAX_SIZE = 20
_COMPOUND = Math("J^{[2]}", "J^[2]")


@dataclass(frozen=True, repr=False, eq=False)
class SecondCompound(Result):
    """What `second_compound` found. NumPy's functions and `lozinskii` take it as a matrix.

    Attributes
    ----------
    formula
        The compound in SymPy. For a model it is in terms of the compartments and parameters.
    values, eigenvalues
        The compound in numbers, and its eigenvalues, rightmost first. None if it has symbols.
    pairs
        The two rows of the original matrix that each row stands for.
    """

    formula: sp.ImmutableMatrix
    values: np.ndarray | None
    eigenvalues: np.ndarray | None
    pairs: tuple[tuple[str, str], ...]
    _source: LinearPart

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.formula if self.values is None else self.values, dtype=dtype)

    def _working(self) -> Working:
        source = self._source
        working = Working(source.system).heading("Second additive compound")
        pairs = [tuple(map(sp.Symbol, pair)) for pair in self.pairs]
        working.say("Its rows and columns stand for the pairs {}.", listing(pairs))
        if len(pairs) > MAX_SHOWN_ROWS:
            working.say("It is too large to show here: see .formula and .values.")
        elif source.system is None:
            working.show(_COMPOUND, "=", self.formula)
        else:
            short, meanings = name_long_entries(source.system, source.formula)
            working.show(_COMPOUND, "=", compound_of(short))
            working.align((letter, "=", entry) for letter, entry in meanings.items())
        if self.eigenvalues is None:
            return working
        source.introduce(working)
        return working.say(
            "The eigenvalues of {} are the sums of pairs of eigenvalues of the matrix. The largest "
            "real part among them is {}.",
            *(_COMPOUND, self.eigenvalues[0].real),
        )


def second_compound(
    subject: Any, state: State | None = None, *, compartments: Iterable[str] | None = None
) -> SecondCompound:
    """The second additive compound of a matrix, or of a model's Jacobian J.

    As x' = Jx moves vectors, the compound moves the areas that pairs of vectors span. Its
    eigenvalues are the sums λᵢ + λⱼ, with i < j, of the eigenvalues of J.

    Parameters
    ----------
    subject
        A model, or a square matrix of numbers or SymPy formulas.
    state
        For a model, the state at which to give the values. The default is the disease-free one.
    compartments
        Take only these rows and columns of the Jacobian.
    """
    source = linear_part(subject, state, compartments)
    formula, values, eigenvalues = compound_of(source.formula), None, None
    if source.copies is not None:
        copies = np.array([_compound_entries(copy) for copy in source.copies])
        values, eigenvalues = copies[0], eigenvalues_of(copies)
    pairs = tuple(combinations(source.names, 2))
    return SecondCompound(formula, values, eigenvalues, pairs, source)


def compound_of(matrix: sp.MatrixBase) -> sp.ImmutableMatrix:
    return sp.ImmutableMatrix(_compound_entries(np.array(matrix.tolist(), dtype=object)))


def _compound_entries(a: np.ndarray) -> np.ndarray:
    """The derivative at h = 0 of each 2 × 2 minor of I + hA."""
    if not 2 <= len(a) <= _MAX_SIZE:
        raise EpilabError(
            f"A second compound needs from 2 to {_MAX_SIZE} rows, and this matrix has {len(a)}. "
            "For a large model, choose some of its `compartments`."
        )
    i, j = np.array(list(combinations(range(len(a)), 2))).T
    one = np.eye(len(a), dtype=int).astype(a.dtype)
    ii, jj, ij, ji = np.ix_(i, i), np.ix_(j, j), np.ix_(i, j), np.ix_(j, i)
    return a[ii] * one[jj] + one[ii] * a[jj] - a[ij] * one[ji] - one[ij] * a[ji]
