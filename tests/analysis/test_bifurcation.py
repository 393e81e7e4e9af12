import numpy as np
import pytest

import epilab as el

SIS = el.Model(
    """
    I' = beta*(1 - I - (1 - sigma)*V)*I - (d + gamma)*I
    V' = phi*(1 - I - V) - sigma*beta*I*V - (d + theta)*V + alpha*d
    """,
    ["I"],
    dict(beta=0.4, gamma=0.04762, d=3.653e-5, alpha=0.9, sigma=0.1, theta=5.4794e-4, phi=0.1),
    {"I": 0.1},
    region=["I + V <= 1"],
)


def outline(result):
    return [(branch.endemic, branch.stable) for branch in result.branches]


@pytest.mark.parametrize("high", [0.5, 1e5])
def test_the_hopf_point_of_seihr(high):
    model = el.models.seihr().with_values(Lambda=0.5, beta1=0.02, alpha1=0.05, mu=0.01)
    result = el.bifurcation(model, "α₁", (0, high))
    assert result.hopfs == pytest.approx([0.20759], abs=5e-6)
    assert (result.folds, result.direction, result.complete) == ([], None, True)


def test_the_backward_bifurcation_of_sveiqr():
    result = el.bifurcation(el.models.sveiqr().with_values(nu=0.01, epsilon=0.95), "b", (0, 2))
    assert result.folds == pytest.approx([0.033601], abs=5e-7)
    assert result.thresholds == pytest.approx([0.050784], abs=5e-7)
    assert (result.direction, result.hopfs) == ("backward", [])
    endemic = {x.stable: np.interp(0.04, x.values, x["I"]) for x in result.branches if x.endemic}
    assert endemic == pytest.approx({False: 1.037939e7, True: 65_685_358}, rel=5e-3)


def test_a_parameter_that_lowers_r0():
    result = el.bifurcation(SIS, "phi", (0, 0.3))
    assert result.folds == pytest.approx([0.150625], abs=5e-7)
    assert result.thresholds == pytest.approx([0.0254], abs=5e-5)
    assert result.direction == "backward" and result.coefficients[0].b < 0


def test_a_tiny_parameter_in_a_wide_range_has_no_false_fold():
    result = el.bifurcation(el.models.seiqhrv(), "beta", (0, 1))
    assert result.thresholds == pytest.approx([6e-9 / 1.740554], rel=1e-6)
    assert (result.direction, result.folds, result.hopfs) == ("forward", [], [])
    assert outline(result) == [(False, True), (False, False), (True, True)]


def test_the_coefficients_allow_for_a_disease_free_state_that_moves():
    model = el.Model("S' = A - b*S*I - m*S; I' = b*S*I - 2*I", ["I"], {"A": 1, "b": 0.3, "m": 0.1})
    # Here w = (−2/m, 1), so a = 2b·w_S, and the eigenvalue bA/m − 2 has the slope b/m.
    assert el.bifurcation(model, "A", (0, 5)).coefficients == [pytest.approx((-12, 3))]


@pytest.mark.parametrize(
    ("c", "direction", "folds"),
    [(0.999, "forward", []), (1, None, []), (1.001, "backward", [4 * 1.001 / 2.001**2])],
)
def test_either_side_of_a_change_of_direction(c, direction, folds):
    model = el.Model("I' = b*I*(1 + c*I)*(1 - I) - I", ["I"], {"b": 1.5, "c": c})
    result = el.bifurcation(model, "b", (0, 3))
    assert (result.direction, result.folds) == (direction, pytest.approx(folds, rel=1e-10))


def test_a_narrow_window_of_infection_is_found():
    model = el.Model("I' = c*p/(1 + p^2)*I*(1 - I) - I", ["I"], {"c": 2.000002, "p": 7})
    result = el.bifurcation(model, "p", (0, 1000))
    assert result.thresholds == pytest.approx(sorted(np.roots([1, -2.000002, 1])), rel=1e-9)
    assert outline(result).count((True, True)) == 1


def test_a_narrow_window_of_cycles_is_found_behind_a_slow_eigenvalue():
    model = el.Model(
        "x' = r*(x - 1) - y + 1; y' = x - 1 + r*(y - 1); z' = (1 - z)/1e9; r = 1e-6 - (p - 2)^2",
        parameters={"p": 1},
    )
    assert el.bifurcation(model, "p", (0, 50)).hopfs == pytest.approx([1.999, 2.001], rel=1e-8)


def test_a_neutral_saddle_and_a_centre_are_not_hopf_points():
    saddle = el.Model("x' = p*(x - 1) + y - 1; y' = 9*(x - 1) - (y - 1)", parameters={"p": 2})
    result = el.bifurcation(saddle, "p", (0, 3))
    assert (result.hopfs, outline(result)) == ([], [(False, False)])
    centre = el.Model("S' = a*S - S*I; I' = S*I - I", ["I"], {"a": 1})
    result = el.bifurcation(centre, "a", (0, 3))
    assert result.hopfs == [] and (True, None) in outline(result)


def test_a_predator_with_saturation_has_its_hopf_point_in_closed_form():
    model = el.Model(
        "S' = S*(1 - S/K) - S*I/(1 + S/2); I' = S*I/(1 + S/2) - I", ["I"], {"K": 10}, {"S": 1}
    )
    result = el.bifurcation(model, "K", (0, 20))
    assert result.thresholds + result.hopfs == pytest.approx([2, 6], rel=1e-10)


def test_a_closed_loop_has_two_folds_and_a_pitchfork_has_none():
    loop = el.Model("I' = I*(1 - (I - 3)^2 - (p - 2)^2)", ["I"], {"p": 30})
    assert el.bifurcation(loop, "p", (0, 100)).folds == pytest.approx([1, 3], rel=1e-10)
    switch = el.Model("x' = p/(1 + y^2) - x; y' = p/(1 + x^2) - y", parameters={"p": 1})
    result = el.bifurcation(switch, "p", (0, 5))
    assert result.folds == [] and len(result.branches) == 4


def test_a_closed_population_is_studied_at_its_own_size():
    model = el.Model(
        "S' = w*R - b*S*I; I' = b*S*I - I/10; R' = I/10 - w*R",
        ["I"],
        {"b": 0.001, "w": 0.01},
        {"S": 990, "I": 10},
    )
    result = el.bifurcation(model, "b", (0, 0.002))
    assert (result.thresholds, result.direction) == (pytest.approx([1e-4]), "forward")
    endemic = result.branches[-1]
    assert endemic.stable and endemic["I"] == pytest.approx(
        (1000 - 0.1 / endemic.values) / 11, abs=1e-9
    )


def test_a_continuum_of_equilibria_has_a_threshold_but_no_direction():
    result = el.bifurcation(el.models.sir(), "beta", (0, 1))
    assert (result.thresholds, result.direction) == (pytest.approx([0.1]), None)
    assert outline(result) == [(False, None), (False, False)]


def test_a_branch_stops_at_the_edge_of_the_region():
    model = el.Model("I' = b*I*(1 - I) - I", ["I"], {"b": 1.5}, region=["I <= 0.5"])
    assert el.bifurcation(model, "b", (0, 5)).branches[-1].values[-1] == pytest.approx(2, rel=1e-5)


def test_a_power_of_the_infected_keeps_its_disease_free_branch():
    model = el.Model("I' = b*I^p*(1 - I) - I", ["I"], {"b": 4, "p": 1.5}, {"I": 0.5})
    result = el.bifurcation(model, "b", (0, 5))
    assert result.folds == pytest.approx([1.5 * 3**0.5], rel=1e-10)
    assert outline(result)[0] == (False, True) and not result.complete


@pytest.mark.parametrize(
    ("name", "span", "advice"),
    [
        ("bta", (0, 1), "Did you mean"),
        ("S", (0, 1), "not a parameter"),
        ("b", 1, "pair"),
        ("b", (1, 1), "low end below"),
        ("b", (-1, 1), "negative"),
        ("b", (0, np.inf), "finite"),
        ("epsilon", (0, 2), "from 0 to 1"),
    ],
)
def test_bad_input_is_refused_with_advice(name, span, advice):
    with pytest.raises(el.EpilabError, match=advice):
        el.bifurcation(el.models.sveiqr(), name, span)


def test_a_corner_at_the_disease_free_state_gives_no_false_threshold():
    # With no capacity nobody is treated, so the threshold is at b = 1 and not at 1 + r/2.
    model = el.Model("I' = b*I*(1 - I) - I - min(r*I, K)", ["I"], {"b": 2, "r": 4, "K": 0})
    result = el.bifurcation(model, "b", (2, 5))
    assert result.thresholds == [] and outline(result) == [(False, None), (True, True)]
