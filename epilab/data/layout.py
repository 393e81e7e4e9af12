"""Find the table on a sheet: its header, which way its dates run, and what its columns hold."""

import re
import sys
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter

import numpy as np
import pandas as pd

from . import dates, limits
from .counts import is_blank, is_number
from .sheets import Row, Sheet
from .words import CASES, DATES, GROUPS, place_level, plain, words

VERY_WIDE = 500  # columns
CALENDAR_PARTS = [("year", "month", "day"), ("year", "week"), ("year", "month"), ("year", "date")]


@dataclass(frozen=True)
class Layout:
    """A table. A long one has dates down a column, and a wide one has them along its header."""

    sheet: Sheet
    header_line: int
    names: list[str]
    sample: dict[str, list[str]]  # the first cells of each column
    date_columns: list[str]
    wide: bool = False
    split_dates: bool = False  # the date columns hold the year, the month and so on

    @cached_property
    def label_columns(self) -> list[str]:
        """The columns that may say which region or group a row is about."""
        return [name for name in self._others() if self._holds_labels(name)]

    @cached_property
    def number_columns(self) -> list[str]:
        return [name for name in self._others() if not self._holds_labels(name)]

    def _others(self) -> list[str]:
        dated = set(self.date_columns)
        return [name for name in self.names if name not in dated]

    def _holds_labels(self, name: str) -> bool:
        if self.wide:
            return True
        cells = [cell for cell in self.sample[name] if not is_blank(cell)]
        if 2 * sum(map(is_number, cells)) < len(cells):
            return not words(name) & CASES or not re.search(r"\d", "".join(cells))
        is_group = words(name) & GROUPS and not words(name) & CASES
        return bool(is_group) or place_level(name) is not None

    def load(self, columns: list[str]) -> tuple[pd.DataFrame, pd.Series]:
        """The text of `columns`, indexed by line, and how many cells each line has too many."""
        columns = list(dict.fromkeys(columns))
        limits.check_cells(self.sheet.lines, len(columns))
        position = {name: index for index, name in enumerate(self.names)}
        pick = itemgetter(*(position[name] for name in columns), 0)
        width = len(self.names)
        lines, excess, kept = [], [], list[str]()
        for line, cells in self.sheet.rows():
            if line <= self.header_line or not any(cells):
                continue
            extra = len(cells) - width
            if extra < 0:
                cells = cells + [""] * -extra
            elif extra and not "".join(cells[width:]).strip():
                extra = 0
            lines.append(line)
            excess.append(extra if self.sheet.separator else 0)  # a workbook's cells cannot shift
            kept.extend(map(sys.intern, map(str.strip, pick(cells))))  # repeats share memory
        grid = np.array(kept, dtype=np.object_).reshape(len(lines), len(columns) + 1)[:, :-1]
        table = pd.DataFrame(grid, index=lines, columns=columns, dtype=object)
        return table, pd.Series(excess, index=lines, dtype=int)


def find_layout(sheet: Sheet) -> Layout | None:
    """The table on `sheet`, or None if there are no dates with something beside them."""
    head = sheet.head()
    for line, cells in head:
        limits.check_columns(line, len(cells))
    if sheet.separator == " " and len({len(cells) for _, cells in head[-20:]}) > 1:
        return None  # spaces inside names, or blank cells, would shift the columns
    width = max((len(cells) for _, cells in head), default=0)
    if width < 2:
        return None
    if width > VERY_WIDE:  # its layout is slow to find, and it is likely to be loaded whole
        limits.check_cells(sheet.lines, width)
    head = head[: max(20, 30_000 // width)]
    return (
        dated_layout(sheet, head, numbers=False)
        or split_layout(sheet, head)
        or dated_layout(sheet, head, numbers=True)
    )


def dated_layout(sheet: Sheet, head: list[Row], numbers: bool) -> Layout | None:
    """`numbers` lets a bare number be a date wherever a heading hints at one."""
    dated = [
        in_numbers | {index for index, cell in enumerate(cells) if is_date(cell)}
        for (_, cells), in_numbers in zip(head, numeric_dates(head, loose=numbers), strict=True)
    ]
    down = Counter(index for row in dated for index in row)
    if not down:
        return None
    top = max(range(len(head)), key=lambda row: len(dated[row]))
    alone = sum(down[index] <= 2 for index in dated[top])
    if top + 1 == len(head) and alone > 2:
        return None  # a header of dates with nothing below it
    if top + 1 < len(head) and alone >= 2 and (alone >= max(down.values()) or alone >= 5):
        below = dated[top] - dated[top + 1]
        if len(below) >= 2:
            names = column_names(head, top)
            columns = [names[index] for index in sorted(dated[top])]
            sample = columns_of(names, head[top + 1 :])
            return Layout(sheet, head[top][0], names, sample, columns, wide=True)

    main = max(down, key=lambda index: down[index])
    data = [row for row in range(len(head)) if main in dated[row]]
    header = header_row(head, dated, main, before=data[len(data) // 2])
    if header is None:
        names = [f"column {index + 1}" for index in range(len(head[data[0]][1]))]
    else:
        names = column_names(head, header)
        data = [row for row in data if row > header]
    if main >= len(names) or len(names) < 2:
        return None
    sample = columns_of(names, [head[row] for row in data])
    columns = [name for index, name in enumerate(names) if 2 * down[index] > down[main]]
    line = 0 if header is None else head[header][0]
    return Layout(sheet, line, names, sample, columns)


def is_date(cell: str, numbers: bool = False) -> bool:
    return any(dates.readings(cell, weeks=weeks, numbers=numbers) for weeks in (False, True))


def numeric_dates(head: list[Row], loose: bool) -> list[set[int]]:
    """44197 is a date only under a heading that says so, or in a header of evenly spaced ones."""
    headed: set[int] = set()
    found: list[set[int]] = []
    for _, cells in head:
        row = {index for index in headed if index < len(cells) and is_date(cells[index], True)}
        if not any(found) and not row:
            row = evenly_spaced_dates(cells) if loose else set()
            headed |= {
                index
                for index, cell in enumerate(cells)
                if not cell.isdigit() and names_dates(cell) and (loose or words(cell) <= DATES)
            }
        found.append(row)
    return found


def evenly_spaced_dates(cells: list[str]) -> set[int]:
    days = [dates.readings(cell, numbers=True).get(dates.SURE) for cell in cells]
    steps = [(b - a).days for a, b in zip(days, days[1:], strict=False) if a and b]
    is_even = len(steps) >= 2 and set(steps) in ({1}, {7}, {-1}, {-7})
    return {index for index, day in enumerate(days) if day and is_even}


def names_dates(name: str) -> bool:
    found = words(name)
    return not found & CASES and (bool(found & DATES) or any("date" in word for word in found))


def split_layout(sheet: Sheet, head: list[Row]) -> Layout | None:
    """A table that gives the year, and the month and day or the week, in separate columns."""
    for row, (line, cells) in enumerate(head):
        by_part = {
            plain(cell).split()[-1]: index for index, cell in enumerate(cells) if plain(cell)
        }
        for parts in CALENDAR_PARTS:
            if all(part in by_part and not words(cells[by_part[part]]) & CASES for part in parts):
                names = column_names(head, row)
                columns = [names[by_part[part]] for part in parts]
                sample = columns_of(names, head[row + 1 :])
                return Layout(sheet, line, names, sample, columns, split_dates=True)
    return None


def header_row(head: list[Row], dated: list[set[int]], main: int, before: int) -> int | None:
    """The row that looks most like column names, as against a title, units or group names."""
    scores = {}
    for row, (_, cells) in enumerate(head[:before]):
        named = [cell for cell in cells if re.search(r"[^\W\d]", cell) and not is_number(cell)]
        over_dates = cells[main] if main < len(cells) else ""
        is_data = main in dated[row] or (over_dates[:1].isdigit() and any(map(is_number, cells)))
        if is_data or len(named) < (2 if over_dates else 1):
            continue
        says_cases = any(words(cell) & CASES for cell in named)
        fits = len(cells) == len(head[before][1])
        scores[row] = len(named) + names_dates(over_dates) + says_cases + 2 * fits
        if cells[0].startswith("#") or over_dates.startswith(("(", "[")):
            scores[row] -= 2
    return max(scores, key=lambda row: scores[row], default=None)


def column_names(head: list[Row], row: int) -> list[str]:
    """The header's names, made distinct with the help of any group names just above them."""
    line, cells = head[row]
    above = head[row - 1][1] if row and head[row - 1][0] == line - 1 else []
    above = above if sum(map(bool, above)) > 1 else []
    repeats = Counter(cells)
    names: dict[str, None] = {}
    group = ""
    for index, cell in enumerate(cells):
        over = above[index] if index < len(above) else ""
        group = over or group
        name = f"{group} {cell}" if cell and repeats[cell] > 1 else cell or over
        name = " ".join(name.split()) or f"column {index + 1}"
        while name in names:
            name += f" ({index + 1})"
        names[name] = None
    return list(names)


def columns_of(names: list[str], rows: list[Row]) -> dict[str, list[str]]:
    return {
        name: [cells[index] for _, cells in rows if index < len(cells)]
        for index, name in enumerate(names)
    }
