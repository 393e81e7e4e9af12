"""The flow diagram of a model, drawn from its equations."""

import textwrap
from functools import lru_cache
from typing import Any

import matplotlib.figure
import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.font_manager import FontProperties
from matplotlib.patches import FancyBboxPatch, Polygon
from matplotlib.textpath import text_to_path

from ..model.errors import EpilabError
from ..model.model import Model, require_model
from ..model.names import label
from ..model.notation import Printer, fresh_symbols
from .arguments import check_words
from .colours import colours
from .figure import INK, PIXELS_PER_INCH, Figure, figure
from .flowchart.arrows import Arrow, arrows
from .flowchart.layout import OVERLAP, Layout, Size, lay_out
from .flowchart.shapes import Box
from .labels import in_words, plain, quantity_name

_MOST_COMPARTMENTS, _MOST_FLOWS = 30, 100
# Lengths are in pixels on the page.
_NAME_SIZE, _RATE_SIZE, _MEANING_SIZE = 24, 18, 11.5
_WIDEST_LABEL, _WIDEST_NOTE = 150, 720
_POINTS = 72 / PIXELS_PER_INCH
_ARROW_COLOUR = "#444444"


def diagram(model: Model, *, caption: str | None = None, alt: str | None = None) -> Figure:
    """A box for each compartment and an arrow for each flow, labelled with its rate.

    Infected compartments are shaded and have a heavy outline. A short arrow enters or leaves the
    model, as births and deaths do. A dashed arrow is an influence that moves nobody, such as
    shedding into a reservoir or infection by another host. Where many groups infect one another,
    only the labels show it. A long rate is written out below.

    Parameters
    ----------
    model
        One with at most 30 compartments and 100 flows.
    caption, alt
        Words below the picture, and for a reader who cannot see it.

    Returns
    -------
    Figure
        It has ``figure`` and ``ax`` for further drawing, and ``save(path)``.
    """
    require_model(model)
    check_words(caption=caption, alt=alt)
    if len(model.compartments) > _MOST_COMPARTMENTS or len(model.flows) > _MOST_FLOWS:
        raise EpilabError(
            f"A diagram of {len(model.compartments)} compartments and {len(model.flows)} flows "
            f"could not be read: the limits are {_MOST_COMPARTMENTS} and {_MOST_FLOWS}. "
            "Read model.flows instead, or draw one group."
        )
    drawn = arrows(model)
    rates, notes = _labels(model, drawn)
    sizes = {at: _measure(rate, _RATE_SIZE) for at, rate in rates.items()}
    layout = lay_out(len(model.compartments), _box_size(model), drawn, sizes)

    ax = _paper(layout.bounds(), notes)
    for name, box in zip(model.compartments, layout.boxes, strict=True):
        _draw_box(ax, model, name, box)
    for arrow, path in zip(drawn, layout.paths, strict=True):
        _draw_arrow(ax, path, arrow.dashed)
    for at, box in layout.labels.items():
        _write(ax, box.centre, rates[at], _RATE_SIZE, gid="rate")
    caption = caption or _caption(model, drawn, layout)
    return figure(ax, caption=caption, alt=alt or _alt(model))


def _labels(model: Model, drawn: list[Arrow]) -> tuple[dict[int, str], list[str]]:
    """Each arrow's label, and the notes that define the abbreviations in them."""
    system, short_names = model._system, iter(fresh_symbols(model._system, "fgjuw"))
    printer = Printer(system, latex=True)
    rates, defined = {}, {}
    for at, arrow in enumerate(drawn):
        if arrow.rate is not None:
            rates[at] = _typeset(printer(arrow.rate))
            width, height = _measure(rates[at], _RATE_SIZE)
            if width > _WIDEST_LABEL or height > 3 * _RATE_SIZE:
                defined[name := next(short_names)] = arrow.rate
                rates[at] = _typeset(printer(name))
    used = [x.rate for x in drawn if x.rate is not None]
    for formula in used:  # grows, as one definition may use another
        for name, meaning in system.definitions.items():
            if formula.has(name) and name not in defined:
                defined[name] = meaning
                used.append(meaning)
    notes = []
    for name, formula in defined.items():
        note = _typeset(f"{printer(name)} = {printer(formula)}")
        fits = _measure(note, _RATE_SIZE)[0] < _WIDEST_NOTE
        notes.append(note if fits else f"{_typeset(printer(name))}: see the equations")
    return rates, notes


def _typeset(latex: str) -> str:
    """Matplotlib's mathematics, with full-size fractions and plain brackets round plain sums."""
    if r"\frac" not in latex:
        latex = latex.replace(r"\left(", "(").replace(r"\right)", ")")
    if r"\mathrm" not in latex:  # only words need a full space between factors
        latex = latex.replace(r"\,", r"\hspace{0.08}")
    return "$" + latex.replace(r"\frac", r"\dfrac") + "$"


def _font(size: float) -> FontProperties:
    return FontProperties(family="DejaVu Sans", size=size, math_fontfamily="stix")


@lru_cache(maxsize=1024)
def _measure(text: str, size: float) -> Size:
    width, height, _ = text_to_path.get_text_width_height_descent(text, _font(size), text[0] == "$")
    return round(width), round(max(height, size))


def _meaning(model: Model, name: str) -> list[str]:
    return textwrap.wrap(model.labels.get(name, ""), 14, max_lines=2, placeholder="…")


def _symbol(name: str) -> str:
    return _typeset(Printer(latex=True)(sp.Symbol(name)))


def _box_size(model: Model) -> Size:
    meanings = [_meaning(model, name) for name in model.compartments]
    widths = [_measure(_symbol(name), _NAME_SIZE)[0] for name in model.compartments]
    widths += [_measure(f" {line}", _MEANING_SIZE)[0] for lines in meanings for line in lines]
    return max(50, max(widths) + 8), 40 + 11 * max(map(len, meanings))


def _paper(bounds: Box, notes: list[str]) -> Axes:
    """Axes in pixels that hold `bounds`, with the notes written in rows below."""
    room, space = max(bounds.width, 420), 34
    rows: list[list[tuple[str, float, float]]] = []
    for note in notes:
        width, height = _measure(note, _RATE_SIZE)
        if not rows or sum(x[1] + space for x in rows[-1]) + width > room:
            rows.append([])
        rows[-1].append((note, width, height))
    drawn = matplotlib.figure.Figure(facecolor="white")
    ax = drawn.add_axes((0, 0, 1, 1))
    widest, y = bounds.width, bounds.centre.imag - bounds.height / 2 - 8 * bool(rows)
    for row in rows:
        width, height = sum(x[1] + space for x in row) - space, max(x[2] for x in row) + 8
        x = bounds.centre.real - width / 2
        for note, length, _ in row:
            _write(ax, complex(x + length / 2, y - height / 2), note, _RATE_SIZE, gid="note")
            x += length + space
        widest, y = max(widest, width), y - height
    left, top = bounds.centre.real - widest / 2 - 6, bounds.centre.imag + bounds.height / 2 + 6
    ax.set(xlim=(left, left + widest + 12), ylim=(y - 6, top))
    ax.set_axis_off()
    drawn.set_size_inches((widest + 12) / PIXELS_PER_INCH, (top - y + 6) / PIXELS_PER_INCH)
    return ax


def _write(ax: Axes, at: complex, text: str, size: float, **options: Any) -> None:
    options |= {"ha": "center", "va": "center", "color": INK, "zorder": 4}
    ax.text(at.real, at.imag, text, fontproperties=_font(size * _POINTS), **options)


def _draw_box(ax: Axes, model: Model, name: str, box: Box) -> None:
    colour, infected = colours(model)[name], name in model.infected
    corner = box.corners()[0]
    patch = FancyBboxPatch(
        (corner.real, corner.imag), box.width, box.height, "round,pad=0,rounding_size=7", zorder=3
    )
    tint = 1 - 0.2 * infected * (1 - np.array(to_rgb(colour)))
    patch.set(facecolor=tint, edgecolor=colour, linewidth=2 if infected else 1)
    ax.add_patch(patch)
    lines = _meaning(model, name)
    _write(ax, box.centre + 1j * (7 * len(lines) - 1), _symbol(name), _NAME_SIZE)
    if lines:
        _write(ax, box.centre - 13j, plain("\n".join(lines)), _MEANING_SIZE, linespacing=1)


def _draw_arrow(ax: Axes, path: np.ndarray, dashed: bool) -> None:
    tip, shaft = path[-1], path[:-3]
    back = (path[-5] - tip) / abs(path[-5] - tip)
    head = tip + back * np.array([0, 10 + 3.8j, 8, 10 - 3.8j])
    style = (0, (3.5, 2.5)) if dashed else "solid"
    # The white edge shows, where two arrows cross, that they do not join.
    ax.plot(shaft[6:-4].real, shaft[6:-4].imag, color="white", linewidth=3.5)
    ax.plot(
        shaft.real, shaft.imag, color=_ARROW_COLOUR, linewidth=0.9, linestyle=style, gid="arrow"
    )
    corners = np.column_stack([head.real, head.imag])
    ax.add_patch(Polygon(corners, facecolor=_ARROW_COLOUR, linewidth=0, zorder=3))


def _caption(model: Model, drawn: list[Arrow], layout: Layout) -> str:
    sentences = {
        f"{model.name}: each arrow is a flow, labelled with its rate.": True,
        "Shaded boxes are infected.": bool(model.infected),
        "Short arrows enter or leave the model.": not all(x.start and x.end for x in drawn),
        "A dashed arrow shows what drives a flow, and moves nobody.": any(x.dashed for x in drawn),
        "The flows are too many to keep apart: model.flows lists them.": layout.cost >= OVERLAP,
    }
    return " ".join(sentence for sentence, applies in sentences.items() if applies)


def _alt(model: Model) -> str:
    printer = Printer(model._system)
    flows = (
        f"{label(x.source or 'outside')} to {label(x.target or 'outside')} at "
        + quantity_name(printer(x.rate)).replace("*", " ")
        for x in model.flows
    )
    boxes = in_words(map(label, model.compartments))
    return f"Flow diagram with boxes {boxes}. Flows: {'; '.join(flows) or 'none'}."
