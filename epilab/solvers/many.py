"""Share out many samples between the batch method and LSODA."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..model.errors import EpilabError
from ..model.system import System
from .accuracy import has_corners, is_timed, landmarks, longest_step, tightened
from .batch import FEWEST_SAMPLES, integrate
from .batch_rates import BatchRates
from .lsoda import solve
from .progress import with_progress
from .rate_functions import Rates

_TOLERANCE, _SHORT_RUN, _TIGHTEST = 6e-8, 120, 1e-11

# A state of this many numbers stays in the processor's cache.
_BATCH_STATE, _SMALLEST_BATCH = 16_000, 500


class SampleFailed(EpilabError):
    """The run of one sample failed."""

    sample = 0


def solve_many(
    system: System,
    rates: Rates,
    parameters: Sequence[Any],
    start: np.ndarray,
    times: np.ndarray,
) -> np.ndarray:
    """The paths, indexed by (sample, time, compartment), from a column of `start` each.

    A parameter is a number, or an array with an entry for each sample. `times` are shared, or are a
    row of evenly spaced times for each sample.
    """
    (size, count), length = start.shape, times.shape[-1]
    paths = np.empty((count, length, size))
    most = max(_BATCH_STATE // size, _SMALLEST_BATCH)
    # The estimate of a step's error assumes smooth rates, and can be far too low at a corner.
    usual = _TIGHTEST if is_timed(rates) or has_corners(rates) else _TOLERANCE
    alone: list[int] = []

    def together(rows: np.ndarray, tolerance: float) -> np.ndarray:
        steps = np.full(len(rows), -1)
        if len(rows) >= FEWEST_SAMPLES:
            steps = _as_batch(system, rates, parameters, start, times, tolerance, paths, rows)
        alone.extend(rows[steps < 0].tolist())
        return steps

    for rows in with_progress(np.array_split(np.arange(count), -(-count // most)), "Solving"):
        steps = together(rows, usual)
        if steps.max() > _SHORT_RUN and usual > _TIGHTEST:
            tight = max(tightened(usual, _SHORT_RUN, steps.max()), _TIGHTEST)
            together(rows[steps > _SHORT_RUN], tight)

    for sample in with_progress(sorted(alone), "Solving one by one"):
        values = [float(x) for x in _chosen(parameters, sample)]
        own_times = times if times.ndim == 1 else times[sample]
        try:
            paths[sample] = solve(system, rates, values, start[:, sample], own_times)
        except EpilabError as error:
            failure = SampleFailed(str(error))
            failure.sample = sample
            raise failure from None
    return paths


def _chosen(parameters: Sequence[Any], samples: np.ndarray | int) -> list[Any]:
    return [x[samples] if np.ndim(x) else x for x in parameters]


def _as_batch(
    system: System,
    rates: Rates,
    parameters: Sequence[Any],
    start: np.ndarray,
    times: np.ndarray,
    tolerance: float,
    paths: np.ndarray,
    rows: np.ndarray,
) -> np.ndarray:
    """Solve the samples in `rows` by the batch method: see `integrate`."""
    start = start.take(rows, axis=1)
    # NumPy's numbers give NaN where Python's would raise, and LSODA then explains the failure.
    parameters = [np.asarray(x, dtype=float)[()] for x in _chosen(parameters, rows)]
    function = BatchRates(system, rates, parameters)
    marks = np.empty((0, start.shape[1]))
    for mark in landmarks(system, rates, parameters):
        marks = np.vstack([marks, np.broadcast_to(mark, start.shape[1])])
    if times.ndim == 1:
        # A step samples the rates at points no more than a quarter of its length apart.
        longest = 4 * longest_step(rates, times)
        return integrate(function, parameters, start, times, tolerance, longest, marks, paths, rows)

    def on_own_clock(
        s: np.ndarray, state: np.ndarray, values: Sequence[Any], h: np.ndarray, out: np.ndarray
    ) -> None:
        """With t = first + span·s, every sample runs from s = 0 to 1."""
        *values, first, span = values
        function(first + span * s, state, values, span * h, out)

    first, span = times[rows, 0], np.ptp(times[rows], axis=1)
    with np.errstate(all="ignore"):
        marks = (marks - first) / span
    clock = np.linspace(0, 1, times.shape[1])
    longest = 1 / len(clock) if is_timed(rates) else np.inf
    own = [*parameters, first, span]
    return integrate(on_own_clock, own, start, clock, tolerance, longest, marks, paths, rows)
