"""From a text file to rows of cells, whatever its encoding or separator."""

import codecs
import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import IO

from ..model.errors import EpilabError
from . import limits

HEAD_ROWS, HEAD_CHARACTERS = 300, 2_000_000

SEPARATORS = ",;\t| "
CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 932, 936, 949, 950, 850)]
CODE_PAGES.append("mac_roman")
OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook. Save it as xlsx or CSV",
    b"\x1f\x8b": "compressed. Unpack it first",
    b"%PDF": "a PDF. Look for the same table as CSV or xlsx",
    b"<!doctype": "a web page. Download the file itself, often behind a button marked Raw",
    b"<html": "a web page. Download the file itself, often behind a button marked Raw",
    b"{": "JSON. Look for the same table as CSV or xlsx",
    b"[{": "JSON. Look for the same table as CSV or xlsx",
    b"version https://git-lfs": "only a pointer to a large file. Download the file itself",
}

Row = tuple[int, list[str]]  # a line's number and its cells


@dataclass(frozen=True)
class Sheet:
    """A grid of text, read afresh each time so that a large one is never held whole."""

    rows: Callable[[], Iterator[Row]]
    lines: int
    name: str = ""
    separator: str = ""  # none in a workbook

    def head(self) -> list[Row]:
        """The first rows that are not empty, with their cells trimmed."""
        trimmed = ((line, [cell.strip() for cell in cells]) for line, cells in self.rows())
        return list(first_rows(row for row in trimmed if any(row[1])))


def first_rows(rows: Iterable[Row]) -> Iterator[Row]:
    """Enough rows to judge a table by: fewer, if they are very long."""
    characters = 0
    for line, cells in islice(rows, HEAD_ROWS):
        yield line, cells
        characters += len(",".join(cells))
        if characters > HEAD_CHARACTERS:
            break


def blocks(file: IO[bytes]) -> Iterator[bytes]:
    return iter(partial(file.read, limits.MEGABYTE), b"")


def first_bytes(path: Path) -> bytes:
    """Enough of a file to tell its format and encoding, if it is one that can be read."""
    if not path.is_file():
        found = "This is a folder" if path.is_dir() else "There is no such file"
        raise EpilabError(f"{found}. Give the path of a CSV, TSV or xlsx file on your disk.")
    remedy = "Save the rows you need in a smaller one"
    limits.check_bytes(path.stat().st_size, limits.MAX_FILE_BYTES, "The file has", remedy)
    with path.open("rb") as file:
        start = file.read(400)
    text = start.removeprefix(codecs.BOM_UTF8).lstrip().lower()
    for signature, kind in OTHER_FORMATS.items():
        if text.startswith(signature.lower()):
            raise EpilabError(f"The file is {kind}.")
    return start


def text_sheets(path: Path, start: bytes, expected: list[str]) -> list[Sheet]:
    """A text file split by each likely separator, likeliest first.

    `expected` holds names that the file should contain. They help to tell its encoding.
    """
    with path.open("rb") as file:
        lines = limits.count_lines(blocks(file))
    encoding = marked_encoding(start) or encoding_that_spells(expected, path)
    sheets = [
        Sheet(partial(text_rows, path, encoding, separator), lines, separator=separator)
        for separator in SEPARATORS
    ]
    scored = [(evenness(sheet), sheet) for sheet in sheets]
    scored.sort(key=lambda pair: pair[0], reverse=True)
    return [sheet for score, sheet in scored if score > 0] or sheets[:1]


def marked_encoding(start: bytes) -> str | None:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    for encoding, high_bytes in ("utf-16-le", start[1::2]), ("utf-16-be", start[::2]):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return encoding
    return None


def encoding_that_spells(names: list[str], path: Path) -> str:
    """UTF-8, unless one of `names` appears in the file only in some other encoding."""
    accented = [name for name in names if not name.isascii()]
    if not accented or is_utf8(path):
        return "utf-8-sig"
    for name in accented:
        if contains(path, name.encode(errors="replace")):
            continue
        for encoding in CODE_PAGES:
            spelling = name.encode(encoding, errors="replace")
            if b"?" not in spelling and contains(path, spelling):
                return encoding
    return "utf-8-sig"


def is_utf8(path: Path) -> bool:
    with path.open("rb") as file, suppress(UnicodeError):
        for block in blocks(file):
            (block + file.readline()).decode()
        return True
    return False


def contains(path: Path, spelling: bytes) -> bool:
    with path.open("rb") as file:
        return any(spelling in block + file.readline() for block in blocks(file))


def as_western(error: UnicodeError) -> tuple[str, int]:
    """Read bytes that are not UTF-8 as Western Windows writes them. Digits are safe either way."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


codecs.register_error("epilab-western", as_western)


def text_rows(path: Path, encoding: str, separator: str) -> Iterator[Row]:
    with path.open(encoding=encoding, errors="epilab-western") as text:
        yield from split_lines(text, separator)


def split_lines(text: Iterable[str], separator: str) -> Iterator[Row]:
    reader = csv.reader(text, delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            # A quoted cell may hold a line break, but one that holds whole rows has eaten them.
            if reader.line_num > line and any(holds_rows(cell, separator, cells) for cell in cells):
                raise csv.Error
            if len(cells) == 1 and separator != " ":  # a spreadsheet may quote a whole line
                cells = next(csv.reader([" ".join(cells[0].splitlines())], delimiter=separator), [])
            yield line, cells
            line = reader.line_num + 1
    except (csv.Error, UnicodeError):
        raise EpilabError(
            f'Line {line} cannot be split into cells. Look there for a quotation mark (") that '
            "is never closed, and check that the file is CSV, TSV or xlsx."
        ) from None


def holds_rows(cell: str, separator: str, cells: list[str]) -> bool:
    later_lines = cell.split("\n")[1:]
    dated = r"\d+[-/.]\d+[-/.]\d+|\d\d \w+ \d\d|\d{5}"
    return any(
        line.count(separator) >= max(len(cells) - 1, 1) and re.search(dated, line)
        for line in later_lines
    )


def evenness(sheet: Sheet) -> float:
    """How well a separator fits: the share of rows that it splits into equally many cells."""
    widths: Counter[int] = Counter()
    with suppress(EpilabError):  # it is raised again if this separator is chosen
        for _, cells in first_rows(sheet.rows()):
            widths[len(cells)] += 1
    usual = max((count for width, count in widths.items() if width > 1), default=0)
    last_resort = 1e-6 if sheet.separator == " " else 1
    return last_resort * usual / max(widths.total(), 1)
