"""The matrix that a stability test examines: a model's Jacobian at a state, or a reader's own."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from numbers import Rational
from typing import Any

import numpy as np
import sympy as sp

from ...model.errors import EpilabError
from ...model.limits import MAX_COEFFICIENT
from ...model.model import Model
from ...model.notation import fresh_symbols, marked
from ...model.numeric import compiled, rational
from ...model.parameter import real_number
from ...model.system import System
from ...model.working import Working, listing, state_phrase
from ..disease_free import disease_free
from .round_off import COPIES, is_rounded, nudged, without_noise

State = Mapping[str, float]


@dataclass(frozen=True)
class LinearPart:
    """`formula` in SymPy, and nudged `copies` of it in numbers, or None if it has symbols."""

    formula: sp.ImmutableMatrix
    copies: np.ndarray | None
    names: tuple[str, ...]
    model: Model | None = None
    state: State | None = None

    @property
    def system(self) -> System | None:
        return None if self.model is None else self.model._system

    @property
    def labels(self) -> list[Any]:
        return list(self.names) if self.model is None else [sp.Symbol(x) for x in self.names]

    @cached_property
    def is_equilibrium(self) -> bool:
        """Whether this is the whole Jacobian at a state where nothing changes."""
        if self.model is None or self.state is None or self.names != self.model.compartments:
            return False
        rates = np.array(list(self.model.rates(self.state).values()))
        turnover = np.abs(self.numbers()[0]) @ np.abs(list(self.state.values()))
        # A state copied from a printed table has only about six figures.
        return bool(np.all(np.abs(rates) <= 1e-5 * turnover + 1e-12 * turnover.max()))

    @property
    def subject(self) -> str:
        return "the equilibrium" if self.is_equilibrium else "the matrix"

    def numbers(self) -> np.ndarray:
        if self.copies is None:
            names = ", ".join(sorted(map(str, self.formula.free_symbols)))
            raise EpilabError(f"This test needs a matrix of numbers. Give values for {names}.")
        return self.copies

    def introduce(self, working: Working) -> None:
        """Say where the matrix comes from, and warn if it cannot speak for an equilibrium."""
        if self.model is None or self.state is None:
            return
        working.say("The matrix is the Jacobian at {}.", state_phrase(self.state))
        if self.names != self.model.compartments:
            working.say(
                "Only the rows and columns of {} are taken, so the result concerns that part of "
                "the matrix and not the whole model.",
                listing(self.labels),
            )
        elif not self.is_equilibrium:
            working.say("This state is not an equilibrium, so the result concerns only the matrix.")

    def abbreviated(
        self, blocks: Iterable[list[int]] = ()
    ) -> tuple[sp.Matrix, dict[sp.Symbol, sp.Expr]]:
        """`formula` at this state, with a letter for each long entry, and what the letters mean.

        If `blocks` are given, the entries outside them are left out.
        """
        if self.model is None or self.state is None:
            return sp.Matrix(self.formula), {}
        system = self.model._system
        mark = "*" if any(self.state[x] for x in self.model.infected) else "0"
        here = {
            x: (marked(x, mark) if self.is_equilibrium else x) if self.state[x.name] else sp.S.Zero
            for x in system.states
        }
        formula = self.formula
        if block := {row: at for at, rows in enumerate(blocks) for row in rows}:
            formula = sp.Matrix(
                *formula.shape, lambda i, j: formula[i, j] * int(block[i] == block[j])
            )
        totals = {x: marked(x, mark) if self.is_equilibrium else x for x in system.definitions}
        return name_long_entries(system, formula.xreplace(here), here | totals)


def linear_part(
    subject: Any, state: State | None = None, compartments: Iterable[str] | None = None
) -> LinearPart:
    """Read a model, with a state that defaults to the disease-free one, or a square matrix."""
    if not isinstance(subject, Model):
        if state is not None or compartments is not None:
            raise EpilabError("Only a model has a state and compartments. Give the matrix alone.")
        return _from_matrix(subject)
    subject._require_autonomous("A test of stability")
    system, rows = subject._system, chosen_rows(subject, compartments)
    point = subject._point(disease_free(subject) if state is None else state)
    values = np.array([float(point[x]) for x in system.states])
    formula = system.jacobian.extract(rows, rows)
    function = matrix_function(system, formula)
    parameters = np.array(list(subject.parameters.values()))
    copies = np.array(
        [function(x, p) for x, p in zip(nudged(values), nudged(parameters, seed=1), strict=True)]
    )
    if not np.isfinite(copies).all():
        raise EpilabError(
            "The Jacobian is undefined at this state: a rate divides by zero there, or has no "
            "derivative. Choose another state."
        )
    copies = without_noise(copies) * nudged(np.ones(formula.shape))
    names = tuple(subject.compartments[row] for row in rows)
    at = dict(zip(subject.compartments, values.tolist(), strict=True))
    return LinearPart(formula, copies, names, subject, at)


def chosen_rows(model: Model, compartments: Iterable[str] | None) -> list[int]:
    """The positions of `compartments`, in the order given. None means all of them."""
    if compartments is None:
        return list(range(len(model.compartments)))
    if isinstance(compartments, str):
        compartments = compartments.replace(",", " ").split()
    listed = compartments if np.iterable(compartments) else ()
    names = [model._compartment(name, "compartments") for name in listed]
    if not names or len(set(names)) < len(names):
        raise EpilabError("`compartments` must be a list that names each of them once.")
    return [model.compartments.index(name) for name in names]


def read_entry(entry: Any, what: str) -> sp.Expr:
    """A number as the decimal that it prints as, or a SymPy formula as it is."""
    if isinstance(entry, sp.Expr) and entry.free_symbols:
        return entry
    value = real_number(entry, what)
    if abs(value) > MAX_COEFFICIENT:
        raise EpilabError(f"{what} is {value:.3g}, which is too large to test. Use larger units.")
    return sp.Rational(entry) if isinstance(entry, Rational) else rational(value)


@lru_cache(maxsize=64)
def matrix_function(system: System, matrix: sp.ImmutableMatrix) -> Callable[..., np.ndarray]:
    """``f(state, parameters)``, the values of `matrix`. They are NaN where it is undefined."""
    # At a corner of min or max SymPy would average the two slopes, and neither side has that one.
    corners = {step: sp.Heaviside(step.args[0], sp.nan) for step in matrix.atoms(sp.Heaviside)}
    entries = matrix.xreplace(corners).todok()
    rows, columns = np.array(list(entries), dtype=int).reshape(-1, 2).T
    # SymPy writes the derivative of I^p as p·I^p/I, which is 0/0 where nobody is infected.
    has_power = any(not x.exp.is_number for x in matrix.atoms(sp.Pow))
    function = compiled(system, tuple(sp.powsimp(x) if has_power else x for x in entries.values()))

    def values(state: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        result = np.zeros(matrix.shape)
        try:
            result[rows, columns] = function(0.0, state.tolist(), parameters.tolist())
        except (ArithmeticError, ValueError, TypeError):
            result[:] = np.nan
        return result

    return values


def name_long_entries(
    system: System, matrix: sp.MatrixBase, here: Mapping[sp.Symbol, sp.Expr] | None = None
) -> tuple[sp.Matrix, dict[sp.Symbol, sp.Expr]]:
    """`matrix` with j1, j2, ... for its long entries, and the meaning of each letter.

    `here` is what stands for each compartment and definition, so that N can be recognised.
    """
    letters, short = iter(fresh_symbols(system, "jmuwy")), sp.Matrix(matrix)
    known: dict[sp.Expr, sp.Symbol] = {}
    for position, entry in sorted(matrix.todok().items()):
        if entry.atoms(sp.Add) or sp.count_ops(entry) > 3:
            is_loss = all(term.could_extract_minus_sign() for term in sp.Add.make_args(entry))
            sign = -1 if is_loss or position[0] == position[1] or -entry in known else 1
            if sign * entry not in known:
                known[sign * entry] = next(letters)
            short[position] = sign * known[sign * entry]
    here = here or {}
    totals = {system.resolve(x).xreplace(here): here.get(x, x) for x in system.definitions}
    totals = {formula: name for formula, name in totals.items() if formula.is_Add}
    return short, {letter: entry.xreplace(totals) for entry, letter in known.items()}


def _from_matrix(given: Any) -> LinearPart:
    try:
        table = np.array(given.tolist() if hasattr(given, "tolist") else given, dtype=object)
    except ValueError:
        table = np.array([])
    if table.ndim != 2 or not 0 < table.shape[0] == table.shape[1]:
        raise EpilabError(
            f"Give a model or a square matrix, such as [[-2, 1], [1, -3]], not {given!r:.60}."
        )
    entries = [[read_entry(entry, "An entry of the matrix") for entry in row] for row in table]
    formula = sp.ImmutableMatrix(entries)
    names = tuple(str(row + 1) for row in range(len(table)))
    if formula.free_symbols:
        return LinearPart(formula, None, names)
    values = np.array(entries, dtype=float)
    copies = nudged(values) if any(map(is_rounded, formula)) else np.array([values] * COPIES)
    return LinearPart(formula, copies, names)
