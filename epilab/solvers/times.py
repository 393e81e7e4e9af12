"""The times at which a solution is wanted, and the changes scheduled along the way."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..model.errors import EpilabError
from ..model.names import by_name
from ..model.parameter import valid_number

MAX_TIMES = 2_000_000
MAX_VALUES = 200_000_000  # samples × output times × compartments: 1.6 GB
_INTERVALS = 500


def output_times(times: Any) -> np.ndarray:
    """An increasing array of times. An end time alone gives 500 to 1,250 round steps from 0."""
    if not isinstance(times, list | tuple | range) and np.ndim(times) == 0:
        end = valid_number(times, "The end time")
        if end < 1e-300:
            raise EpilabError("The end time is 0. Give a positive one, or an array of times.")
        decade = 10.0 ** math.floor(math.log10(end / _INTERVALS))
        step = max(size * decade for size in (0.5, 1, 2, 5) if size * decade <= end / _INTERVALS)
        # Rounded, so that day 30 is exactly 30.
        steps = np.round(np.arange(math.ceil(end / step - 1e-9)) * (step / decade), 1)
        return np.append(steps * decade if decade >= 1 else steps / round(1 / decade), end)
    if len(times) > MAX_TIMES:
        raise EpilabError(
            f"`times` has {len(times):,} entries, and the limit is {MAX_TIMES:,}. Ask for fewer."
        )
    try:
        kind: str = np.asarray(times).dtype.kind
        array = np.array(times, dtype=float)
    except (TypeError, ValueError):
        kind = "unreadable"
    if kind not in "iufO" or array.ndim != 1 or array.size == 0 or not np.isfinite(array).all():
        raise EpilabError("`times` must be an end time, or a flat list of finite numbers.")
    if array[0] < 0:
        raise EpilabError(f"`times` starts at {array[0]:g}. A run starts at 0: give later times.")
    for at in np.flatnonzero(array[1:] <= array[:-1])[:1]:
        raise EpilabError(
            f"`times` is out of order: {array[at + 1]:g} follows {array[at]:g}. "
            "Sort the times and remove repeats."
        )
    return array


def check_room(values: int) -> None:
    """Refuse a result too large to hold, before any of it is made."""
    if values > MAX_VALUES:
        raise EpilabError(
            f"The result would hold {values:,} numbers, and the limit is {MAX_VALUES:,}. "
            "Ask for fewer times or samples."
        )


def schedule(changes: Any) -> list[tuple[float, dict[str, Any]]]:
    """The (time, values) pairs of `changes`, in order of time."""
    if changes is None:
        return []
    if not isinstance(changes, Mapping):
        raise EpilabError("`changes` must map times to values, as in {30: {'beta': 0.1}}.")
    pairs = (
        (valid_number(time, "The time of a change"), by_name(values, f"changes[{time!r}]"))
        for time, values in changes.items()
    )
    return sorted(pairs, key=lambda pair: pair[0])
