"""What every kind of plot shares: its place to draw, its labels, and the register of kinds."""

from functools import singledispatch
from typing import Any, NamedTuple

import matplotlib.figure
import numpy as np
from matplotlib.axes import Axes

from ..model.errors import EpilabError
from .figure import SIZE
from .labels import plain


class Words(NamedTuple):
    """The caption and alt text that a plot has unless the reader gives others.

    A notebook stores the caption, so any number in it must be rounded.
    """

    caption: str
    alt: str


class Canvas:
    """The axes that the reader gave, or else a new figure."""

    def __init__(self, given: Any) -> None:
        self.given = None if given is None else list(np.ravel(given))
        if self.given is not None and not all(isinstance(ax, Axes) for ax in self.given):
            raise EpilabError("`ax` must be matplotlib axes, as from fig, ax = plt.subplots().")
        self.used: list[Axes] = []

    def axes(self, size: tuple[float, float] = SIZE) -> Axes:
        """One pair of axes. `size` is in inches."""
        return self.panels(1, 1, size)[0]

    def panels(
        self, rows: int, columns: int, size: tuple[float, float] = SIZE, **options: Any
    ) -> list[Axes]:
        """Several axes, row by row. `options` are those of matplotlib's ``subplots``."""
        if self.given is None:
            drawn = matplotlib.figure.Figure(figsize=size, layout="constrained")
            self.used = list(drawn.subplots(rows, columns, squeeze=False, **options).flat)
        elif len(self.given) == rows * columns:
            self.used = self.given
        else:
            raise EpilabError(
                f"This plot has {rows * columns} panel(s), and `ax` has {len(self.given)}. Give "
                "one pair of axes for each, or leave `ax` out."
            )
        return self.used


@singledispatch
def draw(result: Any, canvas: Canvas) -> Words:
    """Draw `result`. Each kind of result adds its own way with ``@draw.register``."""
    raise NotImplementedError


def label_axes(ax: Axes, across: str, up: str) -> None:
    ax.set(xlabel=plain(across), ylabel=plain(up))


def legend(ax: Axes) -> None:
    """A legend above or beside a lone plot, where it hides no curve, and inside a panel."""
    handles, labels = ax.get_legend_handles_labels()
    if not labels:
        return
    options: dict[str, Any] = {"fontsize": 9, "handlelength": 3, "handletextpad": 0.5}
    longest = max(map(len, labels))
    room = 13 * ax.figure.bbox.width / ax.figure.dpi  # in letters
    rows = -(-len(labels) // max(1, int(room / (longest + 7))))
    if len(ax.figure.axes) > 1 or (ax.get_title() and longest > 24):
        options |= {"fontsize": 8}
    elif ax.get_title() or (rows > 2 and longest <= 24):
        options |= {"loc": "center left", "bbox_to_anchor": (1, 0.5), "fontsize": 8.5}
        options |= {"ncols": -(-len(labels) // 14)}
    else:
        options |= {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "labelspacing": 0.3}
        options |= {"ncols": -(-len(labels) // rows), "columnspacing": 1.2}
    ax.legend(handles, labels, **options)
