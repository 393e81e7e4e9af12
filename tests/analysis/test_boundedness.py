import numpy as np
import pytest

import epilab as el
from tests.published import CASES

VALUES = dict(b=0.03, beta=0.5, mu=0.01, gamma=0.2)


@pytest.mark.parametrize(
    "model, bound",
    [
        (el.models.seihr(), 20),
        (el.models.seiqrs(), 0.028 / 0.017),
        (el.models.sveiqr(), 329_688_700),
        (el.models.seiqhrv(), 4758.85 / 3.81e-5),
        (el.models.sir(), 1000),
        (CASES["fox rabies"].model, 2),
        (CASES["dengue"].model, 10_000 + 5000 / 0.25),
        (CASES["Ross-Macdonald"].model, 1 + np.exp(-1)),
    ],
)
def test_bounds_by_hand(model, bound):
    result = el.boundedness(model)
    assert result.holds is True and result.bound == pytest.approx(bound)


@pytest.mark.parametrize("name", CASES)
def test_a_run_stays_under_the_bound(name):
    model = CASES[name].model
    result, run = el.boundedness(model), el.simulate(model, 500)
    total = sum(run[x] for x in model.compartments)
    assert result.holds and total.max() <= max(total[0], result.bound) * (1 + 1e-6)


def test_the_working_shows_the_inequality():
    text = repr(el.boundedness(el.models.seihr()))
    assert "N' = Lambda - mu*N - k1*I - k2*H" in text and "N' ≤ Lambda - mu*N" in text


@pytest.mark.parametrize(
    "equations",
    [
        "S' = b*N - beta*S*I/N - mu*S\nI' = beta*S*I/N - (gamma + mu)*I\nR' = gamma*I - mu*R",
        "S' = b*N - beta*S*I/N - mu*S\nI' = beta*S*I/N - (gamma + mu + 1)*I\nR' = gamma*I - mu*R",
        "S' = b*S - beta*S*I - (mu + 1)*S + R\nI' = beta*S*I - gamma*I\nR' = S - (mu + 1)*R",
        "S' = 300*b + 0*mu - beta*S*I/N\nI' = beta*S*I/N - gamma*I\nR' = gamma*I",
    ],
)
def test_births_that_outrun_deaths(equations):
    model = el.Model(equations + "\nN = S + I + R", ["I"], VALUES, {"S": 100, "I": 1})
    result = el.boundedness(model)
    assert result.holds is False and result.bound is None
    total = el.simulate(model.with_values(result.witness), 2000)["N"]
    assert total[-1] > 100 * total[0]


def test_undecided_without_positivity():
    assert el.boundedness(el.Model("X' = -1")).holds is None


def test_a_bounded_model_past_the_method_is_not_called_unbounded():
    assert el.boundedness(el.Model("X' = X*cos(X)")).holds is not False


def test_seasonal_births():
    model = el.Model("X' = 2*(1 + 0.5*cos(t)) - X")
    assert el.boundedness(model).bound == 3


def test_a_total_that_grows_only_until_the_solution_ends_refutes_nothing():
    model = el.Model("S' = -S/(S + R)\nR' = -R/(S + R)\nV' = 1", initial={"S": 1, "R": 1})
    assert el.boundedness(model).holds is not False


def test_a_stage_with_no_exit_of_its_own():
    assert el.boundedness(el.Model("A' = 6 - 2*A\nB' = 2*A - 3*B")).bound == 3 + 2


@pytest.mark.parametrize(
    "equations, start",
    [
        # With x(0) = 2 or more, y grows for ever, or blows up.
        ("x' = 0*x\ny' = x*y - y", 0.5),
        ("x' = -x/100\ny' = x*y^2 - y^2", 0.5),
        ("x' = 0*x\ny' = x", 0),
    ],
)
def test_a_small_start_does_not_prove_that_every_solution_is_bounded(equations, start):
    assert el.boundedness(el.Model(equations, initial={"x": start, "y": 1})).holds is not True


def test_a_ceiling_may_feed_a_population_that_limits_itself():
    model = el.Model("x' = -x\ny' = x*y - y^2", initial={"x": 3, "y": 1})
    result = el.boundedness(model)
    assert result.holds and result.bound == 3 + 3


def test_an_equation_is_not_repeated_as_an_inequality():
    text = repr(el.boundedness(el.models.seiqrs()))
    assert "N' = " in text and "N' ≤" not in text
