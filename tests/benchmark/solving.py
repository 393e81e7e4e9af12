"""One run and many, against the peers, and at ten times the size."""

import sys
import tracemalloc

import numpy as np
import peers
from measuring import line, race
from peers import DAYS, MODEL

import epilab as el

ERROR = 1e-6


def one_run():
    """One run with a changed parameter, against solve_ivp."""
    values = _values_of_b(20)

    def with_epilab():
        runs = (el.simulate(MODEL.with_values(b=b), DAYS) for b in values)
        return [[run[name] for name in MODEL.compartments] for run in runs]

    others = {"solve_ivp": (peers.with_solve_ivp, 4)}
    return _contest(with_epilab, lambda x: np.transpose(x, (0, 2, 1)), others, values, rounds=7)


def many_runs():
    """2,000 runs, against loops over odeint and libRoadRunner."""
    values = _values_of_b(2000)

    def with_epilab():
        runs = el.ensemble(MODEL, {"b": values}, DAYS)
        return [runs[name] for name in MODEL.compartments]

    others = {"odeint": (peers.with_odeint, 25), "libRoadRunner": (peers.road_runner(), 3)}
    return _contest(with_epilab, lambda x: np.transpose(x, (1, 2, 0)), others, values, rounds=5)


def ten_times():
    """Time and memory at ten times the samples, the days and the compartments."""
    long, few, many = np.arange(1801.0), _values_of_b(2000), _values_of_b(20_000)
    small, large, betas = _towns(2), _towns(20), {"beta": np.linspace(0.3, 0.6, 2000)}
    jobs = {
        "20,000 runs": [(el.ensemble, MODEL, {"b": x}, DAYS) for x in (few, many)],
        "1,800 days, 2,000 runs": [(el.ensemble, MODEL, {"b": few}, x) for x in (DAYS, long)],
        "1,800 days, one run": [(el.simulate, MODEL, x) for x in (DAYS, long)],
        "60 compartments, 2,000 runs": [(el.ensemble, x, betas, DAYS) for x in (small, large)],
        "60 compartments, one run": [(el.simulate, x, DAYS) for x in (small, large)],
    }
    met = []
    for name, calls in jobs.items():
        usual, larger = (lambda call=call: call[0](*call[1:]) for call in calls)
        rounds = 30 if calls[0][0] is el.simulate else 2
        seconds = race({"usual": usual, "larger": larger}, rounds)
        memory = _peak_memory(usual), _peak_memory(larger)
        line(f"{name}: time", 1e3 * seconds["larger"], "ms")
        met.append(
            line("  over the usual job's", seconds["larger"] / seconds["usual"], "times", most=11)
        )
        line(f"{name}: peak memory", memory[1] / 1e6, "MB")
        met.append(line("  over the usual job's", memory[1] / memory[0], "times", most=11))
    return all(met)


def refusals():
    """A job or a file past each limit, under a cap on memory and on time."""
    from tests.capped import timed_refusal
    from tests.data.oversized import REFUSALS
    from tests.oversized import JOBS

    if sys.platform != "linux":
        print("  not measured: it needs Linux")
        return True
    jobs = (JOBS | REFUSALS).items()
    times = ((name, timed_refusal(code, setup)[0]) for name, (setup, code, _) in jobs)
    return all([line(name, seconds, "s", most=1) for name, seconds in times])


def _contest(with_epilab, as_paths, others, values, rounds):
    """A peer's loop takes as long for each run, so it is tried on the first 200 only."""
    some = values[:200]
    exact = np.array(peers.with_odeint(some, 1e-13))
    error = _error(as_paths(with_epilab())[:200], exact)
    met = [line("error of epilab, at its defaults", error, "", most=ERROR)]
    contestants = {"epilab": with_epilab}
    for name, (peer, _) in others.items():
        tolerance, error = _loosest_tolerance(peer, some, exact)
        line(f"error of {name}, at the tolerance {tolerance:.2g}", error, "", most=ERROR)
        contestants[name] = lambda peer=peer, tolerance=tolerance: peer(some, tolerance)
    seconds = race(contestants, rounds)
    each = {name: seconds[name] / len(values if name == "epilab" else some) for name in seconds}
    for name, taken in each.items():
        line(f"time of {name}, for each run", 1e3 * taken, "ms")
    for name, (_, target) in others.items():
        ratio = each[name] / each["epilab"]
        met.append(line(f"speed of epilab over {name}", ratio, "times", least=target))
    return all(met)


def _loosest_tolerance(peer, values, exact):
    """Tighten by quarters of a decade. Most tolerances fail on the first few runs."""
    for tolerance in np.logspace(-4, -12, 33):
        errors = []
        for value, truth in zip(values, exact, strict=True):
            errors.append(_error(peer([value], tolerance), truth[None]))
            if errors[-1] >= ERROR:
                break
        else:
            return tolerance, max(errors)
    raise RuntimeError(f"{peer.__name__} does not reach an error of {ERROR:g}.")


def _error(paths, exact):
    """The largest error of any compartment in any run, as a fraction of that curve's peak."""
    return (np.abs(paths - exact).max(axis=1) / np.abs(exact).max(axis=1)).max()


def _values_of_b(count):
    return (MODEL.parameters["b"] * np.random.default_rng(0).uniform(0.5, 1.5, count)).tolist()


def _towns(count):
    """SIR in each of a ring of towns, whose people meet those of the next."""
    lines, start = [], {}
    for k in range(count):
        new = f"beta*S{k}*(I{k} + I{(k + 1) % count}/10)/1000000"
        lines += [f"S{k}' = -{new}", f"I{k}' = {new} - gamma*I{k}", f"R{k}' = gamma*I{k}"]
        start |= {f"S{k}": 1e6, f"I{k}": 10 * (k + 1)}
    return el.Model("\n".join(lines), parameters={"beta": 0.4, "gamma": 0.1}, initial=start)


def _peak_memory(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak
