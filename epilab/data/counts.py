"""Numbers as people write them. The decimal mark is settled once, for a whole column."""

import math
import re
import unicodedata
from collections.abc import Iterable

from ..model.errors import EpilabError
from .notes import Notes
from .words import NOT_COUNTS, quoted, vocabulary, words

BLANKS = vocabulary("na n/a n.a. #n/a <na> nan nat null none missing unknown - -- – — . .. ... : ?")
BLANKS |= {"", "no data", "not available", "not reported"}
MAX_COUNT = 1e15


def pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    # Groups of two are India's: 12,34,567.
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands} '’]\d{{2,3}})*[{thousands} '’]\d{{3}}"
    body = rf"(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[-+]?(?:{body})(?:[eE][-+]?\d+)?", re.ASCII)


PATTERNS = {".": pattern(".", ","), ",": pattern(",", ".")}


def is_blank(cell: str) -> bool:
    return cell.strip().lower() in BLANKS


def readings(cell: str) -> dict[str, float]:
    """The value of `cell` under each decimal mark that makes it a number."""
    if len(cell) > 40:
        return {}
    text = unicodedata.normalize("NFKC", cell).strip().replace("−", "-").replace("–", "-")
    return {
        mark: float(re.sub(rf"[^-+0-9eE{mark}]", "", text).replace(",", "."))
        for mark, number in PATTERNS.items()
        if number.fullmatch(text)
    }


def is_number(cell: str) -> bool:
    return bool(readings(cell))


def parse_counts(
    places: dict[str, str], name: str, neighbours: Iterable[str], separator: str, notes: Notes
) -> dict[str, float]:
    """The value of each cell, NaN for a blank. `places` says where each distinct cell stands.

    `neighbours` are other cells of the file, which may show what its decimal mark is.
    """
    found = {cell: readings(cell) for cell in places if not is_blank(cell)}
    for cell, ways in found.items():
        if not ways or max(map(abs, ways.values())) > MAX_COUNT:
            raise EpilabError(
                f"{quoted(cell)} on {places[cell]} is not a count. "
                "Correct it, or empty the cell to leave a gap."
            )
    marks = {mark: cell for cell, ways in found.items() if len(ways) == 1 for mark in ways}
    if len(marks) == 2:
        raise EpilabError(
            f"{quoted(marks['.'])} on {places[marks['.']]} and {quoted(marks[','])} on "
            f"{places[marks[',']]} use points and commas differently. Write them the same way."
        )
    doubtful = [cell for cell, ways in found.items() if len(set(ways.values())) == 2]
    mark = next(iter(marks), ".")
    if doubtful and not marks:
        cell = doubtful[0]
        settled = decimal_mark(doubtful, list(found), name, neighbours, separator)
        if settled is None:
            raise EpilabError(
                f"{quoted(cell)} on {places[cell]} could be {found[cell]['.']:g} or "
                f"{found[cell][',']:g}. Save the counts without thousands separators or "
                "needless decimals."
            )
        mark = settled
        notes.add(f"Numbers such as {quoted(cell)} were read as {found[cell][mark]:g}.")
    return {cell: found[cell][mark] if cell in found else math.nan for cell in places}


def decimal_mark(
    doubtful: list[str], cells: list[str], name: str, neighbours: Iterable[str], separator: str
) -> str | None:
    """The decimal mark of a column in which 1,234 or 1.234 could be read either way."""
    written = {mark for mark in ".," if any(mark in cell for cell in doubtful)}
    if len(written) == 2:
        return None
    (mark,) = written
    other = "," if mark == "." else "."
    shown = {mark for ways in map(readings, neighbours) if len(ways) == 1 for mark in ways}
    if shown == {other}:
        return other
    if words(name) & NOT_COUNTS:
        return mark if mark == "." or shown == {mark} else None
    if all(cell.strip().endswith("000") for cell in cells):
        if shown == {","}:
            return ","
        return "." if shown or mark == separator else None
    # Cases come whole, so three digits after the mark are thousands, unless the file's own
    # habits speak against it.
    has_hundreds = any(re.fullmatch(r"\d{3}", cell.strip()) for cell in cells)
    usual = mark == "," or separator == ";"
    return other if has_hundreds or (usual and shown != {mark}) else None
