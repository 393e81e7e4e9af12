"""A file past a limit is refused before it is loaded, and one within the limits is read."""

import pytest

import epilab as el
from epilab.data.limits import MEGABYTE, count_lines
from tests.capped import refusal_under_caps
from tests.data.oversized import REFUSALS, days


@pytest.mark.parametrize("name", REFUSALS)
def test_a_file_past_a_limit_is_refused_under_caps(name):
    setup, code, words = REFUSALS[name]
    assert words in refusal_under_caps(code, setup)


@pytest.mark.parametrize("ending", [b"\n", b"\r", b"\r\n"])
@pytest.mark.parametrize("finished", [True, False])
def test_lines_are_counted_however_they_end(ending, finished):
    text = ending.join([b"x" * 700_000] * 4) + ending * finished
    assert count_lines(text[at : at + MEGABYTE] for at in range(0, len(text), MEGABYTE)) == 4


def test_the_widest_span_of_dates_is_read(write):
    with pytest.warns(UserWarning, match="Gaps"):
        cases = el.read_cases(write(["date,new cases", "1500-01-01,1", "2199-12-31,2"]))
    assert (len(cases), cases.sum()) == (700 * 365 + 170, 3)  # with 170 leap days


def test_columns_that_are_not_used_do_not_count(write, monkeypatch):
    monkeypatch.setattr("epilab.data.limits.MAX_CELLS", 2 * 11)
    rows = [f"{day},5,1,2" for day in days(10)]
    assert el.read_cases(write(["date,new cases,deaths,tests", *rows])).sum() == 50
