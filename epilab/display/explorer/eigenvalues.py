"""Stability: eigenvalues in the complex plane, beside the largest real part against a slider."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...analysis.algebra.conservation import conserved
from ...analysis.disease_free import disease_free
from ...analysis.equilibria import equilibria
from ...analysis.matrices.linear_part import matrix_function
from ...analysis.matrices.round_off import eigenvalues_of, nudged
from ...model.errors import EpilabError
from ...model.model import Model
from ...model.numeric import compiled
from ..colours import equilibrium_looks
from .case import Case
from .live import Scene
from .picture import Data, mark, shape, shortened, style, written
from .sliders import Slider
from .stored import Position, coarse_sliders, models, packed

# The number of positions. An endemic state must be searched for, and takes far longer.
_BUDGETS = {"disease-free": 250, "endemic": 40, "all": 40}
_WIDE_SPREAD = 50  # the ratio of fast to slow beyond which a plain axis hides the slow eigenvalues


@dataclass(frozen=True)
class Point:
    """An equilibrium: the disease-free one is `number` 0, and the endemic ones count from 1.

    The largest comes first, as the smaller are those that come and go. `leading` is the rightmost
    eigenvalue, leaving out a zero for each of the model's `conserved` totals.
    """

    number: int
    jacobian: np.ndarray
    eigenvalues: np.ndarray
    leading: complex
    conserved: int
    size: str


def _point(model: Model, number: int, jacobian: np.ndarray, values: Any, size: str = "") -> Point:
    values = np.asarray(values, dtype=complex)
    zeros = np.flatnonzero(values == 0)
    count = min(len(conserved(model)), len(zeros), len(values) - 1) if zeros.size else 0
    return Point(number, jacobian, values, np.delete(values, zeros[:count])[0], count, size)


def eigenvalues(case: Case, at: str, discs: str | None) -> Scene:
    if not isinstance(at, str) or at not in _BUDGETS:
        raise EpilabError(f"`at` is {at!r:.60}. Give 'disease-free', 'endemic' or 'all'.")
    if discs not in (None, "rows", "columns"):
        raise EpilabError(f"`discs` is {discs!r:.60}. Give 'rows' or 'columns', or leave it out.")
    case.model._require_autonomous("A test of stability")
    sliders = coarse_sliders(case, _BUDGETS[at])
    start = tuple(slider.start for slider in sliders)
    find = _disease_free_finder(case) if at == "disease-free" else lambda x: _equilibria(x, at)
    found: dict[Position, list[Point]] = {}
    readouts, refusals = {}, {}
    for position, model in models(case, sliders):
        try:
            found[position], readouts[position] = find(model), case.read(model)
        except EpilabError as error:
            if position == start:
                raise
            found[position], readouts[position] = [], []
            refusals[position] = {"message": str(error)}

    view = _View(case.model, sliders, found, discs, at)
    pictures = {x: view.picture(x, readouts[x]) for x in found} | refusals
    where = {"disease-free": "the disease-free state", "endemic": "each endemic state"}
    words = f"the Jacobian at {where.get(at, 'each equilibrium')}"
    words += f", with Gershgorin's discs by {discs}" if discs else ""
    words += f", and their largest real part as {sliders[0].label} varies" if sliders else ""
    return Scene(
        sliders,
        packed(list(pictures.values())),
        pictures[start],
        caption=f"The eigenvalues of {words}.",
        alt=f"Points in the complex plane: the eigenvalues of {words}.",
    )


def _disease_free_finder(case: Case) -> Callable[[Model], list[Point]]:
    """It takes the state from its formulas wherever they give one, which is far quicker."""
    system, first = case.model._system, disease_free(case.model)
    jacobian = matrix_function(system, system.jacobian)
    rates = compiled(system, system.rates, "numpy")
    # With no births, the formulas hold the initial totals as numbers.
    formulas = None
    if first.formulas and (first.unique or all(x in case.model.parameters for x in case.names)):
        formulas = compiled(system, tuple(first.formulas.values()), "numpy")

    def find(model: Model) -> list[Point]:
        parameters = np.array(list(model.parameters.values()))
        with np.errstate(all="ignore"):
            if formulas:
                state = np.array(formulas(0.0, np.zeros(len(system.states)), parameters), float)
                turnover = np.abs(jacobian(state, parameters)) @ state
                is_still = np.abs(rates(0.0, state, parameters)) <= 1e-9 * turnover
            if not (formulas and (state >= 0).all() and is_still.all()):
                state = np.array(list(disease_free(model).values()), float)
        copies = np.array(
            [jacobian(*x) for x in zip(nudged(state), nudged(parameters, 1), strict=True)]
        )
        if not np.isfinite(copies).all():
            raise EpilabError("The Jacobian is undefined at this state. Try other values.")
        return [_point(model, 0, copies[0], eigenvalues_of(copies))]

    return find


def _equilibria(model: Model, at: str) -> list[Point]:
    found = equilibria(model)
    points = [
        _point(model, 0, x.jacobian, x.eigenvalues) for x in found if not x.endemic and at == "all"
    ]
    for number, x in enumerate((x for x in reversed(found) if x.endemic), 1):
        size = f" ({written(sum(x.state[name] for name in model.infected), 3)} infected)"
        points.append(_point(model, number, x.jacobian, x.eigenvalues, size))
    return points


class _View:
    """The axes and styles that all the positions share."""

    def __init__(
        self,
        model: Model,
        sliders: Sequence[Slider],
        found: dict[Position, list[Point]],
        discs: str | None,
        at: str,
    ) -> None:
        self.sliders, self.found, self.discs, self.at = sliders, found, discs, at
        points = [point for each in found.values() for point in each]
        self.most = max((point.number for point in points), default=0)
        self.looks = equilibrium_looks(self.most + 1)
        every = np.concatenate([[0], *(point.eigenvalues for point in points)])
        unit = f" (per {model.time_unit})" if model.time_unit else ""
        self.plane = {
            "x": _axis(f"Real part{unit}", every.real),
            "y": _axis("Imaginary part", every.imag),
        }
        if discs:  # a stretched axis would bend them
            self.plane = {
                key: {"label": x["label"], "include": [0]} for key, x in self.plane.items()
            }
        self.growth = _axis("Largest real part", (_largest(point) for point in points))
        self.traces: dict[Position, list[Data]] = {}

    def picture(self, position: Position, extra: list[tuple[str, str]]) -> Data:
        plane = [mark("zone", [0, None], [None, None], text="unstable"), mark("rule", x=0)]
        now, readouts = [], []
        for point in self.found[position]:
            look, name = self.style(point.number), self.name(point.number)
            if self.discs:
                centres, radii = _discs(point.jacobian, self.discs)
                place = (shortened(centres), [0] * len(radii))
                outline = {"colour": look["colour"]}
                if self.most:
                    outline = style(self.looks[point.number], f"discs, {name}")
                plane.append(mark("discs", *place, radius=shortened(radii), **outline))
                edge = (centres + radii).max()
                passed = edge < -1e-12 * radii.max()
                extra = [
                    *extra,
                    (f"Discs, {name}", "all left of the axis" if passed else "undecided"),
                ]
            values = point.eigenvalues
            plane.append(mark("points", shortened(values.real), shortened(values.imag), **look))
            now.append(mark("points", position[:1], shortened([_largest(point)]), **look))
            readouts.append((name.capitalize() + point.size, _verdict(point)))
        if self.at != "disease-free" and not any(x.number for x in self.found[position]):
            readouts.append(("Endemic state", "none found"))
        panels: list[Data] = [self.plane | {"marks": plane, "round": bool(self.discs)}]
        if self.sliders:
            marks = [*self.trace(position[1:]), mark("rule", x=position[0]), *now]
            panels.append({"x": self.sliders[0].axis(), "y": self.growth, "marks": marks})
        return {"panels": panels, "readouts": readouts + extra}

    def trace(self, others: Position) -> list[Data]:
        """The largest real parts along the first slider, with the `others` held."""
        if others not in self.traces:
            marks = [mark("zone", [None, None], [0, None], text="unstable"), mark("rule", y=0)]
            along = [(x[0], p) for x, each in self.found.items() if x[1:] == others for p in each]
            for number in sorted({point.number for _, point in along}):
                xs, ys = zip(
                    *((x, _largest(p)) for x, p in along if p.number == number), strict=True
                )
                # Dots, since a line would join equilibria that lie on different branches.
                size = 2.8 if self.most else 1.6  # large enough to show their shapes
                marks.append(mark("points", xs, shortened(ys), **self.style(number), size=size))
            self.traces[others] = marks
        return self.traces[others]

    def name(self, number: int) -> str:
        return "disease-free" if number == 0 else "endemic" + f" {number}" * (self.most > 1)

    def style(self, number: int) -> Data:
        return {"colour": self.looks[number].colour, "label": self.name(number), **shape(number)}


def _largest(point: Point) -> float:
    return float(point.leading.real)


def _verdict(point: Point) -> str:
    leading = point.leading
    word = "undecided" if leading.real == 0 else "stable" if leading.real < 0 else "unstable"
    wave = f" ± {written(abs(leading.imag), 3)}i" if leading.imag else ""
    word += " at fixed totals" if point.conserved and leading.real < 0 else ""
    return f"{word}; rightmost {written(leading.real, 3)}{wave}"


def _discs(jacobian: np.ndarray, by: str) -> tuple[np.ndarray, np.ndarray]:
    others = np.abs(jacobian) * (1 - np.eye(len(jacobian)))
    return np.diag(jacobian), others.sum(axis=1 if by == "rows" else 0)


def _axis(label: str, values: Iterable[float]) -> Data:
    """An axis for all `values`, which is logarithmic away from 0 if their sizes differ much."""
    every: Any = np.array([0, *values])
    low, high, sizes = float(every.min()), float(every.max()), np.abs(every[every != 0])
    if not sizes.size:
        return {"label": label, "limits": (-1, 1)}
    # Sizes near 0 come and go as an eigenvalue crosses. Those that stay small set the scale.
    slow = float(np.quantile(sizes, 0.08))
    if sizes.max() > _WIDE_SPREAD * slow:
        knee = 10.0 ** math.floor(math.log10(slow) + 1e-9)
        limits = (min(1.8 * low, -12 * knee), max(1.8 * high, 12 * knee))
        return {"label": label, "scale": "signed", "knee": knee, "limits": shortened(limits)}
    width = high - low
    return {"label": label, "limits": shortened((low - 0.1 * width, high + 0.1 * width))}
