"""Add up the parts of a region without counting twice a row that is already their total."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..model.errors import EpilabError
from .limits import MAX_CELLS
from .notes import Notes
from .words import names_whole, plain, quoted, quoted_list, words


@dataclass(frozen=True)
class Parts:
    """Counts with a row for each part (a province, an age group) and a column for each date."""

    labels: pd.DataFrame
    days: pd.DatetimeIndex
    counts: np.ndarray  # NaN where a cell is blank or the file has no row
    listed: np.ndarray  # whether the file has a row


def arrange(
    labels: pd.DataFrame, lines: np.ndarray, days: np.ndarray, counts: np.ndarray, notes: Notes
) -> Parts:
    """Sort counts, each with its line and date, by part and date. `labels` is indexed by line."""
    by_line = pd.Series(0, index=labels.index)
    if len(labels.columns):
        by_line = labels.groupby(list(labels), sort=False).ngroup()
    calendar, day = np.unique(days, return_inverse=True)
    shape = (by_line.max() + 1, len(calendar))
    if shape[0] * shape[1] > MAX_CELLS:
        raise EpilabError(
            f"There are {shape[0]:,} parts to add up on {shape[1]:,} dates, and the limit is "
            f"{MAX_CELLS:,} counts. Name a smaller region=."
        )
    part = by_line[lines].to_numpy()

    grid, listed = np.full(shape, np.nan), np.zeros(shape, dtype=bool)
    known = ~np.isnan(counts)
    grid[part[known], day[known]] = counts[known]
    listed[part, day] = True
    clashes = np.flatnonzero(known & (grid[part, day] != counts))
    if clashes.size:
        same = (part == part[clashes[0]]) & (day == day[clashes[0]])
        where = ", ".join(map(str, lines[same][:5]))
        raise EpilabError(
            f"{pd.Timestamp(days[clashes[0]]).date()} has different counts on lines {where}, and "
            "no column of names says how they differ. Keep one row for each date, or add them up."
        )
    if listed.sum() < len(counts):
        again = lines[pd.Series(part * shape[1] + day).duplicated().to_numpy()]
        notes.warn(f"Rows that repeat an earlier one, from line {again[0]}, were counted once.")
    return Parts(labels[~by_line.duplicated()], pd.DatetimeIndex(calendar), grid, listed)


def add_up(parts: Parts, running: bool, region: list[str], notes: Notes) -> pd.Series:
    """The total on each date. It is a gap wherever one of its parts is."""
    counts = parts.counts.copy()
    if len(counts) > 1:
        absent = ~parts.listed
        lists_only_cases = not running and not (counts == 0).any() and absent.mean() > 0.1
        if lists_only_cases:
            notes.warn("The file lists no zeros, so a part with no row on a date counts as zero.")
        else:
            absent &= parts.listed.cumsum(axis=1) == 0
            if absent.any():
                notes.warn("Some parts begin later than others, and count as zero until then.")
        counts[absent] = 0
        blank = np.isnan(parts.counts).all(axis=1)
        if blank.any() and not blank.all():
            counts[blank] = 0
            notes.warn("Parts that have no count on any date were left out.")
    labels = parts.labels.reset_index(drop=True)
    return pd.Series(total(labels, counts, region, notes), index=parts.days)


def total(labels: pd.DataFrame, counts: np.ndarray, region: list[str], notes: Notes) -> np.ndarray:
    """The sum over the first column of `labels`, each term being a sum over the later ones."""
    if len(labels) == 1:
        return counts[labels.index[0]]
    column, *finer = labels
    terms = {
        str(name): total(rows[finer], counts, [*region, str(name)], notes)
        for name, rows in labels.groupby(column, sort=False)
    }
    if len(terms) == 1:
        return next(iter(terms.values()))
    whole = find_whole(terms, column, region)
    if whole is not None:
        notes.add(f"In {quoted(column)}, {quoted(whole)} is the total, and was used alone.")
        return terms[whole]
    notes.add(f"The rows for each {quoted(column)} were added up.")
    return np.sum(list(terms.values()), axis=0)


def find_whole(terms: dict[str, np.ndarray], column: str, region: list[str]) -> str | None:
    """The term that is the sum of the others, to judge by its name and its counts."""
    if set(map(plain, terms)) <= set(map(plain, region)):
        return None  # the caller listed them, to be added
    largest = max(terms, key=lambda name: (np.nansum(terms[name]), names_whole(name)))
    if names_whole(largest) or "total" in words(largest):
        return largest
    others = np.nansum([terms[name] for name in terms if name != largest], axis=0)
    size = np.nansum(np.abs(terms[largest]))
    mismatch = np.nansum(np.abs(terms[largest] - others)) / size if size else np.inf

    # A blank province is the whole country in some files, and only its mainland in others.
    may_be_whole = plain(largest) in ["", *map(plain, region)]
    if mismatch < 0.02 and (may_be_whole or len(terms) > 4):
        return largest
    suspect = next((name for name in terms if names_whole(name)), None)
    nearly_whole = (may_be_whole and mismatch < 0.25) or (len(terms) > 2 and mismatch < 0.02)
    if suspect or nearly_whole:
        name = quoted(suspect or largest)
        raise EpilabError(
            f"Among {quoted_list(terms, 5)} in {quoted(column)}, {name} may be their total. "
            "Give region= as a dictionary of columns that includes "
            f"{{{quoted(column)}: {name}}} if it is, or with a list of all the names to add if "
            "it is not."
        )
    return None
