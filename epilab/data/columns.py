"""Choose the column of cases and the column of dates, or say why there is no clear choice."""

from ..model.errors import EpilabError, suggestion
from . import dates
from .counts import is_blank
from .layout import Layout
from .notes import Notes
from .words import (
    AMOUNTS,
    CASES,
    FILLERS,
    NEW,
    NOT_CASES,
    RUNNING,
    TOTAL,
    names_cases,
    plain,
    quoted,
    quoted_list,
    vocabulary,
    words,
)

NOT_THE_DATE = vocabulary("updated update modified created extracted retrieved as start begin from")


def find_name(wanted: str, names: list[str]) -> str | None:
    """The one of `names` that is `wanted`, exactly or but for case, accents and punctuation."""
    if wanted in names:
        return wanted
    squeezed = plain(wanted).replace(" ", "")
    alike = [name for name in names if plain(name).replace(" ", "") == squeezed]
    return alike[0] if len(alike) == 1 and squeezed else None


def require_name(wanted: str, names: list[str], kind: str = "column") -> str:
    name = find_name(wanted, names)
    if name is None:
        raise EpilabError(f"There is no {kind} {quoted(wanted)}. {suggestion(wanted, names)}")
    return name


def says_running(name: str) -> bool | None:
    """Whether a name says running totals (True), new cases (False) or neither (None)."""
    found = words(name)
    if found & RUNNING:
        return True
    if found & NEW:
        return False
    return True if found & TOTAL else None


def likeliest_cases(names: list[str], cumulative: bool | None) -> list[str]:
    """The names with the best claim to be cases: new cases first, and running totals last."""
    about_cases = [name for name in names if words(name) & CASES and not words(name) & NOT_CASES]
    bare = NEW | RUNNING | TOTAL | FILLERS
    amounts = [name for name in names if words(name) <= bare and words(name) & (bare - FILLERS)]
    amounts += [name for name in names if words(name) and words(name) <= AMOUNTS]
    clear = [name for name in about_cases if names_cases(name)]
    for group in clear, about_cases, amounts:
        for kind in (True, None, False) if cumulative else (False, None, True):
            best = [name for name in group if says_running(name) is kind]
            if best:
                # Names with unknown words cannot be ranked, so all of them stay in doubt.
                return about_cases if group is about_cases else best
    return []


def choose_counts(layout: Layout, cumulative: bool | None, notes: Notes) -> str:
    numbers = [name for name in layout.number_columns if not counts_rows(layout, name)]
    filled = [name for name in numbers if not all(map(is_blank, layout.sample[name]))]
    if is_daily(layout):  # so a weekly count is a rolling sum, with each case in seven rows
        numbers = [name for name in numbers if not words(name) & {"weekly", "monthly"}]
    best = likeliest_cases(numbers, cumulative)
    best = best or [name for name in numbers if name in filled and not words(name) & NOT_CASES]
    if len(best) == 1:
        if len(filled) > 1 and not names_cases(best[0]):
            notes.warn(f"{quoted(best[0])} was taken to hold the cases. If not, pass column=.")
        return best[0]
    if not (best or filled):
        raise EpilabError(
            f"None of the columns ({quoted_list(layout.names)}) holds counts. The file needs a "
            "number of cases for each date, not a row for each case."
        )
    raise EpilabError(
        "It is not clear which column holds the cases. "
        f"The choices are {quoted_list(best or filled, 30)}. Name one with column=."
    )


def is_daily(layout: Layout) -> bool:
    found = (dates.readings(cell, numbers=True) for cell in layout.sample[layout.date_columns[0]])
    days = {date.toordinal() for ways in found for date in ways.values()}
    return any({day + 1, day + 2} <= days for day in days)


def counts_rows(layout: Layout, name: str) -> bool:
    """Whether a column only numbers the rows or the days."""
    cells = layout.sample[name]
    unnamed = words(name) <= {"column", "unnamed", "day", "week", "no", "0", "1"}
    first = int(cells[0]) if cells[:1] in (["0"], ["1"]) else 0
    return unnamed and cells == [str(first + row) for row in range(len(cells))]


def running_partner(layout: Layout, column: str) -> str | None:
    """A column of running totals of cases, against which `column` can be checked."""
    best = likeliest_cases(layout.number_columns, cumulative=True)
    return best[0] if len(best) == 1 and best[0] != column and says_running(best[0]) else None


def choose_dates(layout: Layout) -> str:
    """The column of dates. Of several that agree, the one that is spelt most plainly."""
    found = {
        name: [
            dates.readings(cell, weeks=dates.names_weeks(name), numbers=True)
            for cell in layout.sample[name]
        ]
        for name in layout.date_columns
    }

    def agree(one: str, other: str) -> bool:
        pairs = zip(found[one], found[other], strict=False)
        return all(set(a.values()) & set(b.values()) for a, b in pairs if a and b)

    names = layout.date_columns
    tests = [
        lambda name: plain(name) == "date",
        lambda name: not words(name) & NOT_THE_DATE,
        lambda name: len(set(layout.sample[name])) > 1,
        lambda name: not dates.names_weeks(name),
        lambda name: words(name) & {"end", "ending", "to"},
    ]
    for test in tests:
        names = [name for name in names if test(name)] or names
    if not all(agree(names[0], other) for other in names):
        raise EpilabError(
            f"The columns {quoted_list(names)} give different dates. "
            f"Name one, as in date_column={quoted(names[0])}."
        )
    alike = [name for name in layout.date_columns if agree(names[0], name) and any(found[name])]
    sure = [name for name in alike if all(dates.SURE in ways for ways in found[name])]
    return names[0] if names[0] in sure or not sure else sure[0]


def implied_dayfirst(layout: Layout, date_column: str) -> bool | None:
    """Whether the day comes first, if the table also has a column for the month."""
    months = layout.sample.get(find_name("month", layout.names) or "", [])
    for cell, month in zip(layout.sample[date_column], months, strict=False):
        ways = dates.readings(cell)
        fitting = [order for order, date in ways.items() if str(date.month) == month.lstrip("0")]
        if fitting in (["mdy"], ["dmy"], ["dmy", "ymd"]) and "mdy" in ways and "dmy" in ways:
            return fitting != ["mdy"]
    return None
