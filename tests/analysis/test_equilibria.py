import numpy as np
import pytest

import epilab as el
from tests.published import CASES


def column(found, name):
    return [x.state[name] for x in found]


def test_all_three_kinds_in_seihr():
    found = el.equilibria(el.models.seihr().with_values(beta1=0.2, beta2=0.2))
    assert found.complete and found.isolated
    assert column(found, "S") == pytest.approx([20, 46 / 3, 10.5])
    assert column(found, "E")[:2] == [0, 0]
    assert [x.stable for x in found] == [False, False, True]


def test_the_state_that_sympy_solve_misses():
    _, endemic = el.equilibria(el.models.sveiqr())
    assert endemic.state["I"] == pytest.approx(88_383_887, abs=1)
    assert endemic.eigenvalues[0] == pytest.approx(-0.000326, abs=1e-6)


def test_two_endemic_states_below_the_threshold():
    found = el.equilibria(CASES["leaky vaccine"].model)
    assert column(found, "I") == pytest.approx([0, 0.064776, 0.551471], abs=1e-6)
    assert [x.stable for x in found] == [True, False, True]


def test_roots_closer_than_floating_point_can_separate():
    model = el.Model("X' = X*(c - (X - 1)^2)", ["X"], {"c": 2e-24})
    assert [x.stable for x in el.equilibria(model)] == [True, False, True]


@pytest.mark.parametrize(
    "model",
    [
        el.Model("I' = b*I*(1 - I) - (g + m)*I", ["I"], dict(b=0.3, g=0.2, m=0.1)),
        el.models.seihr().with_values(beta1=0.06),
        el.Model("X' = Y - 0.3*X\nY' = 0.3*Y - 0.09*X - X^3", ["X"]),
    ],
)
def test_a_zero_eigenvalue_is_undecided(model):
    (only,) = el.equilibria(model)
    assert only.stable is None


def test_a_centre_is_undecided():
    found = el.equilibria(el.Model("X' = X - X*Y\nY' = 0.3*X*Y - 0.7*Y", ["Y"]))
    assert [x.stable for x in found] == [False, None]


def test_a_slow_eigenvalue_beside_a_fast_one():
    _, endemic = el.equilibria(el.models.sveiqr().with_values(sigma=1e6))
    assert endemic.stable is True


def test_a_line_of_equilibria_is_reported():
    found = el.equilibria(el.models.sir().with_values(beta=0.05))
    assert found.isolated is False and not found.complete and "not isolated" in repr(found)
    assert [(x.state["S"], x.stable) for x in found] == [(1000, None)]


def test_a_conserved_total_is_held_at_its_first_value():
    model = el.Model("S' = I - S*I/10\nI' = S*I/10 - I", ["I"], initial={"S": 24, "I": 1})
    _, endemic = el.equilibria(model)
    assert dict(endemic.state) == {"S": 10, "I": 15}
    assert endemic.stable is None and endemic.stable_at_fixed_totals is True


def test_a_search_says_that_it_is_one():
    model = el.Model("S' = 1 - S*I^1.5 - 0.1*S\nI' = S*I^1.5 - I", ["I"])
    found = el.equilibria(model)
    assert not found.complete and "search" in repr(found)
    # With u = sqrt(I), the endemic states solve u³ − u + 0.1 = 0.
    expected = sorted(u.real**2 for u in np.roots([1, 0, -1, 0.1]) if u.real > 0)
    assert column(found, "I") == pytest.approx([0, *expected])


@pytest.mark.parametrize("name", CASES)
def test_published_models_rest_at_their_equilibria(name):
    model = CASES[name].model
    found = el.equilibria(model)
    assert len(found) >= 1
    for equilibrium in found:
        size = max(1, *equilibrium.state.values())
        assert list(model.rates(equilibrium.state).values()) == pytest.approx(
            [0] * len(model.compartments), abs=1e-10 * size
        )


def test_the_jacobian_by_hand():
    result = el.jacobian(el.models.sir(), {"S": 500, "I": 100, "R": 400})
    assert result.values[1] == pytest.approx([0.015, 0.035, -0.015])
    assert el.jacobian(el.models.seihr()).eigenvalues == pytest.approx(
        [-0.2, -0.5, -0.5, -1.1, -1.1]
    )


def test_too_many_fractions_to_combine_are_searched():
    sizes = np.arange(1, 301)
    found = el.equilibria(el.Model("X' = 1" + "".join(f" - X/({k} + X)" for k in sizes)))
    (x,) = (each.state["X"] for each in found)
    assert not found.complete and sum(x / (sizes + x)) == pytest.approx(1)
