"""The geometry is measured on the drawn figure, not taken from the layout that made it."""

from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.patches import FancyBboxPatch
from matplotlib.path import Path
from scipy.spatial.distance import cdist

import epilab as el
from epilab.display.flowchart import grid
from epilab.display.flowchart.arrows import arrows
from tests.display.shapes import BUILT_IN, PUBLISHED, SHAPES, model, named


class Drawn:
    def __init__(self, picture):
        FigureCanvasAgg(picture.figure).draw()
        ax = picture.ax
        self.patches = [x for x in ax.patches if isinstance(x, FancyBboxPatch)]
        self.boxes = [x.get_window_extent() for x in self.patches]
        self.words = [x.get_window_extent() for x in ax.texts if x.get_gid() is None]
        self.rates = [x.get_window_extent() for x in ax.texts if x.get_gid() == "rate"]
        self.notes = [x.get_window_extent() for x in ax.texts if x.get_gid() == "note"]
        self.arrows = [
            ax.transData.transform(x.get_xydata()) for x in ax.lines if x.get_gid() == "arrow"
        ]


def distance(box, points):
    return np.hypot(*np.maximum(np.maximum(box.min - points, points - box.max), 0).T).min()


@pytest.mark.parametrize("name", [*BUILT_IN, *PUBLISHED, *SHAPES])
def test_arrows_join_the_right_boxes_and_nothing_overlaps(name):
    system = named(name)
    picture = el.diagram(system)
    drawn = Drawn(picture)
    assert len(drawn.boxes) == len(system.compartments)
    assert len(drawn.rates) == len(system.flows)
    assert "too many" not in picture.caption

    boxes = dict(zip(system.compartments, drawn.boxes, strict=True))
    for flow, path, rate in zip(system.flows, drawn.arrows, drawn.rates, strict=False):
        assert flow.source is None or distance(boxes[flow.source], path[:1]) < 3
        assert flow.target is None or distance(boxes[flow.target], path[-1:]) < 10
        others = (distance(rate, other) for other in drawn.arrows if other is not path)
        head = 8 if flow.target is None else 0  # a stub's label lies beyond its arrowhead
        assert distance(rate, path) - head < min(others, default=np.inf)
    labels = drawn.rates + drawn.notes
    for path in map(Path, drawn.arrows):
        assert not any(path.intersects_bbox(x.padded(-2), filled=False) for x in drawn.boxes)
        assert not any(path.intersects_bbox(x, filled=False) for x in labels)
    assert not any(a.overlaps(b) for a, b in combinations(labels + drawn.boxes, 2))
    for words in drawn.words:
        assert any(x.contains(*words.min) and x.contains(*words.max) for x in drawn.boxes)


def test_the_largest_model_has_one_crossing_and_is_hardly_shrunk():
    # S, Ia and Is-H each join E, Q and R, so by Kuratowski's theorem one crossing is the least.
    picture = el.diagram(el.models.seiqhrv())
    paths = Drawn(picture).arrows
    assert len(paths) == 26
    assert sum(cdist(a, b).min() < 2 for a, b in combinations(paths, 2)) == 1
    assert picture._png()[1] > 0.85 * 115 * picture.figure.get_figwidth()


def test_a_chain_reads_from_left_to_right_with_the_infected_marked():
    drawn = Drawn(el.diagram(el.models.seir()))
    assert np.ptp([x.y0 for x in drawn.boxes]) < 1
    assert np.all(np.diff([x.x0 for x in drawn.boxes]) > 0)
    assert [x.get_facecolor()[:3] != (1, 1, 1) for x in drawn.patches] == [False, True, True, False]


@pytest.mark.parametrize(
    "name, expected",
    [
        ("Ross-Macdonald", {"X > Y", "Y > X"}),
        ("reservoir", {"I > W", "W > S I"}),
        ("two hosts", {"Iv > Sh Ih", "Ih > Sv Ev"}),
        ("leaky vaccine", {"I > V"}),
        ("seiqhrv", set()),
    ],
)
def test_dashed_arrows_show_what_drives_a_flow_from_outside_its_population(name, expected):
    system = named(name)
    names = system.compartments
    dashed = (x for x in arrows(system) if x.dashed)
    found = {f"{names[x.start[0]]} > {' '.join(names[at] for at in x.end)}" for x in dashed}
    assert found == expected


def test_the_picture_is_the_same_each_time():
    first = el.diagram(el.models.seihr())._png()
    grid.placings.cache_clear()
    assert el.diagram(el.models.seihr())._png() == first


def test_a_long_rate_and_its_definitions_are_written_below():
    text = "S' = -S*(a*I + b*I^2 + c*I^3 + d*I^4 + e*I^5)/N; I' = S*(a*I + b*I^2 + c*I^3"
    picture = el.diagram(model(text + " + d*I^4 + e*I^5)/N; N = S + I", "I"))
    written = {x.get_text(): x.get_gid() for x in picture.ax.texts}
    assert written["$f_{1}$"] == "rate"
    assert [x.split(" =")[0] for x in written if written[x] == "note"] == ["$f_{1}", "$N"]


def test_a_readers_words_stay_words():
    odd = el.models.sir().replace(labels={"S": r"$\nope{$", "I": "$5 & <b> " * 9}, name="<i>")
    shown = el.diagram(odd)._html()
    assert "&lt;i&gt;" in shown and "S to I at β S I/N" in shown


def test_refusals():
    with pytest.raises(el.EpilabError, match="needs a Model"):
        el.diagram("SIR")
    with pytest.raises(el.EpilabError, match="31 compartments"):
        el.diagram(model(";".join(f"X{i}' = -k*X{i}" for i in range(31)), ""))
