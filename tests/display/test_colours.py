from itertools import combinations

import numpy as np
import pytest
from matplotlib.colors import to_rgb

import epilab as el
from tests.display.shapes import BUILT_IN, model, named

MANY = model(";".join(f"X{i}' = -k*X{i}" for i in range(60)), "X1")


def light(colour):
    """Linear red, green and blue, from sRGB."""
    c = np.array(to_rgb(colour))
    return np.where(c <= 0.04045, c / 12.92, ((c + 0.055) / 1.055) ** 2.4)


def luminance(colour):
    return light(colour) @ [0.2126, 0.7152, 0.0722]


def seen(colour, lacks):
    """The long, middle and short cones' responses, less one kind, on a cube-root scale."""
    xyz = [[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]]
    cones = [[0.4002, 0.7076, -0.0808], [-0.2263, 1.1653, 0.0457], [0, 0, 0.9182]]
    return np.delete(np.cbrt(np.array(cones) @ xyz @ light(colour)), lacks)


def test_a_letter_keeps_its_colour_from_model_to_model():
    a, b, c = (el.colours(named(x)) for x in ("sveiqr", "seiqrs", "seiqhrv"))
    assert all(a[x] == b[x.lower()] == c[x] for x in "SEQR")
    assert a["I"] == b["i"] == c["Is"] == c["I_s"] != c["Ia"]
    assert el.colours(named("two hosts"))["Sh"] == a["S"]


@pytest.mark.parametrize("system", [*map(named, [*BUILT_IN, "SIDARTHE", "two hosts"]), MANY])
def test_colours_are_distinct_and_legible_on_light_and_dark(system):
    colours = list(el.colours(system).values())
    assert len(set(colours)) == len(system.compartments)
    for colour in colours:
        assert 1.05 / (luminance(colour) + 0.05) >= 3
        assert (luminance(colour) + 0.05) / (luminance("#14181e") + 0.05) >= 3


@pytest.mark.parametrize("system", [*map(named, [*BUILT_IN, "SIDARTHE", "two hosts"]), MANY])
def test_each_compartment_has_its_own_line_style(system):
    colours = el.colours(system)
    assert len({colours.line(name)["linestyle"] for name in colours}) == len(colours)


def test_the_infectious_are_solid():
    for name, infectious in (("sir", "I"), ("seiqrs", "i"), ("seiqhrv", "Is")):
        assert el.colours(named(name)).line(infectious)["linestyle"] == "solid"


@pytest.mark.parametrize("lacks", range(3))
def test_the_commonest_colours_differ_to_the_colour_blind(lacks):
    for a, b in combinations(el.colours(named("seir")).values(), 2):
        assert np.linalg.norm(seen(a, lacks) - seen(b, lacks)) > 0.05


def test_refusals():
    with pytest.raises(el.EpilabError, match="needs a Model"):
        el.colours("S")
    with pytest.raises(el.EpilabError, match="no 'Z'"):
        el.colours(el.models.sir()).line("Z")
