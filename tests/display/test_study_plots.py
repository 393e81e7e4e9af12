import numpy as np
import pytest

import epilab as el

SIR = el.models.sir()


def test_bars_of_the_indices():
    picture = el.plot(el.sensitivity(SIR))
    assert [bar.get_width() for bar in picture.ax.patches] == [1, -1]
    assert [name.get_text() for name in picture.ax.get_yticklabels()] == ["β", "γ"]
    assert "β +1.00, γ −1.00" in picture.alt


def test_a_small_index_keeps_a_figure_and_zeros_are_named_below():
    # R0 = beta/(gamma + omega_I), so the index of omega_I is -0.001/1.001.
    values = {"beta": 2, "gamma": 1, "omega_I": 0.001, "w": 1}
    equations = "S' = w - w*S - beta*S*I; I' = beta*S*I - (gamma + omega_I)*I"
    picture = el.plot(el.sensitivity(el.Model(equations, ["I"], values)))
    assert [x.get_text() for x in picture.ax.texts] == ["+1.00", "−0.001", "−1.00"]
    assert picture.ax.get_yticklabels()[1].get_text() == r"ω$_\mathregular{I}$"
    assert picture.caption.endswith("It is 0 for w.") and picture._png()


def test_a_correlation_that_chance_could_give_is_hollow():
    result = el.prcc(SIR, of="beta", samples=30)
    hollow = [bar.get_facecolor() == (1, 1, 1, 1) for bar in el.plot(result).ax.patches]
    assert hollow == [False, True]
    x, y = el.plot(result, "beta").ax.lines[0].get_data()
    assert x == pytest.approx(y)


def test_a_sweep_draws_its_runs_or_r0():
    result = el.sweep(SIR, {"beta": [0.4, 0.2]}, 50)
    labels = el.plot(result).ax.get_legend_handles_labels()[1]
    assert labels == ["β = 0.4 (R₀ 4)", "β = 0.2 (R₀ 2)"]
    curve = el.plot(result, r0=True).ax.lines[0].get_xydata()
    assert curve == pytest.approx(np.array([[0.2, 2], [0.4, 4]]))
    with pytest.raises(el.EpilabError, match="times"):
        el.plot(el.sweep(SIR, {"beta": [1]}), "I")


def test_scenarios_draw_a_total():
    result = el.scenarios(SIR, {"open": {}, "$hut$": {"beta": 0}}, 50, totals={"cases": "-> I"})
    picture = el.plot(result, "cases")
    assert [line.get_ydata().any() for line in picture.ax.lines] == [True, False]
    assert picture._png()[0].startswith(b"\x89PNG")


@pytest.mark.parametrize("highest", [0.15, 0.5, 80])
def test_the_black_line_is_at_one_with_blue_below(highest):
    picture = el.plot(el.r0_grid(SIR, {"beta": (0, highest), "gamma": (0.1, 0.2)}))
    bands, line = picture.ax.collections
    beta, gamma = line.get_paths()[0].vertices.T
    assert beta == pytest.approx(gamma, rel=1e-3)
    blue = [colour[2] > colour[0] for colour in bands.to_rgba(bands.get_array())]
    assert blue == list(bands.layers < 1)


def test_a_grid_that_never_crosses_one_says_so():
    grid = el.r0_grid(SIR, {"beta": np.geomspace(1, 100, 9), "I": (1, 2)}, points=2)
    picture = el.plot(grid)
    assert "nowhere below 1" in picture.caption and picture.ax.get_xscale() == "log"
