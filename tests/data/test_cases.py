"""Every way of writing one small table gives the same series, or a refusal that helps."""

import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest

import epilab as el

DAYS = pd.date_range("2021-01-25", periods=10)
COUNTS = [950, 1200, 1100, 15300, 870, 2400, 1234567, 3000, 990, 1500]
CLEAN = [f"{day:%Y-%m-%d},{count}" for day, count in zip(DAYS, COUNTS, strict=True)]


def table(header="date,new_cases", date="{:%Y-%m-%d}", count="{}", row="{},{}"):
    spell = count if callable(count) else count.format
    pairs = zip(DAYS, COUNTS, strict=True)
    return [header, *(row.format(date.format(day), spell(number)) for day, number in pairs)]


def assert_clean(cases):
    assert list(cases.index) == list(DAYS)
    assert list(cases) == COUNTS


def workbook(path, **contents):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in contents.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


ROWS = [["Date", "New cases"], *zip(DAYS.to_pydatetime(), COUNTS, strict=True)]


@pytest.mark.parametrize(
    "date",
    [
        "{:%d/%m/%Y}", "{:%m/%d/%y}", "{:%d.%m.%y}", "{:%y-%m-%d}", "{:%Y/%m/%d}", "{:%Y%m%d}",
        "{:%d %B %Y}", "{:%d-%b-%y}", "{:%d%b%Y}", '"{:%b %d, %Y}"', '"{:%A, %dth of %B %Y}"',
        "{:%Y-%m-%dT23:30:00-05:00}", "{:%m/%d/%Y 12:00:00 AM}", "{:%Y-%m-%d 00:00:00+00}",
        "{0.year}年{0.month}月{0.day}日", "{:%Y. %m. %d.}",
    ],
)  # fmt: skip
def test_date_spellings(write, date):
    assert_clean(el.read_cases(write(table(date=date))))


def test_spreadsheet_day_numbers(write):
    rows = [f"{44221 + day},{count}" for day, count in enumerate(COUNTS)]
    assert_clean(el.read_cases(write(["Date,New cases", *rows])))
    across = [",".join(cells) for cells in zip(*(row.split(",") for row in rows), strict=True)]
    assert_clean(el.read_cases(write([f"Country,{across[0]}", f"X,{across[1]}"])))


@pytest.mark.parametrize(
    "count",
    [
        "{:,}",
        "{:.1f}",
        "{:.6e}",
        "{:,.2f}",
        "+{}",
        lambda number: f"{number:,}".replace(",", "."),
        lambda number: f"{number:,}".replace(",", "\N{NARROW NO-BREAK SPACE}"),
        lambda number: f"{number:,}".replace(",", "'"),
        lambda number: f"{number:,}".replace(",", ".") + ",0",
        lambda number: f"{number:,}".replace("1,234,", "12,34,"),
    ],
)
def test_number_formats(write, count):
    assert_clean(el.read_cases(write(table("date;new_cases", count=count, row="{};{}"))))


@pytest.mark.parametrize("mark", ".,")
def test_three_digits_after_a_mark_are_thousands(write, mark):
    path = write(["date;new cases", f"2021-01-01;1{mark}234", "2021-01-02;987"])
    assert list(el.read_cases(path)) == [1234, 987]


def test_three_decimals_in_an_average_are_decimals(write):
    path = write(["date,new_cases_smoothed", "2021-01-01,1.286", "2021-01-02,100"])
    with pytest.warns(UserWarning, match="not whole"):
        assert list(el.read_cases(path, column="new_cases_smoothed")) == [1.286, 100]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
@pytest.mark.parametrize("separator", [",", ";", "\t", "|"])
def test_encodings_and_separators(write, encoding, separator):
    lines = table("date,new_cases,country", row="{},{},Côte d’Ivoire")
    text = "\r\n".join(lines).replace(",", separator)
    assert_clean(el.read_cases(write(text, encoding=encoding), "cote d'ivoire"))


@pytest.mark.parametrize(("name", "encoding"), [("Москва", "cp1251"), ("東京都", "cp932")])
def test_a_code_page_is_told_from_the_region(write, name, encoding):
    lines = table("date,new_cases,region", row="{},{}," + name)
    assert_clean(el.read_cases(write(lines, encoding=encoding), name))


@pytest.mark.parametrize(
    "lines",
    [
        ["Cases in Ruritania", "", "date,new_cases", *CLEAN],
        ["Exported,2021-03-01", "Source,The ministry", "", "date,new_cases", *CLEAN],
        ["# from 2021-01-25, by day, all ages", "date,new_cases", *CLEAN],
        ["sep=,", "DATE , New Cases ", *CLEAN],
        ["date,new_cases", "(day),(people)", *CLEAN],
        ["date,new_cases", "#date,#affected+infected", *CLEAN],
        ["date,new_cases", *CLEAN[:4], "", ",", "date,new_cases", *CLEAN[4:]],
        ["date,new_cases", *CLEAN, f"Total,{sum(COUNTS)}", "", "Source: a, b, c"],
        ["date,new_cases", *CLEAN[::-1]],
        ["date,cases", *CLEAN],
        ["date,influenza", *CLEAN],
        [",cases", *CLEAN],
        CLEAN,
        [line.replace(",", "   ") for line in ["date,cases", *CLEAN]],
        [",date,ill", *(f"{row},{line}" for row, line in enumerate(CLEAN))],
        table("year,month,day,cases", date="{0.year},{0.month},{0.day}"),
        table("year,date,cases", date="{0.year},{0:%d %b}"),
        table("date,checked,new_cases", date="{0:%Y%m%d},3/15/2021"),
        table("date,incidence,cases", row="{},1.5,{}"),
        table("date,weekly_cases,new_cases", row="{},1,{}"),
        [f'"{line}"' for line in ["date,cases", *CLEAN]],
        table("updated,day,new_cases", row="2021-03-01,{},{}"),
        table("date,deaths,new_cases_smoothed,new_cases_per_million,new_cases", row="{},1,2,3,{}"),
        table("date,newCasesBySpecimenDate,cumCasesBySpecimenDate", row="{},{},7"),
        table("date,cases,notes", row='{},{},"two\nlines, and a comma"'),
        ["date,Cases,,Deaths,", ",New,Total,New,Total", *(line + ",1,2,3" for line in CLEAN)],
        ["date," + ",".join(DAYS.strftime("%Y-%m-%d")), "cases," + ",".join(map(str, COUNTS))],
    ],
)
def test_layouts(write, lines):
    assert_clean(el.read_cases(write(lines)))


def test_workbook_with_notes_and_an_offset_table(tmp_path):
    rows = [["A title"], [], *([None, *row] for row in ROWS)]
    assert_clean(el.read_cases(workbook(tmp_path / "a.xlsx", Notes=[["Read me"]], Data=rows)))


def test_a_workbook_number_with_three_decimals_is_not_thousands(tmp_path):
    rows = [ROWS[0], [DAYS[0], 1.234], [DAYS[1], 100]]
    with pytest.warns(UserWarning, match="not whole"):
        assert list(el.read_cases(workbook(tmp_path / "a.xlsx", Data=rows))) == [1.234, 100]


def test_two_tables_in_a_workbook(tmp_path):
    path = workbook(tmp_path / "a.xlsx", North=ROWS[:4], South=ROWS)
    with pytest.raises(el.EpilabError, match="'North', 'South'.*sheet="):
        el.read_cases(path)
    assert_clean(el.read_cases(path, sheet="south"))
    assert_clean(el.read_cases(path, "South"))


def test_dates_half_swapped_by_a_spreadsheet_are_refused(tmp_path):
    rows = [["30/01/2021", 5], ["31/01/2021", 3], [datetime.date(2021, 1, 2), 8]]
    with pytest.raises(el.EpilabError, match="line 4 .* swapped"):
        el.read_cases(workbook(tmp_path / "a.xlsx", Data=[["date", "new cases"], *rows]))


def test_day_against_month(write):
    path = write(["date,new_cases", "01/02/2021,5", "02/02/2021,7"])
    with pytest.raises(el.EpilabError, match="1 February 2021 or 2 January 2021.*dayfirst=True"):
        el.read_cases(path)
    assert el.read_cases(path, dayfirst=True)["2021-02-01"] == 5


def test_a_column_of_months_settles_day_against_month(write):
    path = write(["date,month,new_cases", "01/02/2021,2,5", "02/02/2021,2,7"])
    assert el.read_cases(path)["2021-02-01"] == 5


def test_two_columns_of_dates(write):
    path = write(["onset,report,new cases", "2021-01-01,2021-01-04,5", "2021-01-02,2021-01-05,7"])
    with pytest.raises(el.EpilabError, match="'onset', 'report'.*date_column="):
        el.read_cases(path)
    assert el.read_cases(path, date_column="report")["2021-01-04"] == 5


@pytest.mark.parametrize(
    "lines",
    [
        ["week,new cases", "2020-W53,5", "2021-W01,7"],
        ["year_week,new cases", "2020-53,5", "2021-01,7"],
        ["Year,Week,new cases", "2020,53,5", "2021,1,7"],
        ["week start,week end,new cases", "2020-12-28,2021-01-03,5", "2021-01-04,2021-01-10,7"],
    ],
)
def test_weeks_are_dated_by_their_last_day(write, lines):
    cases = el.read_cases(write(lines))
    assert cases.to_dict() == {pd.Timestamp("2021-01-03"): 5, pd.Timestamp("2021-01-10"): 7}
    assert cases.attrs["period"] == "week"


def test_gaps_and_corrections_are_kept_and_reported(write):
    path = write(["date,new_cases", "2021-01-01,5", "2021-01-02,n/a", "2021-01-04,-2"])
    with pytest.warns(UserWarning, match="NaN: 2021-01-02, 2021-01-03.*kept: 2021-01-04"):
        cases = el.read_cases(path)
    np.testing.assert_array_equal(cases, [5, np.nan, np.nan, -2])
    assert (cases.attrs["column"], cases.attrs["differenced"]) == ("new_cases", False)


def test_running_totals_lose_no_cases_across_a_gap(write):
    path = write(["date,total_cases", "2021-01-01,100", "2021-01-02,110", "2021-01-04,150"])
    with pytest.warns(UserWarning, match="includes the gap's cases: 2021-01-04"):
        cases = el.read_cases(path)
    np.testing.assert_array_equal(cases, [np.nan, 10, np.nan, 40])
    assert cases.attrs["differenced"]


def test_rising_counts_under_a_plain_name(write):
    days = pd.date_range("2021-01-01", periods=40)
    lines = ["date,cases", *(f"{day.date()},{n * n}" for n, day in enumerate(days))]
    with pytest.warns(UserWarning, match="taken as running totals"):
        assert list(el.read_cases(write(lines)))[:4] == [0, 1, 3, 5]
    with pytest.raises(el.EpilabError, match="cumulative=True"):
        el.read_cases(write(lines[:8]))
    assert list(el.read_cases(write(lines[:5]), cumulative=False)) == [0, 1, 4, 9]


def test_johns_hopkins_layout_is_running_totals_even_with_a_correction(write):
    lines = ["Country/Region,1/22/20,1/23/20,1/24/20,1/25/20", "X,0,15,14,20"]
    with pytest.warns(UserWarning, match="suggests that it counts deaths.*Negative"):
        assert list(el.read_cases(write(lines, "time_series_deaths.csv"))) == [0, 15, -1, 6]


def test_a_running_total_beside_them_shows_that_rising_counts_are_new(write):
    lines = ["date,cases,total cases", "2021-01-01,1,1", "2021-01-02,2,3", "2021-01-03,4,7"]
    assert list(el.read_cases(write(lines))) == [1, 2, 4]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["date,cases", *CLEAN[:3], "2021-01-28,12x", *CLEAN[4:]], "'12x' on line 5"),
        (["date,cases", "", *CLEAN[:3], "2021-01-28,inf"], "'inf' on line 6"),
        (["date,cases", *CLEAN[:3], "2021-01-28,1,530"], "Line 5 has more cells"),
        (["date,cases", *CLEAN[:3], "2021-02-30,4"], "'2021-02-30' on line 5 is not a date"),
        (["date,cases", "2021-01-42,4", *CLEAN], "'2021-01-42' on line 2 is not a date"),
        (["date,cases", *CLEAN[:3], "soon,4", *CLEAN[4:]], "'soon' on line 5"),
        (["date,cases", *CLEAN[:3], ",4", *CLEAN[4:]], "'' on line 5"),
        (["date,cases", *CLEAN, "2021-01-25,4"], "2021-01-25 has different counts on lines 2, 12"),
        (["date,cases", *CLEAN[:3], '2021-01-28,"4', *CLEAN[4:]], "Line 5 .* quotation mark"),
        (["date,cases", "13/01/2021,1", "01/14/2021,2"], "line 3 .* day first.* line 2"),
        (["date,new cases", "2021-01-01,1.000", "2021-01-02,2.500"], "could be 1 or 1000"),
        (table("date,new local cases,new imported cases", row="{},{},1"), "choices.*column="),
        (table("date,deaths"), "'deaths'.*column="),
        (table("date,active cases"), "'active cases'.*column="),
        (table("date,total cases"), "falls 4 times.*cumulative="),
        (["day,cases", "1,5", "2,7"], "No table of dates"),
        (["date,name", "2021-01-01,Ann", "2021-01-01,Bo"], "not a row for each case"),
        (["country,1/30/21,1/31/21,1/32/21", "A,1,2,3"], "'1/32/21' on line 1"),
        (["country,1/30/21,1/31/21,1/31/21", "A,1,2,3"], "heads more than one column"),
        ([""], "empty"),
        (["<!DOCTYPE html>", "<p>Not found"], "web page"),
    ],
)
def test_refusals(write, lines, message):
    with pytest.raises(el.EpilabError, match=f"^cases.csv: .*{message}"):
        el.read_cases(write(lines))


def test_bad_arguments(write, tmp_path):
    path = write(table())
    with pytest.raises(el.EpilabError, match="Did you mean 'new_cases'"):
        el.read_cases(path, column="new_case")
    with pytest.raises(el.EpilabError, match="dayfirst must be"):
        el.read_cases(path, dayfirst="no")
    with pytest.raises(el.EpilabError, match="no such file"):
        el.read_cases(tmp_path / "absent.csv")
