"""R0 by route, and eigenvalues in the complex plane."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..analysis.equilibria import Equilibria, Equilibrium
from ..analysis.r0 import ReproductionNumber
from ..analysis.stability import Jacobian
from ..model.errors import EpilabError
from ..model.notation import number
from ..model.parameter import valid_number
from .canvas import Canvas, Words, draw, label_axes, legend
from .colours import colours, equilibrium_looks
from .figure import GREY, INK, SIZE
from .labels import in_words, plain, quantity_name

_VERDICTS = {True: "stable", False: "unstable", None: "undecided"}
_MARKERS = "oxs+^Dv*<>p1"
_NOTE: dict[str, Any] = {"fontsize": 8.5, "color": GREY}


@draw.register
def draw_r0(result: ReproductionNumber, canvas: Canvas) -> Words:
    model, own = result._model, colours(result._model)
    names = [quantity_name(route) for route in result.routes]
    values = list(result.routes.values())
    sources = [route.partition("->")[0].strip() for route in result.routes]
    fills = [own.get(source, GREY) for source in sources]
    ax = canvas.axes((SIZE[0], min(1.25 + 0.33 * len(names), 4.2)))
    # Parts of a sum stand end to end, so that the last one ends at R0.
    starts = np.cumsum([0, *values[:-1]]) if result.combination == "sum" else [0] * len(values)
    rows = np.arange(len(names) + 1)
    bars = ax.barh(rows, [*values, result.value], 0.62, [*starts, 0], color=[*fills, "#b4b4b4"])
    paper = {"facecolor": "white", "linewidth": 0, "pad": 1}
    written = [f"{x:.4g}" for x in [*values, result.value]]
    ax.bar_label(bars, written, padding=4, fontsize=9, bbox=paper)
    ax.axvline(1, color=INK, linestyle="--", linewidth=1)
    ax.annotate(" threshold", (1, -0.45), **_NOTE)
    how = {"sum": ", the sum", "max": ", the largest"}.get(result.combination, "") * bool(names[1:])
    routes = (plain(name if "→" in name else f"from {name}") for name in names)
    ax.set_yticks(rows, [*routes, f"R₀{how}"])
    ax.set_xlim(0, 1.18 * max(1.03, result.value, *values))
    ax.set(xlabel="New infections per infected individual", ylabel="Route")
    ax.set_ylim(len(names) + 0.5, -1)
    side = "above" if result.value > 1 else "not above"
    parts = (f"{name} gives {value}" for name, value in zip(names, written, strict=False))
    return Words(
        f"{model.name}: R₀ = {result.value:.4g} by route. The dashed line is the threshold, 1.",
        f"Bar chart. {in_words([*parts, f'R₀ is {written[-1]}'])}, which is {side} 1.",
    )


@draw.register(Equilibria)
@draw.register(Equilibrium)
@draw.register(Jacobian)
def draw_eigenvalues(result: Any, canvas: Canvas, *, zoom: float | None = None) -> Words:
    points = list(result) if isinstance(result, Equilibria) else [result]
    spectra = {
        name: point.eigenvalues
        for name, point in zip(_names(points), points, strict=True)
        if np.isfinite(point.eigenvalues).all()
    }
    if not spectra:
        raise EpilabError("There are no eigenvalues to draw. Show the result itself to see why.")
    everything = np.concatenate(list(spectra.values()))
    if zoom is not None and valid_number(zoom, "`zoom`") == 0:
        raise EpilabError("`zoom` is 0. Give the distance from 0 within which to look.")
    ax = canvas.axes()
    looks = equilibrium_looks(len(spectra))
    for at, (name, values) in enumerate(spectra.items()):
        style: dict[str, Any] = {"marker": _MARKERS[at % len(_MARKERS)], "color": looks[at].colour}
        ax.plot(values.real, values.imag, label=name, linestyle="", fillstyle="none", **style)
    _complex_plane(ax, everything, zoom)
    unit = f"(per {result._model.time_unit})"
    label_axes(ax, f"Real part {unit}", f"Imaginary part {unit}")
    if not isinstance(result, Jacobian):
        legend(ax)
    caption = f"{result._model.name}: eigenvalues of the Jacobian. Shading marks growth."
    reach = np.maximum(abs(everything.real), abs(everything.imag))
    if hidden := np.count_nonzero(reach > (zoom or np.inf)):
        caption += f" Outside this view: {hidden} of the {len(everything)}."
    told = (
        f"{name}: the largest real part is {number(x.real.max(), digits=3)}"
        for name, x in spectra.items()
    )
    return Words(caption, f"Eigenvalues in the complex plane. {'; '.join(told)}.")


def _names(points: list[Any]) -> list[str]:
    """Such as "endemic, stable", numbered if two are of one kind."""
    if points and isinstance(points[0], Jacobian):
        return ["At this state"]
    names = [f"{'endemic' if x.endemic else 'disease-free'}, {_VERDICTS[x.stable]}" for x in points]
    if len({point.endemic for point in points}) == len(points):
        return names
    return [f"{at}: {name}" for at, name in enumerate(names, start=1)]


def _complex_plane(ax: Axes, values: np.ndarray, zoom: float | None) -> None:
    """Both axes through 0, with the half in which disturbances grow shaded."""
    left, right = (-zoom, zoom) if zoom else (min(values.real.min(), 0), max(values.real.max(), 0))
    width = right - left or abs(values).max() or 1
    height = zoom or 1.3 * abs(values.imag).max() or width / 4
    if not zoom:
        left, right = left - 0.07 * width, right + 0.2 * width
    ax.axvspan(0, right, color="#fbeceb", linewidth=0, zorder=0)
    ax.axhline(0, color=GREY, linewidth=0.5, zorder=1)
    ax.axvline(0, color=GREY, linewidth=0.9, zorder=1)
    ax.text(0.985, 0.97, "grows", transform=ax.transAxes, ha="right", va="top", **_NOTE)
    ax.set(xlim=(left, right), ylim=(-height, height))
    ax.locator_params(nbins=6)
