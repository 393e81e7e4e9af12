"""The largest files that are read. Each limit is checked before a table is built."""

from collections.abc import Iterable

from ..model.errors import EpilabError

MEGABYTE = 1_000_000
MAX_FILE_BYTES = 250 * MEGABYTE
MAX_UNPACKED_BYTES = 100 * MEGABYTE
MAX_LINES = 5_000_000
MAX_WORKBOOK_LINES = 1_048_576  # Excel's own
MAX_COLUMNS = 20_000
MAX_CELLS = 20_000_000


def check_bytes(size: int, most: int, subject: str, remedy: str) -> None:
    if size > most:
        raise EpilabError(
            f"{subject} {size / MEGABYTE:.0f} MB, and the limit is {most // MEGABYTE} MB. {remedy}."
        )


def check_lines(lines: int, most: int = MAX_LINES) -> None:
    if lines > most:
        raise EpilabError(f"The limit is {most:,} lines. Save the rows you need on their own.")


def check_columns(line: int, columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise EpilabError(
            f"Line {line} has {columns:,} cells, and the limit is {MAX_COLUMNS:,} columns. "
            "Save the columns you need on their own."
        )


def check_cells(lines: int, columns: int) -> None:
    if lines * columns > MAX_CELLS:
        raise EpilabError(
            f"The limit is {MAX_CELLS:,} cells of dates, names and counts, and there are "
            f"{lines:,} lines of {columns:,}. Save the rows you need in a smaller file."
        )


def count_lines(blocks: Iterable[bytes]) -> int:
    """The lines in a text that comes a megabyte at a time. None may be longer than that."""
    feeds = returns = 0  # a line may end with either, or with both
    unfinished = 0  # the length of the line that the last block ended in
    for block in blocks:
        alike = block.replace(b"\r", b"\n")
        first_end = alike.find(b"\n")
        if unfinished + (first_end if first_end >= 0 else len(block)) >= MEGABYTE:
            raise EpilabError(
                f"Line {max(feeds, returns) + 1} is too long for a table: the limit is 1 MB. "
                "Is the file CSV, TSV or xlsx?"
            )
        unfinished = len(block) - 1 - alike.rfind(b"\n")
        feeds += block.count(b"\n")
        returns += block.count(b"\r")
        check_lines(max(feeds, returns))
    lines = max(feeds, returns) + (unfinished > 0)
    check_lines(lines)
    return lines
