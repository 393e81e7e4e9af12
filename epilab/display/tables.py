"""Typeset tables: of a model's parameters, and of anything else."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Complex, Integral
from typing import Any

import numpy as np
import sympy as sp

from ..model.errors import EpilabError
from ..model.model import Model, require_model
from ..model.notation import Math, number, rounded
from ..model.parameter import valid_number
from ..model.system import System
from ..model.working import Phrase, Result, Working


@dataclass(frozen=True, repr=False, eq=False)
class Table(Result):
    """A table, typeset in a notebook and plain in a terminal.

    Attributes
    ----------
    header, rows
        The entries as they were given, not rounded.
    """

    header: tuple[Any, ...]
    rows: tuple[tuple[Any, ...], ...]
    _digits: tuple[int, ...]
    _zero_below: float = 0
    _system: System | None = None
    _source: str = ""  # one that every row shares

    def _working(self) -> Working:
        header, *rows = (
            [
                _cell(x, digits, self._zero_below)
                for x, digits in zip(row, self._digits, strict=True)
            ]
            for row in (self.header, *self.rows)
        )
        working = Working(self._system).table(header, rows)
        return working.say("Source: {}.", self._source) if self._source else working


def table(
    header: Iterable[Any],
    rows: Iterable[Iterable[Any]] | Mapping[Any, Any],
    *,
    digits: int | Sequence[int] = 4,
    zero_below: float = 0,
    model: Model | None = None,
) -> Table:
    """A small table, with its numbers rounded so that it is the same on every machine.

    Parameters
    ----------
    header
        The title of each column.
    rows
        Lists of text, numbers, True or False, None for a gap, or SymPy formulas. A dictionary
        gives a row for each key.
    digits
        Significant figures, for all columns or for each. An integer is never rounded.
    zero_below
        A number smaller than this is round-off, and is shown as 0.
    model
        The model whose formulas these are, so that their factors keep its order.
    """
    titles = _row(header, "`header`")
    if isinstance(rows, Mapping):
        rows = [(name, *(x if _is_row(x) else [x])) for name, x in rows.items()]
    body = tuple(_row(x, f"Row {at}") for at, x in enumerate(_row(rows, "`rows`"), start=1))
    if not titles:
        raise EpilabError("`header` is empty. Give a title for each column.")
    for at, row in enumerate(body, start=1):
        if len(row) != len(titles):
            raise EpilabError(
                f"Row {at} has {len(row)} entries, and the header has {len(titles)}. Give one for "
                "each column, with None for a gap."
            )
    figures: tuple[Any, ...] = (
        _row(digits, "`digits`") if _is_row(digits) else (digits,) * len(titles)
    )
    if len(figures) != len(titles) or not all(x in range(1, 16) for x in figures):
        raise EpilabError(
            f"`digits` is {digits!r:.60}. Give a whole number from 1 to 15, or one for each column."
        )
    system = None if model is None else require_model(model)._system
    smallest = valid_number(zero_below, "`zero_below`")
    return Table(titles, body, tuple(map(int, figures)), smallest, system)


def parameter_table(model: Model, *names: str) -> Table:
    """Each parameter's symbol, name in Python, value, unit, meaning and source.

    Give `names` for only some of the parameters. A column that would be empty is left out.
    """
    known = require_model(model).parameters
    chosen = [known._resolve(name) for name in names or known]  # type: ignore[attr-defined]
    about = [model.parameter(name) for name in chosen]
    columns: dict[str, list[Any]] = {
        "symbol": [sp.Symbol(name) for name in chosen],
        "name": chosen,
        "value": [x.value for x in about],
        "unit": [x.unit for x in about],
        "meaning": [x.meaning for x in about],
        "source": [x.source for x in about],
    }
    shared = columns.pop("source")[0] if len({x.source for x in about}) == 1 else ""
    kept = {title: x for title, x in columns.items() if not x or any(y != "" for y in x)}
    rows = zip(*kept.values(), strict=True)
    return replace(table(kept, rows, digits=7, model=model), _source=shared)


def _is_row(given: Any) -> bool:
    return np.iterable(given) and not isinstance(given, str | bytes)


def _row(given: Any, what: str) -> tuple[Any, ...]:
    if not _is_row(given):
        raise EpilabError(f"{what} is {given!r:.60}. Give a list, in square brackets.")
    return tuple(given)


def _cell(entry: Any, digits: int, zero_below: float) -> Any:
    if isinstance(entry, sp.Float) or (isinstance(entry, np.ndarray) and entry.ndim == 0):
        entry = complex(entry)
    if entry is None:
        return "–"
    if isinstance(entry, bool | np.bool_):
        return "yes" if entry else "no"
    if isinstance(entry, sp.Expr | sp.Rel | sp.MatrixBase):
        return entry
    if isinstance(entry, Integral):
        written = f"{entry:,}" if abs(int(entry)) >= 10_000 else str(entry)
        return Math(written.replace(",", "{,}"), written)
    if isinstance(entry, Complex):
        return _number(complex(entry), digits, zero_below)
    if isinstance(entry, list | tuple | np.ndarray):
        cells = [_cell(x, digits, zero_below) for x in entry]
        return Phrase(", ".join(["{}"] * len(cells)), tuple(cells))
    return str(entry)


def _number(value: complex, digits: int, zero_below: float) -> Math | str:
    if math.isnan(abs(value)):
        return "–"
    # A part far smaller than the whole is round-off too.
    smallest = max(zero_below, 1e-12 * abs(value))
    real, imaginary = (
        0 if abs(part) < smallest else rounded(part, digits) for part in (value.real, value.imag)
    )
    shown = complex(real, imaginary)
    return Math(number(shown, True, max(digits, 4)), number(shown, False, max(digits, 4)))
