"""What is to be solved: the times, the totals, and the stretches between scheduled changes."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import sympy as sp

from ..model.errors import EpilabError
from ..model.model import Model, require_model
from ..model.names import by_name
from .curves import Stretch
from .samples import stored_name
from .times import check_room, output_times, schedule


class Plan:
    """The arguments that `simulate` and `ensemble` share, checked before any work is done."""

    def __init__(
        self, model: Model, times: Any, changes: Any, totals: Any, samples: int = 1
    ) -> None:
        require_model(model)
        self.times = output_times(times)
        self.totals = read_totals(model, totals)
        self.rates = (*model._system.rates, *self.totals.values())
        scheduled = schedule(changes)
        # Each change keeps a state of its own, and one at each end of its stretch.
        check_room(samples * len(self.rates) * (len(self.times) + 3 * len(scheduled)))
        self.start = np.array([*model.initial.values(), *[0.0] * len(self.totals)])
        stages = [(0.0, model, list[str]())]
        for time, values in scheduled:
            changed = [stored_name(model, name) for name in values]
            stages.append((time, stages[-1][1].with_values(values), changed))
        self._stages = [stage for stage in stages if stage[0] <= self.times[-1]]

    def follow(
        self,
        advance: Callable[[Stretch, np.ndarray], np.ndarray],
        state: np.ndarray,
        varied: Mapping[str, np.ndarray],
    ) -> tuple[np.ndarray, tuple[Stretch, ...]]:
        """The whole path, which ends in the axes (time, compartment), and its stretches.

        `advance` solves one stretch. It starts afresh at each change, or it could step right over a
        short one.
        """
        stretches, pieces = [], []
        ends = [*(stage[0] for stage in self._stages[1:]), np.inf]
        for (start, model, changed), end in zip(self._stages, ends, strict=True):
            state = state.copy()
            for name in changed:
                if name in model.compartments:
                    state[model.compartments.index(name)] = model.initial[name]
            varied = {name: values for name, values in varied.items() if name not in changed}
            stretches.append(Stretch(start, model, state, varied))

            inside = self.times[slice(*self.times.searchsorted([start, end]))]
            times = np.concatenate([[start], inside, [min(end, self.times[-1])]])
            path = advance(stretches[-1], times)
            pieces.append(path[..., 1:-1, :])
            state = path[..., -1, :].T
        return np.concatenate(pieces, axis=-2) if pieces[1:] else pieces[0], tuple(stretches)


def read_totals(model: Model, totals: Mapping[str, str] | None) -> dict[str, sp.Expr]:
    """The rate behind each named total."""
    named = {} if totals is None else by_name(totals, "totals")
    for name in named:
        if name in model._system.symbols:
            raise EpilabError(f"The model already has a {name!r}. Give the total another name.")
    return {name: model.quantity(rate) for name, rate in named.items()}
