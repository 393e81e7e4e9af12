"""From counts on dates to new cases on a calendar: running totals, gaps and corrections."""

import numpy as np
import pandas as pd

from ..model.errors import EpilabError
from .columns import says_running
from .notes import Notes
from .words import quoted

# Real counts of new cases wobble, so four weeks without a fall mark a running total.
CONVINCING_STEPS = 28


def is_running_total(
    name: str, counts: np.ndarray, notes: Notes, *, wide: bool = False, usual: bool = False
) -> bool:
    """Whether `counts`, a row for each series, are running totals, by their name and shape.

    A `wide` table often holds running totals, and one in Johns Hopkins's `usual` layout nearly
    always does, so they need less evidence.
    """
    rows = [row[~np.isnan(row)] for row in counts]
    steps = np.concatenate([np.diff(row)[(row[1:] != 0) | (row[:-1] != 0)] for row in rows])
    rises, falls = steps[steps > 0], -steps[steps < 0]
    share = len(falls) / max(len(rises) + len(falls), 1)
    deep = falls.sum() >= 0.15 * rises.sum()

    stated = says_running(name)
    if stated and len(falls) >= 3 and share >= 0.25 and deep:
        raise EpilabError(
            f"{quoted(name)} is named like a running total, but it falls {len(falls)} times. "
            "Pass cumulative=True if it is one, or cumulative=False if it holds new cases."
        )
    if stated is not None:
        return stated
    sawtooth = share >= 0.2 and deep
    if usual and not sawtooth:
        notes.add("The counts were taken as running totals, as in Johns Hopkins's tables.")
        return True
    wobbles = (share >= 0.2 and len(falls) >= 2) or (share >= 0.15 and len(falls) >= 5)
    if sawtooth or wobbles or not steps.size:
        notes.add("The counts were taken as new cases, since they do not keep rising.")
        return False
    past_peak = all(len(row) > 2 and row[-1] < row[-2] < row[-3] for row in rows)
    steady = len(falls) <= 0.05 * len(steps) and falls.sum() <= 0.3 * rises.sum()
    needed = CONVINCING_STEPS // 2 if wide else CONVINCING_STEPS
    if len(steps) >= needed and rises.size and steady and not past_peak:
        notes.warn(
            "The counts were taken as running totals, since they keep rising. "
            "Pass cumulative=False if they are new cases."
        )
        return True
    raise EpilabError(
        f"The counts{' in ' + quoted(name) if name else ''} mostly rise, so they could "
        "be running totals, or new cases in a growing outbreak. "
        "Pass cumulative=True for the first, or cumulative=False for the second."
    )


def on_calendar(counts: pd.Series) -> tuple[pd.Series, str]:
    """`counts` with every day, week or month of their span, and the name of that period."""
    days = pd.DatetimeIndex(counts.index)
    steps = np.diff(days).astype("timedelta64[D]").astype(int)
    frequency, period = "D", "day"
    if steps.size and steps.min() >= 28 and (days.is_month_end.all() or (days.day == 1).all()):
        frequency, period = ("MS" if days[0].day == 1 else "ME"), "month"
    elif steps.size and not (steps % 7).any():
        length = int(np.gcd.reduce(steps))
        frequency, period = f"{length}D", "week" if length == 7 else f"{length} days"
    elif steps.size > 2 and steps.min() > 1 and (steps == 7).mean() > 0.7:
        return counts, "week"  # with a report moved now and then, as at a new year
    elif steps.size > 2 and (steps == steps[0]).all() and steps[0] > 1:
        return counts, f"{steps[0]} days"
    return counts.reindex(pd.date_range(days[0], days[-1], freq=frequency)), period


def difference(totals: pd.Series, notes: Notes) -> tuple[pd.Series, list[str]]:
    """New cases from running totals, and the dates whose count also covers a gap before them."""
    known = totals.dropna()
    new = known.diff().reindex(totals.index)
    notes.add("Running totals were differenced.")
    if known.iloc[0] == 0:
        new[known.index[0]] = 0
    else:
        notes.add(
            f"The first total, {known.iloc[0]:,.0f} on {known.index[0].date()}, may include "
            "earlier cases, so that date is NaN."
        )
    after_gaps = new.index[new.notna() & totals.shift(1).isna() & (new.index > known.index[0])]
    if len(after_gaps):
        notes.warn(f"The count after a gap includes the gap's cases: {some(after_gaps)}.")
    return new, [str(day.date()) for day in after_gaps]


def report_oddities(counts: pd.Series, new: pd.Series, notes: Notes) -> None:
    gaps, negative = counts.index[counts.isna()], new.index[new < 0]
    if len(gaps):
        notes.warn(f"Gaps are kept as NaN: {some(gaps)}.")
    if len(negative):
        notes.warn(f"Negative corrections are kept: {some(negative)}.")
    fractional = new.index[new.notna() & (new % 1 != 0)]
    if len(fractional):
        notes.warn(
            f"Some counts are not whole, so they may be averages or rates: {some(fractional)}."
        )


def some(days: pd.Index) -> str:
    shown = ", ".join(str(day.date()) for day in days[:3])
    return shown + (f" and {len(days) - 3:,} more" if len(days) > 3 else "")
