import numpy as np
import pytest
from matplotlib.figure import Figure

import epilab as el

DECAY = el.Model("I' = -k*I; R' = k*I; share = I/(I + R)", ["I"], {"k": 0.5}, {"I": 8})
RUN = el.simulate(DECAY, 4, totals={"cured": "I -> R", "burden": "I"})
SEIHR = el.models.seihr()


def legend(ax):
    return [x.get_text() for x in ax.get_legend().get_texts()]


def test_a_time_course_has_the_solution_in_each_compartments_colour():
    picture = el.plot(RUN)
    t, infected = picture.ax.lines[0].get_data()
    assert infected == pytest.approx(8 * np.exp(-t / 2), rel=1e-5)
    assert [x.get_color() for x in picture.ax.lines] == list(el.colours(DECAY).values())
    assert (picture.ax.get_xlabel(), picture.ax.get_ylabel()) == ("Time (days)", "People")
    assert "I goes from 8 to 1.08" in picture.alt


@pytest.mark.parametrize(
    "quantity, words",
    [
        ("I + R", "I + R (people)"),
        ("I -> R", "I → R (people per day)"),
        ("k*I", "k*I (people per day)"),
        ("share", "share"),
        ("cured", "cured (people)"),
        ("burden", "burden (people × day)"),
    ],
)
def test_an_axis_has_a_unit_only_where_it_is_known(quantity, words):
    assert el.plot(RUN, quantity).ax.get_ylabel() == words


def test_options():
    run = el.simulate(DECAY, 4, {2: {"k": 1}})
    picture = el.plot(run, "I", log=True, title="T", caption="Mine.", alt="Falls.")
    assert (picture.caption, picture.alt, picture.ax.get_title()) == ("Mine.", "Falls.", "T")
    assert picture.ax.get_yscale() == "log"
    assert list(picture.ax.lines[-1].get_xdata()) == [2, 2]


def test_several_runs_differ_in_style_and_keep_their_names():
    picture = el.plot({"slow": RUN, r"$\x$": el.simulate(DECAY.with_values(k=2), 4)}, "I")
    slow, fast = picture.ax.lines
    assert fast.get_ydata()[-1] == pytest.approx(8 * np.exp(-8), rel=1e-4)
    assert slow.get_linestyle() != fast.get_linestyle()
    assert legend(picture.ax) == ["slow", r"\$\x\$"] and picture._png()


def test_a_phase_plane_marks_the_equilibria():
    model = SEIHR.with_values(beta1=0.2)
    ax = el.plot(el.simulate(model, 20), "S", "I", phase=True, equilibria=el.equilibria(model)).ax
    marks = {x.get_label(): x.get_xydata()[0] for x in ax.lines}
    assert marks["stable equilibrium"] == pytest.approx([15.333333, 1.944444])
    assert marks["unstable equilibrium"] == pytest.approx([20, 0])
    assert list(ax.lines[0].get_xydata()[0]) == [100, 1]


def test_runs_borrow_no_other_compartments_colour():
    runs, own = dict.fromkeys("abcdefg", RUN), el.colours(el.models.seiqhrv())
    paths = el.plot(runs, "I", "R", phase=True).ax.lines
    assert not {x.get_color() for x in paths} & {*own.values()}
    assert {x.get_color() for x in el.plot(runs, "I").ax.lines} & {*own.values()} == {own["Is"]}


def test_a_band_runs_between_the_quantiles():
    runs = el.ensemble(DECAY, {"k": np.linspace(0, 1, 21)}, [0, 1])
    ax = el.plot(runs, "I", band=0.8).ax
    assert ax.lines[0].get_ydata()[-1] == pytest.approx(8 * np.exp(-0.5), rel=1e-5)
    corners = ax.collections[0].get_paths()[0].vertices
    edges = np.unique(corners[corners[:, 0] == 1, 1])
    assert edges == pytest.approx(8 * np.exp([-0.9, -0.1]), rel=1e-5)


def test_routes_of_a_maximum_start_at_zero_and_those_of_a_sum_end_at_r0():
    bars = el.plot(el.r0(SEIHR)).ax.patches
    assert [x.get_x() + x.get_width() for x in bars] == pytest.approx([10 / 21, 5 / 6, 5 / 6])
    _, last, whole = el.plot(el.r0(el.models.seiqhrv())).ax.patches
    assert [last.get_x() + last.get_width(), whole.get_width()] == pytest.approx([1.740554] * 2)


def test_eigenvalues():
    # The Jacobian at the disease-free state is triangular, so these are its diagonal entries.
    found = el.equilibria(SEIHR)
    for result in (found, found[0], el.jacobian(SEIHR)):
        assert el.plot(result).ax.lines[0].get_xdata() == pytest.approx(
            [-0.2, -0.5, -0.5, -1.1, -1.1]
        )
    near = el.plot(found, zoom=0.3)
    assert near.ax.get_xlim() == (-0.3, 0.3) and "4 of the 5" in near.caption
    assert legend(near.ax) == ["disease-free, stable"]


def test_panels_draw_on_the_axes_given():
    left, right = Figure().subplots(1, 2)
    assert el.plot(RUN, ax=right) is None
    assert (len(left.lines), len(right.lines)) == (0, 2)


@pytest.mark.parametrize(
    "arguments, options, words",
    [
        ((DECAY,), {}, "el.diagram"),
        (([1, 2],), {}, "must hold runs"),
        (([RUN, RUN],), {}, "Name the quantity"),
        ((RUN, "Z"), {}, "'Z'"),
        ((RUN, ["I", "R"]), {}, "in quotes"),
        ((RUN, "I"), {"phase": True}, "two quantities"),
        ((RUN, "I", "R"), {"phase": True, "equilibria": [1]}, "el.equilibria"),
        ((RUN,), {"logy": True}, "Did you mean 'log'"),
        ((RUN,), {"log": "no"}, "True or False"),
        ((RUN,), {"title": 0}, "`title`"),
        ((RUN, "-I"), {"log": True}, "positive"),
        ((RUN,), {"ax": 1}, "matplotlib axes"),
        ((RUN,), {"ax": Figure().subplots(2)}, "1 panel"),
        ((RUN,), {"ax": Figure().subplots(), "caption": "a"}, "el.figure"),
        ((el.jacobian(SEIHR), "I"), {}, "quantities"),
    ],
)
def test_refusals(arguments, options, words):
    with pytest.raises(el.EpilabError, match=words):
        el.plot(*arguments, **options)
