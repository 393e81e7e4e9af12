"""Read the counts of one region from a long table or a wide one."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..model.errors import EpilabError
from . import columns, regions
from .counts import is_blank, is_number, parse_counts
from .dates import YEARS, parse_dates
from .layout import Layout, is_date
from .notes import Notes
from .parts import Parts, arrange
from .series import is_running_total
from .words import COUNTRY, WHOLE, names_whole, place_level, plain, quoted, words


@dataclass(frozen=True)
class Request:
    """What the caller said. None means that it is to be worked out."""

    region: regions.Region
    column: str | None
    dayfirst: bool | None
    cumulative: bool | None
    date_column: str | None


@dataclass(frozen=True)
class Reading:
    parts: Parts
    column: str
    running: bool


def read_long(layout: Layout, request: Request, notes: Notes) -> Reading:
    column, request = count_column(layout, request, notes)
    partner = columns.running_partner(layout, column)
    if request.date_column is not None:
        date_columns = [columns.require_name(request.date_column, layout.names)]
    else:
        date_columns = layout.date_columns if layout.split_dates else [columns.choose_dates(layout)]
    label_columns = [name for name in layout.label_columns if name not in (column, *date_columns)]
    table, excess = layout.load([*date_columns, column, *label_columns, partner or column])
    notes.add(f"Counts are from {quoted(column)}, and dates from {quoted(' '.join(date_columns))}.")

    written = filled_down(joined_dates(table[date_columns]), notes)
    dayfirst = request.dayfirst
    if dayfirst is None:
        dayfirst = columns.implied_dayfirst(layout, date_columns[0])
    known = parse_dates(first_lines(written), written.name, dayfirst, notes)
    days = pd.to_datetime(written.map(known).astype(object))
    dated = days.notna()
    if not dated.any():
        raise EpilabError(f"{quoted(written.name)} holds no dates. Write them as in 2021-01-31.")
    labels = table[label_columns].copy()
    for name in label_columns:
        if place_level(name) is not None:
            labels.loc[dated, name] = filled_down(labels.loc[dated, name], notes)

    chosen, named = regions.select(labels, request.region, notes)
    if not (chosen & dated).any():
        raise bad_date(written[chosen])
    check_widths(
        excess.loc[dated.idxmax() : dated[::-1].idxmax()], table.index[chosen & dated], notes
    )
    check_undated(written[chosen], table.loc[chosen, column], dated[chosen], notes)
    if len(named) == 1:
        regions.warn_of_other_spellings(
            labels.loc[dated, named[0]], chosen[dated], days[dated], notes
        )
    labels = regions.one_spelling(labels[chosen & dated])
    labels, measure = regions.narrow(labels, days, named, request.cumulative, notes)

    lines = labels.index
    counts = numbers(table.loc[lines, [column]], column, layout, notes).ravel()
    parts = arrange(labels, lines.to_numpy(), days[lines].to_numpy(), counts, notes)
    running = request.cumulative
    if running is None and partner and adds_up_to(counts, table.loc[lines, partner], days[lines]):
        running = False
    if running is None:
        running = is_running_total(f"{measure} {column}".strip(), parts.counts, notes)
    return Reading(parts, column, running)


def read_wide(layout: Layout, request: Request, notes: Notes) -> Reading:
    date_columns = layout.date_columns
    check_header(layout)
    table, excess = layout.load([*layout.label_columns, *date_columns])
    header = dict.fromkeys(date_columns, layout.header_line)
    known = parse_dates(header, "", request.dayfirst, notes)
    if unread := [name for name in date_columns if name not in known]:
        raise bad_date(pd.Series({layout.header_line: unread[0]}))
    days = pd.to_datetime([known[name] for name in date_columns]).to_numpy()

    has_counts = [any(map(is_number, row)) for row in table[date_columns].to_numpy()]
    table = table[np.array(has_counts, dtype=bool)]
    if table.empty:
        raise EpilabError(f"There are no counts under the dates on line {layout.header_line}.")
    labels = table[layout.label_columns].copy()
    if len(labels) > 1 and is_total_row(labels.iloc[-1]):
        asked = any(
            plain(name) in [regions.EVERYTHING, *map(plain, labels.iloc[-1])]
            for name in regions.names_in(request.region)
        )
        labels = labels if asked else labels.iloc[:-1].copy()
    if len(labels.columns) > 1 and place_level(outer := labels.columns[0]) == COUNTRY:
        labels[outer] = filled_down(labels[outer], notes, least=0)

    chosen, named = regions.select(labels, request.region, notes)
    if request.column is not None:
        measured, holder = regions.select(labels, request.column, notes)
        chosen, named = chosen & measured, named or holder
    if not chosen.any():
        raise EpilabError("No row has both that region= and that column=. Check them.")
    check_widths(excess[table.index], labels.index[chosen], notes)
    labels = regions.one_spelling(labels[chosen])
    same_day = pd.Series(0, index=labels.index)
    labels, measure = regions.narrow(labels, same_day, named, request.cumulative, notes)
    measure = (
        request.column or measure or only_measure(table.loc[labels.index, layout.label_columns])
    )

    counts = numbers(table.loc[labels.index, date_columns], measure, layout, notes)
    lines = np.repeat(labels.index.to_numpy(), len(days))
    parts = arrange(labels, lines, np.tile(days, len(labels)), counts.ravel(), notes)
    running = request.cumulative
    if running is None:
        usual = "country region" in map(plain, layout.label_columns)
        running = is_running_total(measure, parts.counts, notes, wide=True, usual=usual)
    return Reading(parts, measure or f"{date_columns[0]} to {date_columns[-1]}", running)


def count_column(layout: Layout, request: Request, notes: Notes) -> tuple[str, Request]:
    """The column of counts, and what is left of the request if the region was that column."""
    if request.column is not None:
        return columns.require_name(request.column, layout.names), request
    if isinstance(request.region, str):
        column = columns.find_name(request.region, layout.number_columns)
        if column is not None:
            return column, replace(request, region=None)
        if not layout.label_columns and not columns.likeliest_cases(layout.number_columns, None):
            columns.require_name(request.region, layout.number_columns, "region or column")
    return columns.choose_counts(layout, request.cumulative, notes), request


def only_measure(labels: pd.DataFrame) -> str:
    """What a wide table's rows count, if one of their labels says."""
    shared = [labels[name].iloc[0] for name in labels if labels[name].nunique() == 1]
    return next(iter(columns.likeliest_cases(shared, None)), "")


def is_total_row(labels: pd.Series) -> bool:
    named = [cell for cell in labels if cell and not is_number(cell)]
    return len(named) == 1 and names_whole(named[0])


def joined_dates(cells: pd.DataFrame) -> pd.Series:
    """One column of dates, from one or from the year, month and day."""
    first, *rest = (cells[name] for name in cells)
    if not rest:
        return first
    joined = first.str.cat(rest, sep="-").str.replace(r"\.0\b", "", regex=True)
    return joined.rename(" ".join(cells))


def filled_down(cells: pd.Series, notes: Notes, least: float = 0.5) -> pd.Series:
    """Repeat a name or date that is written once for the rows below it, as in merged cells.

    At least the share `least` of the cells must be blank.
    """
    blank = cells == ""
    if not blank.any() or blank.iloc[0] or blank.mean() < least or cells[~blank].duplicated().any():
        return cells
    notes.warn(f"Blank cells in {quoted(cells.name)} were taken to repeat the one above.")
    return cells.mask(blank).ffill()


def first_lines(cells: pd.Series) -> dict[str, int]:
    distinct = cells.drop_duplicates()
    return dict(zip(distinct, distinct.index, strict=True))


def numbers(cells: pd.DataFrame, name: str, layout: Layout, notes: Notes) -> np.ndarray:
    codes, distinct = pd.factorize(cells.to_numpy().ravel())
    rows, across = np.divmod(np.unique(codes, return_index=True)[1], cells.shape[1])
    lines, names = cells.index.to_list(), [quoted(column) for column in cells]
    places = {
        cell: f"line {lines[row]}, column {names[index]},"
        for cell, row, index in zip(distinct, rows, across, strict=True)
    }
    neighbours = (cell for column in layout.sample.values() for cell in column)
    values = parse_counts(places, name, neighbours, layout.sheet.separator, notes)
    return np.array(list(values.values()))[codes].reshape(cells.shape)


def adds_up_to(counts: np.ndarray, totals: pd.Series, days: pd.Series) -> bool:
    """Whether `counts` are the steps of the running `totals`, which proves that they are new."""
    order = np.argsort(days.to_numpy())
    digits = totals.str.replace(r"[., ](?=\d{3}\b)", "", regex=True)
    steps = np.diff(pd.to_numeric(digits, errors="coerce").to_numpy(dtype=float)[order])
    moving = steps != 0
    return bool(moving.any() and (steps == counts[order][1:])[moving].mean() > 0.8)


def check_widths(excess: pd.Series, chosen: pd.Index, notes: Notes) -> None:
    """A row with too many cells, or too few, may have them under the wrong names."""
    own = excess[chosen]
    if (own > 0).any():
        raise EpilabError(
            f"Line {(own > 0).idxmax()} has more cells than the header has names. If a name "
            "or a number there contains the separator, put it in quotation marks."
        )
    if (excess > 0).any():
        notes.warn(f"Line {(excess > 0).idxmax()} has too many cells, and was left out.")
    if 0 < (own < 0).mean() < 0.34:
        notes.warn(f"Line {(own < 0).idxmax()} is short: check that no cell is missing from it.")


def check_header(layout: Layout) -> None:
    """Refuse a mistyped date in a wide table, whose column would otherwise pass for names."""
    for name in layout.date_columns:
        if not is_date(name, numbers=True):
            raise EpilabError(
                f"The date in {quoted(name)} heads more than one column on line "
                f"{layout.header_line}. Keep one column for each date."
            )
    for name in layout.label_columns:
        if re.match(r"\d+[-/.]\w+[-/.]\d", name):
            raise bad_date(pd.Series({layout.header_line: name}))


def check_undated(written: pd.Series, counts: pd.Series, dated: pd.Series, notes: Notes) -> None:
    """Rows with no date may be notes or totals. One that looks like data is refused."""
    first, last = dated.idxmax(), dated[::-1].idxmax()
    left_out = []
    for line, cell, count in zip(
        written.index[~dated], written[~dated], counts[~dated], strict=True
    ):
        outside = not first < line < last
        like_date = bool(re.match(r"\W*\d+\W+\w+\W+\d|\w{3,9}\W+\d+\W+\d", cell)) and len(cell) < 22
        if not is_number(count) and not like_date:
            continue
        if words(cell) & WHOLE:
            notes.add(f"Line {line} is a total, and was left out.")
        elif (is_blank(cell) and cell) or (outside and not like_date and not cell[:1].isdigit()):
            left_out.append(line)
        else:
            raise bad_date(written[[line]])
    if left_out:
        more = f" and {len(left_out) - 1:,} more" if len(left_out) > 1 else ""
        notes.warn(f"Counts with no date were left out: line {left_out[0]}{more}.")


def bad_date(cells: pd.Series) -> EpilabError:
    cell, remedy = cells.iloc[0], "Write it as in 2021-01-31"
    if any(int(year) not in YEARS for year in re.findall(r"\b\d{4}\b", cell)):
        remedy += f", with a year from {YEARS[0]} to {YEARS[-1]}"
    return EpilabError(
        f"{quoted(cell)} on line {cells.index[0]} is not a date. {remedy}, or delete it."
    )
