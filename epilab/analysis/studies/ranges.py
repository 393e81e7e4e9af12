"""Read the range over which a study varies a value, and how many values it takes."""

from numbers import Integral
from typing import Any

from ...model.errors import EpilabError
from ...model.model import Model
from ...model.parameter import valid_number
from ...solvers.samples import valid_range


def read_range(model: Model, name: str, given: Any) -> tuple[float, float]:
    """A pair (low, high) of valid values for `name`."""
    ends = given.tolist() if hasattr(given, "tolist") else given
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise EpilabError(
            f"The range of {name!r} is {given!r:.60}. Give a pair (low, high), such as (0, 0.5)."
        )
    valid = valid_range(model, name)
    low, high = (valid_number(end, f"An end of the range of {name!r}", valid) for end in ends)
    if not low * (1 + 1e-9) < high:
        raise EpilabError(
            f"The range of {name!r} runs from {low:g} to {high:g}. Give a pair (low, high), with "
            "the low end below the high one."
        )
    return low, high


def whole_number(given: Any, argument: str, least: int) -> int:
    if isinstance(given, bool) or not isinstance(given, Integral) or int(given) < least:
        raise EpilabError(f"`{argument}` is {given!r:.40}. Give a whole number, {least} or more.")
    return int(given)
