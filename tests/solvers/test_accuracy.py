"""Each compartment is right to 1e-6 of its own peak, against closed forms and other solvers."""

from functools import cache

import numpy as np
import pytest
from scipy import special, stats
from scipy.integrate import solve_ivp

import epilab as el
from epilab.solvers.dormand_prince import Step

DECAY = el.Model("X' = -k*X; Y' = k*X", parameters={"k": 0.1}, initial={"X": 100})
SIS = el.Model(
    "S' = gamma*I - beta*S*I/(S + I); I' = beta*S*I/(S + I) - gamma*I",
    ["I"],
    {"beta": 0.5, "gamma": 0.2},
)


def assert_right(curve, exact):
    assert np.abs(curve - exact).max() < 1e-6 * np.abs(exact).max()


def reference(rates, start, times, method="DOP853", atol=1e-13):
    span = (0, times[-1])
    return solve_ivp(rates, span, start, method, times, rtol=1e-12, atol=atol).y


@pytest.mark.parametrize("population", [1e-3, 1, 1e3, 1e9])
@pytest.mark.parametrize("seed", [1e-2, 1e-12])
def test_sis_is_logistic_at_any_scale(solve, population, seed):
    t, level = np.linspace(0, 200, 401), 1 - 0.2 / 0.5
    run = solve(SIS.with_values(S=population * (1 - seed), I=population * seed), t)
    exact = population * level / (1 + (level / seed - 1) * np.exp(-0.3 * t))
    assert_right(run("I"), exact)
    assert_right(run("S"), population - exact)


@pytest.mark.parametrize("population", [1e-3, 1e9])
def test_sir_reaches_its_final_size(solve, population):
    run = solve(el.models.sir().with_values(S=0.999 * population, I=0.001 * population), 600)
    left = -special.lambertw(-3 * 0.999 * np.exp(-3)).real / 3
    assert run("S")[-1] == pytest.approx(left * population, abs=1e-6 * population)


@pytest.mark.parametrize("fast", [3, 1e3, 1e8])
def test_a_stiff_pair_of_decays(solve, fast):
    model = el.Model(
        "X' = -k*X; Y' = k*X - fast*Y", parameters={"k": 0.1, "fast": fast}, initial={"X": 1e6}
    )
    t = np.linspace(0, 100, 201)
    exact = 1e6 * 0.1 / (fast - 0.1) * (np.exp(-0.1 * t) - np.exp(-fast * t))
    assert_right(solve(model, t)("Y"), exact)


@pytest.mark.parametrize("sigma", [5, 1000])
def test_stiff_seir(solve, sigma):
    def rates(t, state):
        S, E, I = state
        return [-0.3 * S * I / 1000, 0.3 * S * I / 1000 - sigma * E, sigma * E - 0.1 * I]

    t = np.arange(121.0)
    run = solve(el.models.seir().with_values(sigma=sigma), t)
    for name, exact in zip("SEI", reference(rates, [990, 0, 10], t, "LSODA"), strict=True):
        assert_right(run(name), exact)


@cache
def seihr_cycle():
    """In logarithms the troughs are no trouble to any solver."""

    def rates(t, logarithms):
        S, E, I = np.exp(logarithms)
        force = 0.02 / (1 + 0.05 * I)
        return [
            0.5 / S - force * I - 0.05 * E - 0.01,
            0.05 * S - 1.61,
            force * S + 1.2 * E / I - 0.71,
        ]

    t = np.arange(1501.0)
    return t, np.exp(reference(rates, np.log([100, 3, 1]), t))


def test_seihr_comes_back_from_its_deep_troughs(solve):
    t, exact = seihr_cycle()
    assert exact[1].min() < 1e-25
    run = solve(el.models.seihr().with_values(Lambda=0.5, beta1=0.02, alpha1=0.05, mu=0.01), t)
    for name, curve in zip("SEI", exact, strict=True):
        assert_right(run(name)[100:], curve[100:])


def test_a_compartment_that_starts_empty_comes_back_from_a_trough(solve):
    # Z is a clock, and I = exp(−20Z + Z²)·∫exp(−30Z − Z²) falls to 1e-45 and returns.
    model = el.Model("I' = X + (2*Z - 20)*I; X' = -50*X; Z' = 1", initial={"X": 1})
    t = np.linspace(0, 20, 41)
    gathered = (
        np.sqrt(np.pi) / 2 * (special.erfcx(15) - np.exp(-30 * t - t**2) * special.erfcx(15 + t))
    )
    assert_right(solve(model, t)("I"), np.exp(t**2 - 20 * t) * gathered)


@pytest.mark.parametrize("end", [15, 40, 300])
def test_errors_do_not_pile_up_over_many_cycles(solve, end):
    model = el.Model("X' = Y - 2; Y' = 2 - X", initial={"X": 3, "Y": 2})
    t = np.linspace(0, end, 500)
    assert_right(solve(model, t)("X"), 2 + np.cos(t))


def test_a_chain_of_sixty_stages(solve):
    lines = ["X0' = -k*X0", *(f"X{n}' = k*X{n - 1} - k*X{n}" for n in range(1, 60))]
    t = np.linspace(0, 20, 101)
    run = solve(el.Model("\n".join(lines), parameters={"k": 6}, initial={"X0": 1e6}), t)
    for stage in range(60):
        assert_right(run(f"X{stage}"), 1e6 * stats.poisson.pmf(stage, 6 * t))


def test_towns_in_a_ring_whose_terms_hold_sums(solve):
    lines, start = [], {}
    for k in range(20):
        new = f"beta*S{k}*(I{k} + share*I{(k + 1) % 20})/(S{k} + 2*(I{k} + R{k}))"
        lines += [f"S{k}' = -{new}", f"I{k}' = {new} - I{k}/10", f"R{k}' = I{k}/10"]
        start |= {f"S{k}": 1000, f"I{k}": k + 1, f"R{k}": 0}

    def rates(t, state):
        S, I, R = state.reshape(20, 3).T
        new = 0.4 * S * (I + 0.2 * np.roll(I, -1)) / (S + 2 * (I + R))
        return np.column_stack([-new, new - I / 10, I / 10]).ravel()

    t = np.arange(101.0)
    run = solve(el.Model("\n".join(lines), (), {"beta": 0.4, "share": 0.2}, start), t)
    for name, exact in zip(start, reference(rates, [*start.values()], t), strict=True):
        assert_right(run(name), exact)


def test_a_treatment_that_runs_at_capacity(solve):
    t = np.linspace(0, 60, 301)
    run = solve(el.Model("I' = -min(I/2, 3)", initial={"I": 100}), t)
    corner = 94 / 3
    assert_right(run("I"), np.where(t < corner, 100 - 3 * t, 6 * np.exp((corner - t) / 2)))


def test_a_compartment_that_runs_out(solve):
    t = np.linspace(0, 10, 101)
    run = solve(el.Model("I' = -sqrt(I)", initial={"I": 4}), t)
    assert_right(run("I"), np.maximum(2 - t / 2, 0) ** 2)


@pytest.mark.parametrize("width", [1, 1e-4])
@pytest.mark.parametrize(
    ("pulse", "area"),
    [("exp(-((t - c)/w)^2)", np.sqrt(np.pi)), ("max(0, min(t - c, c + 2*w - t))/w", 1)],
)
def test_a_pulse_is_not_stepped_over(solve, pulse, area, width):
    model = el.Model(f"X' = -X*{pulse}/w", parameters={"c": 617.3, "w": width}, initial={"X": 1})
    assert_right(solve(model, [0, 600, 1000])("X"), np.array([1, 1, np.exp(-area)]))


def test_a_steep_switch_does_not_overflow(solve):
    model = el.Model("X' = 1/(1 + exp(k*(t - 30)))", parameters={"k": 200})
    assert_right(solve(model, [10, 100])("X"), np.array([10, 30]))


def test_seasonal_forcing_and_a_total_that_depends_on_time(solve):
    t = np.linspace(0, 50, 201)
    run = solve(el.Model("X' = cos(t)*X", initial={"X": 1}), t, totals={"sum": "cos(t)*X"})
    assert_right(run("X"), np.exp(np.sin(t)))
    assert_right(run("sum"), np.exp(np.sin(t)) - 1)


@pytest.mark.parametrize("start", [0, 30, 30.25])
@pytest.mark.parametrize("length", [1e-6, 1])
def test_a_scheduled_change_however_short(solve, start, length):
    t = np.arange(61.0)
    changes = {start + length: {"k": 0.1}, start: {"k": 0.1 + 1 / length}}
    run = solve(DECAY, t, changes, totals={"moved": "X -> Y"})
    exact = 100 * np.exp(-0.1 * t - np.clip((t - start) / length, 0, 1))
    assert_right(run("X"), exact)
    assert_right(run("moved"), 100 - exact)


def test_a_change_holds_from_its_own_time(solve):
    changes = {0: {"X": 50}, 10: {"k": 0}, 20: {"X": 7, "k": 1}, 99: {"X": 0}}
    run = solve(DECAY, [0, 10, 20], changes)
    assert_right(run("X"), np.array([50, 50 / np.e, 7]))
    assert_right(run("X -> Y"), np.array([5, 0, 7]))


@pytest.mark.parametrize("times", [[0], [40], [1e-12, 40], [5, 5 + 1e-13]])
def test_few_times_that_need_not_include_zero(solve, times):
    assert_right(solve(DECAY, times)("X"), 100 * np.exp(-0.1 * np.array(times)))


def test_an_empty_model_stays_empty(solve):
    assert not solve(DECAY.with_values(X=0), 10)("X + Y").any()


def test_the_batch_method_has_order_eight_and_its_interpolant_seven():
    def slope(t, x):
        return np.cos(t) * x * (1 - x)

    def rates(t, x, _, h, out):
        out[:] = h * slope(t, x)

    def exact(t):
        return special.expit(np.sin(t))

    def errors(steps):
        t, x, h = np.zeros(1), np.full((1, 1), 0.5), np.full(1, 6 / steps)
        at_ends, between = [], []
        for _ in range(steps):
            x_exact = exact(t)[None]
            local = Step(rates, [], t, x_exact, slope(t, x_exact), h)
            between.append(local.at(np.array([0]), np.array([0.4])) - exact(t + 0.4 * h))
            t, x = t + h, Step(rates, [], t, x, slope(t, x), h).end
            at_ends.append(x - exact(t))
        return np.abs([at_ends, between]).max(axis=(1, 2, 3))

    # The error of one step of a method of order 7 also shrinks as h⁸.
    assert np.log2(errors(12) / errors(24)) == pytest.approx([8, 8], abs=0.5)
