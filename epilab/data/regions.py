"""Pick a region's rows, and work out what tells apart rows that share a date."""

import math
import re
from collections.abc import Mapping, Sequence
from difflib import get_close_matches

import pandas as pd

from ..model.errors import EpilabError
from .columns import likeliest_cases, require_name
from .counts import is_number
from .notes import Notes
from .words import COUNTRY, GROUPS, names_whole, place_level, plain, quoted, quoted_list, words

Names = str | Sequence[str]
Region = Names | Mapping[str, Names] | None
EVERYTHING = "all"


def as_list(names: object) -> list[str]:
    return [str(name) for name in names] if isinstance(names, list | tuple | set) else [str(names)]


def names_in(region: Region) -> list[str]:
    if region is None:
        return []
    groups = region.values() if isinstance(region, Mapping) else [region]
    return [name for group in groups for name in as_list(group)]


def one_spelling(labels: pd.DataFrame) -> pd.DataFrame:
    """`labels` with "India", "INDIA" and "India." all spelt as the first of them is."""
    respelt = {}
    for column in labels:
        first: dict[str, str] = {}
        spelling = {cell: first.setdefault(plain(cell), cell) for cell in labels[column].unique()}
        respelt[column] = labels[column].map(spelling).astype(object)
    return pd.DataFrame(respelt, index=labels.index)


def rows_named(cells: pd.Series, name: str) -> pd.Series:
    """Which cells are `name`. A letter that the file has lost (shown as �) matches any."""
    wanted = plain(name)

    def matches(cell: str) -> bool:
        if "\ufffd" in cell:
            letters = ".{1,2}".join(re.escape(part.strip()) for part in plain(cell).split("\ufffd"))
            return cell.count("\ufffd") <= 3 and re.fullmatch(letters, wanted) is not None
        return plain(cell) == wanted

    return cells.isin([cell for cell in cells.unique() if matches(cell)])


def select(labels: pd.DataFrame, region: Region, notes: Notes) -> tuple[pd.Series, list[str]]:
    """Which rows belong to `region`, and the columns that decided it."""
    chosen = pd.Series(True, index=labels.index)
    if region is None:
        return chosen, []
    if not isinstance(region, Mapping):
        names = as_list(region)
        holders = [column for column in labels if rows_named(labels[column], names[0]).any()]
        if not holders and names == [EVERYTHING]:
            return chosen, list(labels)
        if not holders:
            raise unknown(names[0], labels)
        region = {likeliest_holder(labels, holders, names[0], notes): names}

    columns = []
    for key, wanted in region.items():
        column = require_name(str(key), list(labels), "column of names called")
        columns.append(column)
        rows = pd.Series(False, index=labels.index)
        for name in as_list(wanted):
            named = rows_named(labels[column], name) & chosen
            if not named.any() and name != EVERYTHING:
                raise unknown(name, labels.loc[chosen, [column]])
            rows |= named if named.any() else chosen
        chosen = rows
    return chosen, columns


def likeliest_holder(labels: pd.DataFrame, holders: list[str], name: str, notes: Notes) -> str:
    rows = {column: rows_named(labels[column], name) for column in holders}
    if all(rows[column].equals(rows[holders[0]]) for column in holders):
        return holders[0]
    countries = [column for column in holders if place_level(column) == COUNTRY]
    if countries:
        notes.add(f"{quoted(name)} is in {quoted_list(holders)}; {quoted(countries[0])} was used.")
        return countries[0]
    choices = " or ".join(f"region={{{quoted(column)}: {quoted(name)}}}" for column in holders)
    raise EpilabError(f"{quoted(name)} is in more than one column. Pass {choices}.")


def unknown(name: str, labels: pd.DataFrame) -> EpilabError:
    ordered = sorted(labels, key=lambda column: place_level(column) != COUNTRY)
    known = {plain(cell): cell for column in ordered for cell in labels[column].unique() if cell}
    known = {key: cell for key, cell in known.items() if not is_number(cell)} or known
    if not known:
        return EpilabError(
            f"There is no region {quoted(name)}: the file names no regions. Leave region= out."
        )
    wanted = set(plain(name).split())
    near = [key for key in known if wanted and wanted <= set(key.split())]
    near += [key for key in known if "".join(word[0] for word in key.split()) == plain(name)]
    near += get_close_matches(plain(name), known, n=3)
    if near:
        advice = f"Did you mean {quoted_list(dict.fromkeys(known[key] for key in near), 5)}?"
    else:
        advice = f"The choices for region= are {quoted_list(known.values(), 30)}."
    return EpilabError(f"There is no region {quoted(name)}. {advice}")


def warn_of_other_spellings(
    cells: pd.Series, chosen: pd.Series, days: pd.Series, notes: Notes
) -> None:
    """Rows under a similar name, on dates that the region lacks, may be its own."""
    name = plain(cells[chosen].iloc[0])
    others = {plain(cell): cell for cell in cells[~chosen].unique()}
    near = {key for key in others if name in key or not key}
    near.update(get_close_matches(name, others, cutoff=0.75))
    for key in sorted(near):
        rows = (cells == others[key]) & ~chosen
        if not days[rows].isin(days[chosen]).any():
            notes.warn(
                f"Rows under {quoted(others[key])}, from line {rows.idxmax()}, were left out. "
                "They have dates that the region lacks: check whether they belong to it."
            )


def splitting_columns(labels: pd.DataFrame, days: pd.Series) -> list[str]:
    """The columns that tell apart rows of one date, the largest kind of place first."""

    def order(column: str) -> tuple[float, bool, bool, int]:
        level, found = place_level(column), words(column)
        is_code = bool(found & {"code", "id", "iso", "fips"})
        is_code |= labels[column].str.fullmatch(r"[A-Z]{2,3}|[-\d.]+|").all()
        is_unknown = level is None and not found & GROUPS
        return math.inf if level is None else level, is_unknown, is_code, labels[column].nunique()

    keys = pd.Series(pd.factorize(days)[0], index=labels.index)
    splitting = []
    for column in sorted(labels, key=order) if keys.duplicated().any() else []:
        finer = labels.groupby([keys, labels[column]], sort=False).ngroup()
        if finer.nunique() > keys.nunique():
            splitting.append(column)
            keys = finer
    return splitting


def narrow(
    labels: pd.DataFrame, days: pd.Series, named: list[str], cumulative: bool | None, notes: Notes
) -> tuple[pd.DataFrame, str]:
    """The rows to add up, with the columns that tell them apart, and the name of what they count.

    Provinces, sexes and ages add up. Countries, or cases and deaths, do not unless the caller
    `named` their column.
    """
    levels = {column: level for column in labels if (level := place_level(column)) is not None}
    inside = [levels.get(column, COUNTRY) for column in named] or [
        level
        for column, level in levels.items()
        if level >= COUNTRY and labels[column].nunique() == 1 and labels[column].iloc[0]
    ]
    measure = ""
    while True:
        splitting = splitting_columns(labels, days[labels.index])
        several = [
            column
            for column, level in levels.items()
            if not inside and level >= COUNTRY and labels[column].nunique() > 1
        ]
        doubtful = [
            column
            for column in splitting or several
            if (column not in named or likeliest_cases(list(labels[column].unique()), None))
            and not (inside and levels.get(column, -1) >= max(min(inside), COUNTRY + 1))
            and not are_separate_groups(column, list(labels[column].unique()))
        ]
        if not doubtful:
            return labels[splitting], measure
        column = doubtful[0]
        values = list(labels[column].unique())
        cases = [] if column in levels else likeliest_cases(values, cumulative)
        best = [] if column in levels else cases or [name for name in values if names_whole(name)]
        if column in named and len(best) != 1:
            return labels[splitting], measure
        if len(best) != 1:
            raise several_series(column, values, bool(named))
        notes.add(f"Of {quoted_list(values, 5)} in {quoted(column)}, {quoted(best[0])} was used.")
        measure = best[0] if cases else measure
        labels = labels[labels[column] == best[0]]


def are_separate_groups(column: str, values: list[str]) -> bool:
    """Whether a column holds sexes, or bands of age that do not overlap."""
    bands = []
    for value in values:
        ends = [float(number) for number in re.findall(r"\d+", value)]
        if len(ends) == 1 and re.search(r"<|under|less", value.lower()):
            ends = [0, ends[0]]
        elif len(ends) == 1 and re.search(r"[+>≥]|over|plus|older", value.lower()):
            ends = [ends[0], float("inf")]
        if ends:
            bands.append((ends[0], ends[-1]))
    bands.sort()
    overlap = any(low < high for (_, high), (low, _) in zip(bands, bands[1:], strict=False))
    return bool(words(column) & GROUPS) and not overlap


def several_series(column: str, values: list[str], narrowed: bool) -> EpilabError:
    example = quoted(next((value for value in values if value), ""))
    if narrowed:
        remedy = (
            f"Give region= as a dictionary of columns that includes {{{quoted(column)}: "
            f"{example}}}, or {{{quoted(column)}: 'all'}} to add them up."
        )
    else:
        remedy = f"Name one, as in region={example}, or pass region='all' to add them up."
    return EpilabError(
        f"There is a series for each {quoted(column)}: {quoted_list(values, 30)}. {remedy}"
    )
