"""Colour is never the only cue: with the colours taken away, no two things look alike."""

import numpy as np
import pytest
from matplotlib.lines import Line2D

import epilab as el
from tests.display.shapes import model

SIR, SEIHR = el.models.sir(), el.models.seihr()
# It has three equilibria for b from 0.75 to 1.
BISTABLE = el.Model("I' = b*I*(1 + 3*I)*(1 - I) - I", ["I"], {"b": 0.9}, {"I": 0.5})
STARTS = [{"I": x} for x in range(1, 13)]


def runs(count):
    return {str(x): el.simulate(SIR.with_values(x), 50) for x in STARTS[:count]}


def fit():
    counts = el.simulate(SIR, np.arange(30))["I"].round()
    return el.fit(SIR, counts, "beta", "I", starts=1)


PLOTS = {
    "compartments": lambda: el.plot(el.simulate(el.models.seiqhrv(), 9)),
    "formulas beside them": lambda: el.plot(el.simulate(SIR, 9), *"SIRN", "S -> I", "I -> R"),
    "runs": lambda: el.plot(runs(12), "I"),
    "quantities of runs": lambda: el.plot(runs(3), *"SIR"),
    "phase plane": lambda: el.plot(runs(12), "S", "I", phase=True),
    "equilibria in it": lambda: el.plot(
        el.simulate(BISTABLE, 9), "I", "I", phase=True, equilibria=el.equilibria(BISTABLE)
    ),
    "bands": lambda: el.plot(el.ensemble(SIR, {"beta": [0.2, 0.3]}, 9), *"SIR"),
    "sweep": lambda: el.plot(el.sweep(SIR, {"beta": np.linspace(0.1, 0.8, 8)}, 9)),
    "eigenvalues": lambda: el.plot(el.equilibria(BISTABLE)),
    "discs": lambda: el.plot(el.gershgorin(SEIHR)),
    "discs of a matrix": lambda: el.plot(el.gershgorin(np.eye(12))),
    "bifurcation": lambda: el.plot(el.bifurcation(BISTABLE, "b", (0, 2))),
    "measure": lambda: el.plot(el.li_muldowney(model("x' = -x; y' = -2*y", ""), 5)),
    "fit": lambda: el.plot(fit()),
}
SCENES = {
    "compartments": lambda: el.explore(SIR, show=[*"SIRN", "S -> I"], times=9),
    "starts": lambda: el.explore(SIR, show=[*"SIR"], starts=STARTS, times=9),
    "phase plane": lambda: el.explore_phase(SIR, starts=STARTS, times=9),
    "Euler": lambda: el.explore_positivity(SIR, show=[*"SIR"], times=9),
    "envelope": lambda: el.explore_boundedness(SEIHR),
    "R0": lambda: el.explore_r0(SIR, compare={"one": "beta", "two": "gamma"}),
    "stability": lambda: el.explore_stability(
        BISTABLE, at="all", discs="rows", spans={"b": [0.8, 0.9, 2]}
    ),
}


@pytest.mark.parametrize("name", PLOTS)
def test_a_legend_can_be_read_without_colour(name):
    def colourless(x):
        if not isinstance(x, Line2D):
            return x.get_alpha()
        is_hollow = x.get_fillstyle() == "none" or x.get_markerfacecolor() == "white"
        return str(x._unscaled_dash_pattern), x.get_marker(), is_hollow

    handles = PLOTS[name]().ax.get_legend_handles_labels()[0]
    assert len({*map(colourless, handles)}) == len(handles) > 1


@pytest.mark.parametrize("name", SCENES)
def test_a_scenes_legend_can_be_read_without_colour(name, page):
    page.set_content(SCENES[name]()._html())
    swatches = page.evaluate(
        """() => [...document.querySelectorAll(".epilab-legend svg")].map(swatch =>
            swatch.innerHTML.replace(/ style="[^"]*"| coloured/g, ""))"""
    )
    assert len(set(swatches)) == len(swatches) > 1
    assert page.problems == []


@pytest.mark.parametrize("span", [(0, 0.15), (0.05, 0.5), (0, 80), (0, 0.05), (1, 2)])
def test_a_map_of_r0_is_hatched_where_it_is_below_one(span):
    bands = el.plot(el.r0_grid(SIR, {"beta": span, "gamma": (0.1, 0.2)})).ax.collections[0]
    assert [bool(x) for x in bands.hatches[: len(bands.layers)]] == list(bands.layers < 1)


@pytest.mark.parametrize("result", [el.r0, el.sensitivity])
def test_every_bar_has_its_name_and_number(result):
    ax = el.plot(result(SEIHR)).ax
    numbers = [x for x in ax.texts if x.get_text()[-1].isdigit()]
    assert len(ax.patches) == len(ax.get_yticklabels()) == len(numbers)
