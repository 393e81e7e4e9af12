"""A job past a limit is refused before it begins, so with little memory and little time."""

import re

import pytest

from tests.capped import refusal_under_caps
from tests.oversized import JOBS


@pytest.mark.parametrize("name", JOBS)
def test_too_large_a_job_is_refused_under_caps(name):
    setup, code, words = JOBS[name]
    assert re.search(words, refusal_under_caps(code, setup))


def test_the_cap_on_memory_binds():
    with pytest.raises(AssertionError, match="MemoryError"):
        refusal_under_caps("np.ones(10**8); el.Model('')")
