"""Files just past each of the reader's limits, for the tests and the benchmark."""

import datetime
import io
import zipfile

import openpyxl


def days(count):
    return [str(datetime.date(1970, 1, 1) + datetime.timedelta(day)) for day in range(count)]


def text(path, header, row, rows, last=""):
    with open(path, "w", newline="") as file:
        file.write(header)
        for done in range(0, rows, 100):
            file.write(row * min(100, rows - done))
        file.write(last)


def workbook(path, rows):
    """A workbook of one sheet. `rows` maps each row's number to its text by column letter."""

    def xml(line, cells):
        cell = '<c r="{}{}" t="inlineStr"><is><t>{}</t></is></c>'
        return f'<row r="{line}">{"".join(cell.format(x, line, cells[x]) for x in cells)}</row>'

    empty, member = io.BytesIO(), "xl/worksheets/sheet1.xml"
    openpyxl.Workbook().save(empty)
    with zipfile.ZipFile(empty) as old, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new:
        for name in set(old.namelist()) - {member}:
            new.writestr(name, old.read(name))
        new.writestr(
            member,
            '<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
            '<dimension ref="A1"/><sheetData>'
            + "".join(xml(line, cells) for line, cells in rows.items())
            + "</sheetData></worksheet>",
        )


def large_file(path):
    with open(path, "wb") as file:
        file.truncate(251_000_000)


def one_huge_line(path):
    with open(path, "wb") as file:
        file.truncate(240_000_000)


def late_long_line(path):
    text(path, "date,cases\n", "2021-01-01,5\n", 1_000_000, last="1," * 500_000)


def many_lines(path):
    text(path, "date,cases\r\n", "2021-01-01,5\r\n", 5_000_000)


def many_columns(path):
    text(path, "", "1;" * 400_000 + "\n", 30)


def wide_table(path):
    text(path, ",".join(["country", *days(19_000)]) + "\n", "A" + ",1" * 19_000 + "\n", 1_100)


def long_table(path):
    text(path, "date,country,state,county,cases\n", "2021-01-01,A,B,C,5\n", 4_100_000)


def many_parts(path):
    rows = "".join(f"{day},A,5\n{day},place {at},5\n" for at, day in enumerate(days(4_500)))
    text(path, "date,country,cases\n", rows, 1)


def far_date(path):
    text(path, "date,cases\n", "2021-01-01,5\n2021-01-02,3\n9999-12-31,4\n", 1)


def workbook_that_swells(path):
    workbook(path, {})
    with (
        zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/worksheets/sheet2.xml", "w") as member,
    ):
        for _ in range(101):
            member.write(bytes(1_000_000))


def wide_workbook(path):
    header = {openpyxl.utils.get_column_letter(at): x for at, x in enumerate(days(2_000), start=2)}
    workbook(path, {1: header} | {line: {"A": "X", "B": 5} for line in range(2, 10_100)})


def workbook_with_far_cells(path):
    rows = {line: {"A": day, "B": 5} for line, day in enumerate(days(2_000), start=2)}
    for line in range(400, 2_000):
        rows[line]["XFD"] = "note"
    workbook(path, {1: {"A": "date", "B": "cases"}} | rows)


def workbook_with_a_far_row(path):
    row = {"A": "2021-01-01", "B": 5}
    workbook(path, {1: {"A": "date", "B": "cases"}, 2: row, 1_000_000_000: row})


_WORDS = {
    large_file: "limit is 250 MB",
    one_huge_line: "Line 1 is too long",
    late_long_line: "Line 1000002 is too long",
    many_lines: "limit is 5,000,000 lines",
    many_columns: "limit is 20,000 columns",
    wide_table: "1,101 lines of 19,001",
    long_table: "4,100,001 lines of 5",
    many_parts: "4,501 parts to add up on 4,500 dates",
    far_date: "a year from 1500 to 2199",
    workbook_that_swells: "limit is 100 MB",
    wide_workbook: "10,099 lines of 2,001",
    workbook_with_far_cells: "2,001 lines of 16,384",
    workbook_with_a_far_row: "limit is 1,048,576 lines",
}
_SETUP = """
import tempfile
from tests.data import oversized
folder = tempfile.TemporaryDirectory()
path = folder.name + "/cases"
oversized.{}(path)
"""
# By name: the setup and the code for tests/capped.py, and words that the refusal must hold.
REFUSALS = {
    write.__name__.replace("_", " "): (
        _SETUP.format(write.__name__),
        "el.read_cases(path, 'all')",
        words,
    )
    for write, words in _WORDS.items()
}
