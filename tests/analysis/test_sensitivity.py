import numpy as np
import pytest
from scipy.optimize import brentq

import epilab as el
from epilab.analysis.next_generation.eigen_slopes import eigenvector_slopes

PRINTED = "sigma*rho*lambda/((alpha + mu)*(beta + rho + mu)*(gamma + mu))"


def everything_at(model, value):
    return model.with_values(dict.fromkeys(model.parameters, value))


def by_differences(function, values):
    def logarithm(name, factor):
        return np.log(function(**{**values, name: values[name] * factor}))

    return {x: (logarithm(x, np.exp(1e-5)) - logarithm(x, np.exp(-1e-5))) / 2e-5 for x in values}


def test_seihr_has_the_indices_of_its_larger_branch():
    indices = el.sensitivity(el.models.seihr())
    expected = {"Lambda": 1, "beta1": 1, "mu": -1 - 0.5 / 1.2, "delta1": -0.4 / 1.2}
    expected |= {"eta": -0.1 / 1.2, "k1": -0.2 / 1.2}
    assert dict(indices) == pytest.approx(dict.fromkeys(indices, 0) | expected)
    assert indices["β₁"] == 1 and not indices.tie and "tie" not in repr(indices)


def test_the_disease_free_state_counts():
    model = everything_at(el.models.seiqrs(), 0.001)
    true, printed = el.sensitivity(model), el.sensitivity(model, of=PRINTED)
    names = ["lambda", "sigma", "rho", "delta", "phi", "beta", "alpha", "gamma", "mu"]
    expected = [1, 1, 0.6667, 0.0714, 0.0714, -0.3333, -0.4286, -0.5, -1.5476]
    assert [true[x] for x in names] == pytest.approx(expected, abs=5e-5)
    assert [printed[x] for x in ("alpha", "mu", "delta")] == pytest.approx([-0.5, -4 / 3, 0])
    indices = el.sensitivity(el.models.seiqhrv())
    assert (indices["lambda2"], indices["rho"]) == pytest.approx((-0.3021, -0.2056), abs=5e-5)


def test_a_tie_between_branches_is_reported():
    indices = el.sensitivity(el.models.seihr().with_values(beta2=0.05 * 2.1 / 1.2))
    assert indices.tie and "There is a tie" in repr(indices)
    assert (indices["beta2"], indices.falling["beta2"]) == pytest.approx((1, 0))
    assert (indices["mu"], indices.falling["mu"]) == pytest.approx((-1 - 0.5 / 2.1, -1 - 0.5 / 1.2))


def test_a_tie_in_a_minimum():
    indices = el.sensitivity(el.models.sir(), of="min(beta, 3*gamma)")
    assert (indices["beta"], indices.falling["beta"]) == (0, 1)


@pytest.mark.parametrize(
    "model",
    [el.models.seiqhrv(), el.models.seir(), el.models.seihr().with_values(beta2=0.0875)],
    ids=["births", "no births", "tie"],
)
def test_eigenvectors_agree_with_the_formula(model):
    indices, found = el.sensitivity(model), el.r0(model)
    for slopes, expected in zip(
        eigenvector_slopes(model, found)[:2], (indices, indices.falling), strict=True
    ):
        assert {x: slopes[x] / found.value for x in slopes} == pytest.approx(
            dict(expected), abs=1e-7
        )


def test_five_groups_have_no_formula():
    contacts = np.random.default_rng(0).integers(1, 9, (5, 5))
    lines = []
    for i, row in enumerate(contacts):
        force = f"b*({' + '.join(f'{c}*I{j}' for j, c in enumerate(row))})"
        lines += [f"S{i}' = L - m*S{i} - {force}*S{i}", f"I{i}' = {force}*S{i} - (g{i} + m)*I{i}"]
    values = {"b": 0.01, "L": 1, "m": 0.1} | {f"g{i}": 0.2 + i / 10 for i in range(5)}
    model = el.Model("\n".join(lines), [f"I{i}" for i in range(5)], values)

    def radius(b, L, m, **g):
        return np.linalg.eigvals(b * L / m * contacts / (np.array([*g.values()]) + m)).real.max()

    indices = el.sensitivity(model)
    assert "eigenvectors" in repr(indices)
    assert dict(indices) == pytest.approx(by_differences(radius, values), abs=1e-7)
    swept = el.sweep(model, {"g0": [0.1, 2]}).r0
    assert swept == pytest.approx([radius(**values | {"g0": g}) for g in (0.1, 2)])


def test_a_disease_free_state_with_no_formula():
    values = {"L": 5, "a": 0.3, "m": 0.2, "b": 0.4, "g": 1}
    model = el.Model("S' = L*exp(-a*S) - m*S - b*S*I; I' = b*S*I - g*I", ["I"], values, {"S": 1})

    def number(L, a, m, b, g):
        return b / g * brentq(lambda S: L * np.exp(-a * S) - m * S, 0, 100, xtol=1e-14)

    assert dict(el.sensitivity(model)) == pytest.approx(by_differences(number, values), abs=1e-6)


def test_a_parameter_of_zero_has_no_effect():
    assert el.sensitivity(el.models.sveiqr().with_values(kappa=0))["kappa"] == 0


@pytest.mark.parametrize(
    ("of", "message"),
    [("beta*S", "S, which is not a parameter"), ("0*beta", "is 0"), ("bta", "beta")],
)
def test_a_formula_that_cannot_be_used(of, message):
    with pytest.raises(el.EpilabError, match=message):
        el.sensitivity(el.models.sir(), of=of)


@pytest.mark.parametrize("incidence", ["b*S*I/N", "b*S*I/1000"])
def test_the_state_is_held_where_births_just_balance_deaths(incidence):
    model = el.Model(
        f"S' = n*N - {incidence} - mu*S; I' = {incidence} - (g + mu)*I; R' = g*I - mu*R\n"
        "N = S + I + R",
        ["I"],
        {"b": 0.3, "g": 0.09, "n": 0.01, "mu": 0.01},
        {"S": 990, "I": 10},
    )
    indices = el.sensitivity(model)  # R0 = b/(g + mu)
    assert dict(indices) == pytest.approx({"b": 1, "g": -0.9, "n": 0, "mu": -0.1})
    assert "A change in n or mu alone" in repr(indices)
