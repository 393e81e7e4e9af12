"""Read case counts from a file as people download, save or type it."""

import os
import warnings
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ..model.errors import EpilabError
from .columns import find_name, likeliest_cases, require_name
from .layout import Layout, find_layout
from .notes import Notes
from .parts import add_up
from .regions import Region, names_in
from .series import difference, on_calendar, report_oddities
from .sheets import first_bytes, text_sheets
from .tables import Request, read_long, read_wide
from .words import CASES, quoted, quoted_list, words
from .workbooks import workbook_sheets


def read_cases(
    path: str | os.PathLike[str],
    region: Region = None,
    column: str | None = None,
    dayfirst: bool | None = None,
    cumulative: bool | None = None,
    *,
    date_column: str | None = None,
    sheet: str | None = None,
) -> pd.Series:
    """New cases by date, from a CSV, TSV or xlsx file.

    The table may be long (a row for each date) or wide (a column for each date), and may hold
    new cases or running totals :math:`C_t`, which become :math:`C_t - C_{t-1}`. An argument left
    as None is worked out from the file. Where real doubt remains, the file is refused, and the
    message names the argument that settles it.

    Parameters
    ----------
    path
        The file: at most 250 MB, or a workbook that unpacks to at most 100 MB.
    region
        A name or code in the file, such as ``"India"``. Its provinces are added up, as are the
        names in a list, and ``"all"`` adds up every region. A dictionary says which column each
        name is in: ``{"state": "Ohio", "county": "Lake"}``.
    column
        The column of counts. By default it is new cases, or failing that their running total.
    dayfirst
        True if 01/02/2021 is 1 February, False if it is 2 January.
    cumulative
        True if the counts are running totals, False if they are new cases.
    date_column
        The column of dates, if there are several.
    sheet
        The sheet, if a workbook has several tables.

    Returns
    -------
    pandas.Series
        New cases on a sorted date index. A gap is NaN, and a negative correction is kept; both
        raise a warning. ``attrs`` records the ``"column"``, whether it was ``"differenced"``,
        the ``"period"`` between reports, the dates ``"after_gaps"`` whose count includes the
        gap before them, and ``"notes"`` on every choice made.
    """
    request = Request(region, column, dayfirst, cumulative, date_column)
    check_arguments(path, request, sheet)
    file = Path(os.path.expanduser(path))
    notes = Notes()
    try:
        cases = read(file, request, sheet, notes)
    except EpilabError as error:
        raise EpilabError(f"{file.name or file}: {error}") from None
    except OSError as error:
        raise EpilabError(f"{file.name}: The file cannot be opened: {error.strerror}.") from None
    if notes.warnings:
        # Attributed to the data file, so that it reads the same on every machine.
        warnings.warn_explicit(" ".join(notes.warnings), UserWarning, file.name, 0, "epilab")
    return cases


def read(file: Path, request: Request, sheet: str | None, notes: Notes) -> pd.Series:
    names = names_in(request.region)
    layouts = find_tables(file, [*names, request.column or ""])
    layout, request = choose_table(layouts, request, sheet)
    if layout.sheet.name:
        notes.add(f"The table is on the sheet {quoted(layout.sheet.name)}.")
    reading = (read_wide if layout.wide else read_long)(layout, request, notes)

    about = words(file.stem) & {"deaths", "recovered"}
    if about and request.column is None and not words(reading.column) & CASES:
        notes.warn(f"The file's name suggests that it counts {min(about)}, not cases.")

    counts, period = on_calendar(add_up(reading.parts, reading.running, names, notes))
    if counts.isna().all():
        raise EpilabError(
            f"Every count in {quoted(reading.column)} is blank. Try another column= or region=."
        )
    new, after_gaps = difference(counts, notes) if reading.running else (counts, [])
    report_oddities(counts, new, notes)
    cases = new.rename("new cases").rename_axis("date")
    cases.index = pd.DatetimeIndex(cases.index).as_unit("us")
    cases.attrs = {
        "column": reading.column,
        "differenced": reading.running,
        "period": period,
        "after_gaps": after_gaps,
        "notes": notes.everything,
    }
    return cases


def find_tables(file: Path, expected: list[str]) -> list[Layout]:
    start = first_bytes(file)
    is_zipped = start.startswith(b"PK\x03\x04")
    sheets = workbook_sheets(file) if is_zipped else text_sheets(file, start, expected)
    layouts = []
    for sheet in sheets:
        if layout := find_layout(sheet):
            layouts.append(layout)
            if sheet.separator:
                break  # the rest are the same text, split in less likely ways
    if layouts:
        return layouts
    head = sheets[0].head() if sheets else []
    if not head:
        raise EpilabError("The file is empty. Download or save it again.")
    raise EpilabError(
        f"No table of dates and counts was found. The file begins {quoted_list(head[0][1], 6)}. It "
        "needs rows with a full date, such as 2021-01-31, and a count, or dates along its header."
    )


def choose_table(
    layouts: list[Layout], request: Request, sheet: str | None
) -> tuple[Layout, Request]:
    """The sheet to read, and what is left of the request if the region was that sheet."""
    by_name = {layout.sheet.name: layout for layout in layouts}
    if sheet is not None:
        if "" in by_name:
            raise EpilabError("Only a workbook has sheets. Leave sheet= out.")
        return by_name[require_name(sheet, list(by_name), "table on a sheet called")], request
    if isinstance(request.region, str) and (name := find_name(request.region, list(by_name))):
        named_inside = any(
            find_name(name, list(set(cells))) for cells in by_name[name].sample.values()
        )
        return by_name[name], request if named_inside else replace(request, region=None)

    def has_counts(layout: Layout) -> bool:
        if request.column is not None:
            return layout.wide or find_name(request.column, layout.names) is not None
        return layout.wide or bool(likeliest_cases(layout.number_columns, None))

    names = [name for name, layout in by_name.items() if has_counts(layout)] or list(by_name)
    if len(names) > 1:
        names = likeliest_cases(names, request.cumulative) or names
    if len(names) > 1:
        raise EpilabError(
            f"There are tables on the sheets {quoted_list(names)}. "
            f"Name one, as in sheet={quoted(names[0])}."
        )
    return by_name[names[0]], request


def check_arguments(path: object, request: Request, sheet: object) -> None:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise EpilabError(f"path must be the name of a file, not {quoted(path)}.")
    if "://" in str(path):
        raise EpilabError("path is a web address. Download the file, and give its path instead.")
    for name, flag in ("dayfirst", request.dayfirst), ("cumulative", request.cumulative):
        if flag is not None and not pd.api.types.is_bool(flag):
            raise EpilabError(f"{name} must be True, False or None, not {quoted(flag)}.")
    texts = {"column": request.column, "date_column": request.date_column, "sheet": sheet}
    for name, text in texts.items():
        if text is not None and not isinstance(text, str):
            raise EpilabError(f"{name} must be a name in quotation marks, not {quoted(text)}.")
    if request.region is not None and not names_in(request.region):
        raise EpilabError("region is empty. Name a region, or leave it out.")
