import numpy as np
import pytest

import epilab as el

SIR, SVEIQR = el.models.sir(), el.models.sveiqr()
LOGISTIC = el.Model(
    "S' = r*S*(1 - S/K) - m*S - b*S*I; I' = b*S*I - g*I",
    ["I"],
    {"r": 1, "K": 100, "m": 0.2, "b": 0.05, "g": 1},
    {"S": 50, "I": 1},
)


@pytest.mark.parametrize(
    ("model", "name", "expected"),
    [
        (SVEIQR, "b", 0.015509),
        (SVEIQR, "ε", 0.997625),
        (el.models.seiqrs(), "alpha", 0.331020),
        (el.models.seihr(), "beta2", 0.105),
        (SIR.with_values(beta=0), "beta", 0.1),
        (LOGISTIC, "m", 0.8),
    ],
)
def test_critical_values(model, name, expected):
    assert el.critical_value(model, name) == pytest.approx(expected, abs=5e-7)


@pytest.mark.parametrize("gamma", [1e-12, 1e9])
def test_any_scale(gamma):
    assert el.critical_value(SIR.with_values(gamma=gamma), "beta") == pytest.approx(
        gamma, abs=0, rel=1e-10
    )


def test_a_printed_formula():
    printed = "sigma*rho*lambda/((alpha + mu)*(beta + rho + mu)*(gamma + mu))"
    value = el.critical_value(el.models.seiqrs(), "alpha", of=printed)
    assert value == pytest.approx(0.052826, abs=5e-7)


def test_the_population_can_be_the_critical_value():
    model = el.Model(
        "S' = -b*S*I; I' = b*S*I - g*I", ["I"], {"b": 0.001, "g": 0.2}, {"S": 900, "I": 1}
    )
    assert el.critical_value(model, "S", within=(10, 1000)) == pytest.approx(199)


def test_several_values_are_listed_even_when_close():
    hump = "1.000001 - (beta - 2.02)^2"
    with pytest.raises(el.EpilabError, match="at 2 values of 'beta': 2.019, 2.021"):
        el.critical_value(SIR, "beta", of=hump)
    assert el.critical_value(SIR, "beta", within=(2.02, 3), of=hump) == pytest.approx(2.021)


def test_touching_one_and_ending_at_it():
    assert el.critical_value(SIR, "beta", of="1 + (beta - 2.02)^2") == pytest.approx(2.02, rel=1e-5)
    assert el.critical_value(SIR, "beta", within=(0.1, 1)) == 0.1


@pytest.mark.parametrize(
    ("model", "name", "of", "message"),
    [
        (SVEIQR, "nu", None, "does not reach 1.*72.1"),
        (SVEIQR, "eta", None, "72.2162 whatever"),
        (SIR, "beta", "1 + 1/(beta - 0.7)", "does not reach 1"),
        (SIR, "beta", "beta/(beta + gamma)", "does not reach 1"),
        (SIR, "bta", None, "Did you mean 'beta'"),
    ],
)
def test_no_critical_value(model, name, of, message):
    with pytest.raises(el.EpilabError, match=message):
        el.critical_value(model, name, of=of)


def test_a_grid_has_a_row_for_each_value_of_the_second_name():
    grid = el.r0_grid(SIR, {"beta": (0, 1), "gamma": [0, 0.25, 0.5]}, points=5)
    assert np.isnan(grid.r0[0]).all()
    assert grid.r0[1:] == pytest.approx(np.array([[0, 1, 2, 3, 4], [0, 0.5, 1, 1.5, 2]]))
    assert "below 1 at 3 of" in repr(grid) and "undefined at 5" in repr(grid)


def test_a_formula_is_not_used_where_its_disease_free_state_is_wrong():
    # Once m passes r the hosts die out, and K(1 − m/r) is negative.
    grid = el.r0_grid(LOGISTIC, {"m": (0, 1.5), "b": (0.01, 0.02)}, points=3)
    assert grid.r0 == pytest.approx(np.outer([1, 1.5, 2], [1, 0.25, np.nan]), nan_ok=True)


def test_a_rate_of_zero_can_change_the_disease_free_state():
    model = el.Model(
        "S' = m*(1 - S) - b*S*I; I' = b*S*I - (g + m)*I",
        ["I"],
        {"m": 0.1, "b": 2, "g": 1},
        {"S": 0.25},
    )
    assert el.sweep(model, {"m": [0, 1]}).r0 == pytest.approx([0.5, 1])


@pytest.mark.parametrize(
    ("ranges", "points", "message"),
    [
        ({"beta": (0, 1)}, None, "two ranges"),
        ({"beta": (1, 0), "gamma": (1, 2)}, None, "low end below"),
        ({"beta": [1, 3, 2], "gamma": (1, 2)}, None, "must increase"),
        ({"beta": (0, 1), "gamma": (1, 2)}, 10**5, "limit"),
    ],
)
def test_bad_grids(ranges, points, message):
    with pytest.raises(el.EpilabError, match=message):
        el.r0_grid(SIR, ranges, points=points)
