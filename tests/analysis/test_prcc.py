import numpy as np
import pytest
from scipy import stats

import epilab as el

SIR, SVEIQR = el.models.sir(), el.models.sveiqr()


def by_residuals(samples, outcome):
    """The definition: correlate what the other ranks leave unexplained."""
    ranks = {name: values.argsort().argsort() for name, values in samples.items()}
    for name in ranks:
        others = np.array([np.ones(len(outcome)), *(ranks[x] for x in ranks if x != name)]).T
        both = np.array([ranks[name], outcome.argsort().argsort()]).T
        left = both - others @ np.linalg.lstsq(others, both)[0]
        r, freedom = np.corrcoef(left.T)[0, 1], len(outcome) - 2 - (len(ranks) - 1)
        yield name, r, stats.beta.sf(r**2, 0.5, freedom / 2)


def test_it_agrees_with_the_definition():
    result = el.prcc(SVEIQR, samples=200)
    for name, r, p in by_residuals(result.samples, result.outcome):
        assert (result[name], result.p_values[name]) == pytest.approx((r, p), rel=1e-7)


def test_what_drives_sveiqr():
    result, strong = el.prcc(SVEIQR), {"epsilon": -0.99, "b": 0.81, "omega_I": 0.80, "gamma": -0.78}
    assert {x: result[x] for x in strong} == pytest.approx(strong, abs=0.03)
    assert all(abs(result[x]) < 0.1 for x in result if x not in strong)


def test_the_samples_are_a_seeded_latin_hypercube():
    ranges = {"beta": (1, 2), "gamma": (0.1, 0.2)}
    first, again, other = (el.prcc(SIR, ranges, samples=50, seed=seed) for seed in (3, 3, 4))
    assert sorted(((first.samples["beta"] - 1) * 50).astype(int)) == list(range(50))
    assert first.outcome == pytest.approx(first.samples["beta"] / first.samples["gamma"])
    assert repr(first) == repr(again) != repr(other)


def test_a_spread_stays_within_the_valid_values():
    ranges = el.prcc(SVEIQR, ["ε", "b"], spread=1.5, samples=20).ranges
    assert ranges["epsilon"] == (0, 1) and ranges["b"] == pytest.approx((0, 2.8))


def test_the_peak_of_a_run():
    result = el.prcc(SIR, samples=100, times=150, of=lambda runs: runs.peak("I").value)
    threshold = 1000 * result.samples["gamma"] / result.samples["beta"]
    peaks = 1000 - threshold * (1 + np.log(990 / threshold))
    for name, r, _ in by_residuals(result.samples, peaks):
        assert result[name] == pytest.approx(r, abs=1e-3)


def test_one_value_that_settles_everything():
    result = el.prcc(SIR, of="1/gamma", samples=30)
    assert dict(result) == {"beta": 0, "gamma": pytest.approx(-1)}
    assert result.p_values["beta"] == 1 and result.p_values["gamma"] < 1e-100


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ranges": {"beta": (2, 1)}}, "low end below"),
        ({"ranges": {"beta": 1}}, "Give a pair"),
        ({"ranges": {"beta": (-1, 1)}}, "negative"),
        ({"ranges": ["R"]}, "leaves 'R' fixed"),
        ({"ranges": []}, "nothing to vary"),
        ({"samples": 3}, "5 or more"),
        ({"samples": 10**9}, "limit"),
        ({"seed": None}, "whole number"),
        ({"times": 10}, "both `times` and a function"),
        ({"of": "2"}, "2 in every sample"),
        ({"of": "sqrt(beta - 0.3)"}, "no value at beta = 0.2"),
        ({"times": 10, "of": lambda runs: runs["N"][:, -1]}, "1000 in every sample"),
        ({"times": 10, "of": lambda runs: runs["I"]}, "one number for each"),
        ({"times": 10, "of": lambda runs: np.full(20, np.nan)}, "returned nan for sample 0"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(el.EpilabError, match=message):
        el.prcc(SIR, **{"samples": 20} | options)
