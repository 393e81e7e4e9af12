"""Li and Muldowney's method: if small areas shrink along every solution, there is no cycle."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike
from scipy.integrate import cumulative_trapezoid

from ..model.errors import EpilabError
from ..model.model import Model, require_model
from ..model.notation import Math, marked
from ..model.numeric import compiled
from ..model.working import Result, Working, listing
from ..solvers.simulate import simulate
from ..solvers.times import output_times
from .matrices.linear_part import (
    LinearPart,
    State,
    abbreviate,
    chosen_rows,
    eigenvalues_of,
    linear_part,
)
from .matrices.measures import Lozinskii, Norm, describe, measure_terms, read_norm

_MAX_SIZE, _SHOWN_SIZE, _STEPS = 20, 10, 2000
_COMPOUND = Math("J^{[2]}", "J^[2]")
_B = Math("B = P_f P^{-1} + P J^{[2]} P^{-1}", "B = P_f P^-1 + P J^[2] P^-1")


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
        if len(pairs) > _SHOWN_SIZE:
            working.say("It is too large to show here: see .formula and .values.")
        elif source.system is None:
            working.show(_COMPOUND, "=", self.formula)
        else:
            short, meanings = abbreviate(source.system, source.formula)
            working.show(_COMPOUND, "=", _compound(short))
            working.align((letter, "=", entry) for letter, entry in meanings.items())
        if self.eigenvalues is None:
            return working
        source.introduce(working)
        return working.say(
            "The eigenvalues of {} are the sums of pairs of eigenvalues of the matrix. The largest "
            "real part among them is {}.",
            *(_COMPOUND, self.eigenvalues[0].real),
        )


@dataclass(frozen=True, repr=False, eq=False)
class LiMuldowney(Result):
    """What `li_muldowney` found. It is evidence from one solution, and so gives no verdict.

    Attributes
    ----------
    B
        The matrix in SymPy, in terms of the compartments and parameters.
    t, measure, running_average
        Arrays: the times, the measure of B at each, and its average from time 0 until then.
    average
        The average over the whole run.
    """

    B: sp.ImmutableMatrix
    t: np.ndarray
    measure: np.ndarray
    running_average: np.ndarray
    average: float
    _model: Model
    _rows: list[int]
    _scaling: list[sp.Expr]
    _norm: Norm

    def _working(self) -> Working:
        system = self._model._system
        states = [system.states[row] for row in self._rows]
        working = Working(system).heading("Li and Muldowney's method")
        working.say("J is the Jacobian of the equations for {}.", listing(states))
        needed = sp.Tuple(
            *(self._model._exact(system.rates[row]) for row in self._rows)
        ).free_symbols
        if outside := [x for x in system.states if x in needed and x not in states]:
            working.say(
                "These equations also depend on {}, so they are not a system of their own, and "
                "the theorem does not apply to them as they stand.",
                listing(outside),
            )
        working.say("P is the diagonal matrix with entries {}, and", tuple(self._scaling))
        if len(self._scaling) <= _SHOWN_SIZE:
            short, meanings = abbreviate(system, system.jacobian.extract(self._rows, self._rows))
            primes = [marked(x, "'") for x in system.states]
            working.show(_B, "=", _rescaled(_compound(short), self._scaling, system.states, primes))
            working.align((letter, "=", entry) for letter, entry in meanings.items())
        else:
            working.show(_B)
        working.say("{}", describe(self._norm))
        average, last = (float(f"{x:.3g}") for x in (self.average, self.measure[-1]))
        working.say(
            "Along the solution from the initial state until t = {}, the measure of B has the "
            "average {}, and ends at {}.",
            *(self.t[-1], average, last),
        )
        if self.average >= 0:
            return working.say(
                "The theorem needs a negative average in the long run, so this P and this norm "
                "give no support to global stability. That does not count against it."
            )
        return working.say(
            "The average is negative. That is evidence and not proof: the theorem needs a negative "
            "average in the long run for every solution, a compact absorbing set inside a simply "
            "connected region, and only one equilibrium there."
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
    formula, values, eigenvalues = _compound(source.formula), None, None
    if source.copies is not None:
        copies = np.array([_compound_entries(copy) for copy in source.copies])
        values, eigenvalues = copies[0], eigenvalues_of(copies)
    pairs = tuple(combinations(source.names, 2))
    return SecondCompound(formula, values, eigenvalues, pairs, source)


def lozinskii(subject: Any, state: State | None = None, *, norm: Any = 1) -> Lozinskii:
    """The Lozinskiĭ measure of A: the limit of (‖I + hA‖ − 1)/h as h falls to 0.

    It is the fastest rate at which the length of a solution of x' = Ax can grow.

    Parameters
    ----------
    subject
        A square matrix, or a model, whose Jacobian at `state` is taken.
    state
        For a model, an equilibrium or a mapping. The default is the disease-free state.
    norm
        1, 2 or ``"inf"``. A list of group sizes mixes the first and last: ``[1, 2]`` is the norm
        ``max(|u|, |v| + |w|)``, for which the usual upper bound on the measure is given.
    """
    matrix = linear_part(subject, state).numbers()[0]
    chosen = read_norm(norm, len(matrix))
    terms = measure_terms(matrix, chosen)
    return Lozinskii(float(terms.max()), terms, chosen)


def li_muldowney(
    model: Model,
    times: ArrayLike = 1000,
    *,
    P: Sequence[str | float] | None = None,
    compartments: Iterable[str] | None = None,
    norm: Any = 1,
) -> LiMuldowney:
    r"""The time average, along one solution, of the Lozinskiĭ measure of B.

    Here :math:`B = P_f P^{-1} + P J^{[2]} P^{-1}`, and :math:`P_f` is the derivative of P along
    the solution. Li and Muldowney's theorem asks that the average be negative in the long run for
    every solution. One solution is evidence, and not proof.

    Parameters
    ----------
    times
        An end time, or an increasing array of the times wanted.
    P
        The diagonal of P, with a formula for each pair of compartments: ``[1, "E/I", "E/I"]``.
        The default is the identity matrix.
    compartments
        Take only the equations of these compartments. The solution is still the whole model's.
    norm
        As for `lozinskii`.
    """
    require_model(model)
    model._require_autonomous("Li and Muldowney's method")
    system, rows = model._system, chosen_rows(model, compartments)
    compound = _compound(system.jacobian.extract(rows, rows))
    scaling, chosen = _read_scaling(model, P, compound.rows), read_norm(norm, compound.rows)
    matrix = _rescaled(compound, scaling, system.states, system.rates)

    wanted = output_times(times)
    # Solutions change fastest at the start, so the integral takes extra times there.
    spread = np.r_[np.linspace(0, 1, _STEPS), np.geomspace(1e-7, 1, _STEPS)] * wanted[-1]
    run = simulate(model, np.union1d(wanted, spread))
    states = np.array([run[name] for name in model.compartments])
    measure = np.concatenate(
        [
            measure_terms(_along(model, matrix, piece), chosen).max(axis=-1)
            for piece in np.array_split(states, math.ceil(len(run.t) * len(matrix) / 2e6), axis=1)
        ]
    )
    running = np.r_[measure[0], cumulative_trapezoid(measure, run.t) / run.t[1:]]
    kept = np.searchsorted(run.t, wanted)
    return LiMuldowney(
        matrix,
        wanted,
        measure[kept],
        running[kept],
        float(running[-1]),
        model,
        rows,
        scaling,
        chosen,
    )


def _compound(matrix: sp.MatrixBase) -> sp.ImmutableMatrix:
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


def _rescaled(
    compound: sp.MatrixBase, scaling: list[sp.Expr], states: Sequence, rates: Sequence
) -> sp.ImmutableMatrix:
    matrix = sp.Matrix(*compound.shape, lambda i, j: scaling[i] / scaling[j] * compound[i, j])
    for at, entry in enumerate(scaling):
        matrix[at, at] += sum(entry.diff(x) / entry * f for x, f in zip(states, rates, strict=True))
    return sp.ImmutableMatrix(matrix)


def _read_scaling(model: Model, given: Any, size: int) -> list[sp.Expr]:
    if given is None:
        return [sp.S.One] * size
    if not isinstance(given, list | tuple | np.ndarray) or len(given) != size:
        raise EpilabError(
            f"`P` must be a list of {size} formulas, one for each pair of compartments, such as "
            "[1, 'E/I', 'E/I'] for three compartments."
        )
    scaling = [model.quantity(str(entry)) for entry in given]
    known = {*model._system.states, *model._system.parameters}
    if any(model._exact(entry) == 0 or entry.free_symbols - known for entry in scaling):
        raise EpilabError("No entry of `P` may be zero or depend on the time t. Choose another.")
    return scaling


def _along(model: Model, matrix: sp.ImmutableMatrix, states: np.ndarray) -> np.ndarray:
    """The values of `matrix` at each column of `states`."""
    entries, values = matrix.todok(), np.zeros((states.shape[1], *matrix.shape))
    function = compiled(model._system, tuple(entries.values()), "numpy")
    with np.errstate(all="ignore"):
        found = function(0.0, states, np.array(list(model.parameters.values())))
    for (row, column), entry in zip(entries, found, strict=True):
        values[:, row, column] = entry
    if not np.isfinite(values).all():
        raise EpilabError(
            "B is undefined along this solution, as it divides by a compartment that is empty. "
            "Start with someone in each compartment that P uses, stop earlier, or change P."
        )
    return values
