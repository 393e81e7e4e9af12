"""A fit against its counts, its residuals, and its profile likelihoods."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from scipy.interpolate import PchipInterpolator

from ..data.fit_result import R0_KEY, Fit
from ..data.observations import Observations
from ..data.profiles import Profile
from ..model.errors import EpilabError
from ..model.names import label
from .canvas import Canvas, Words, draw, legend
from .colours import colours
from .figure import GREY, INK
from .labels import in_words, plain, quantity_name, time_label

_MOST_CURVES = 150


@draw.register
def draw_fit(
    fit: Fit,
    canvas: Canvas,
    *,
    log: bool = False,
    later: Any = None,
    residuals: bool = False,
    profiles: bool = False,
) -> Words:
    if residuals + profiles + (log or later is not None) > 1:
        raise EpilabError(
            "The counts (`log`, `later`), `residuals` and `profiles` are three separate plots. "
            "Ask for one at a time."
        )
    if profiles:
        words = _profiles(fit, canvas)
    elif residuals:
        words = _residuals(fit, canvas.axes())
    else:
        words = _counts(fit, canvas.axes(), log, later)
    return Words(words.caption + " The search did not converge." * (not fit.converged), words.alt)


def _counts(fit: Fit, ax: Axes, log: bool, later: Any) -> Words:
    problem, level = fit._problem, f"{100 * fit._level:g}%"
    shown = seen = problem.observations
    if later is not None:
        unseen = seen.at(fit.model, later).counts.drop(seen.counts.index, errors="ignore")
        both = pd.concat([seen.counts, unseen.dropna()])
        both.attrs = {"after_gaps": [*_after_gaps(seen.counts), *_after_gaps(unseen)]}
        shown = seen.at(fit.model, both)
    when, expected = shown.counts.index, problem.expected(fit._x, shown)
    colour, tail = _colour(fit), (1 - fit._level) / 2

    low, high = (problem.noise.quantile(expected, share) for share in (tail, 1 - tail))
    ax.fill_between(when, low, high, color=colour, alpha=0.14, lw=0, label=f"{level} of counts")
    ax.fill_between(
        when, *_envelope(fit, shown), color=colour, alpha=0.35, lw=0, label="other fits"
    )
    ax.plot(when, expected, color=colour, label="best fit")
    dots: dict[str, Any] = {"marker": "o", "markersize": 3, "linestyle": "none", "color": INK}
    ax.plot(seen.counts.index, seen.counts, label="counts", **dots)
    if later is not None:
        ax.plot(unseen.index, unseen, markerfacecolor="white", mew=0.8, label="not fitted", **dots)

    if log:
        ax.set_yscale("log")
        ax.set_ylim(bottom=shown.counts[shown.counts > 0].min() / 3)
    else:
        ax.set_ylim(bottom=min(0, shown.counts.min()))
    _label_time(fit, ax)
    ax.set_ylabel(_count_label(fit))
    legend(ax)
    caption = (
        f"{fit.model.name} fitted to {len(seen.counts)} counts. The pale band should hold {level} "
        f"of them, and the dark band spans the other fits within the {level} intervals."
        + " Open circles were not used in the fit." * (later is not None)
        + " The vertical scale is logarithmic." * log
    )
    inside = int(((low <= shown.counts) & (shown.counts <= high)).sum())
    alt = (
        "Counts over time as dots, with the fitted curve and its bands. "
        f"{inside} of the {len(when)} dots lie inside the pale band."
    )
    return Words(caption, alt)


def _after_gaps(counts: pd.Series) -> list[str]:
    return list(counts.attrs.get("after_gaps", ()))


def _envelope(fit: Fit, shown: Observations) -> tuple[np.ndarray, np.ndarray]:
    """The lowest and highest curves among the plausible fits that the profiles came upon."""
    plausible = fit._profiler.plausible
    curves = []
    for _, x in plausible[:: math.ceil(len(plausible) / _MOST_CURVES)]:
        try:
            curves.append(fit._problem.expected(x, shown))
        except EpilabError:
            continue  # it cannot be solved that far ahead
    return np.min(curves, axis=0), np.max(curves, axis=0)


def _residuals(fit: Fit, ax: Axes) -> Words:
    ax.axhline(0, color=GREY, lw=0.8)
    for edge in (-2, 2):
        ax.axhline(edge, color=GREY, lw=0.8, linestyle="dashed")
    ax.plot(fit.residuals.index, fit.residuals, "o", markersize=3, color=INK)
    _label_time(fit, ax)
    ax.set_ylabel("Residual (standard deviations)")
    signs = np.sign(fit.residuals.to_numpy())
    return Words(
        "How far each count lies above the fitted curve. If the model is right, the dots show no "
        "pattern, and about 95% lie between the dashed lines.",
        f"{len(signs)} residuals over time, which change sign {np.sum(signs[1:] != signs[:-1])} "
        "times.",
    )


def _profiles(fit: Fit, canvas: Canvas) -> Words:
    names = [name for name in fit._profiles if np.ptp(fit._intervals[name]) > 0]
    columns = 2 if len(names) == 4 else min(len(names), 3)
    rows = math.ceil(len(names) / columns)
    size = (max(5.4, 2.1 * columns), 0.7 + 1.7 * rows)
    panels = canvas.panels(rows, columns, size, sharey=True)
    for ax, name in zip(panels, names, strict=False):
        _profile(ax, fit._profiles[name], fit._profiler.threshold, _colour(fit))
        unit = _unit(fit, name)
        ax.set_xlabel(plain(_name(fit, name) + (f" ({unit})" if unit else "")))
    for ax in panels[::columns]:
        ax.set_ylabel("Rise in −2 log L")
    for ax in panels[len(names) :]:
        ax.set_axis_off()

    loose = [_name(fit, name) for name in names if not fit._is_pinned(name)]
    verdict = f"The counts do not pin down {in_words(loose)}." if loose else "Each is pinned down."
    return Words(
        "Profile likelihoods: how much worse the fit is when one quantity is held at another "
        f"value and the rest are refitted. Values below the dashed line lie in the "
        f"{100 * fit._level:g}% interval. {verdict}",
        f"A curve for each of {in_words([_name(fit, name) for name in names])}. {verdict}",
    )


def _profile(ax: Axes, profile: Profile, threshold: float, colour: str) -> None:
    centre, top = profile.points[0].value, 1.6 * threshold
    lowest: dict[float, float] = {}
    for point in profile.points:
        if not point.confined:
            value = round(point.value, 7)
            lowest[value] = min(max(point.rise, 0), lowest.get(value, math.inf))
    values, rises = np.transpose(sorted(lowest.items()))
    if len(values) > 1:
        # The signed root of the rise is nearly straight, so a few points give a true curve.
        root = PchipInterpolator(values, np.sign(values - centre) * np.sqrt(rises))
        values = np.linspace(values[0], values[-1], 600)
        rises = root(values) ** 2
    below = np.flatnonzero(rises <= top)
    visible = slice(below[0], below[-1] + 1)
    ax.plot(np.exp(values[visible]), rises[visible], color=colour)
    ax.axhline(threshold, color=GREY, lw=0.9, linestyle="dashed")
    ax.set_ylim(-0.05 * top, top)
    if np.ptp(values[visible]) > math.log(10):
        ax.set_xscale("log")
        ax.xaxis.set_major_locator(ticker.LogLocator(numticks=4))
        ax.xaxis.set_minor_locator(ticker.NullLocator())
    else:
        ax.xaxis.set_major_locator(ticker.MaxNLocator(3))


def _name(fit: Fit, name: str) -> str:
    if name == R0_KEY:
        return "R₀"
    if name in fit.model.initial:
        return f"{label(name)}(0)"
    return label(name) if name in fit.model.parameters else "the reporting fraction"


def _unit(fit: Fit, name: str) -> str:
    if name in fit.model.parameters:
        return fit.model.parameter(name).unit
    return fit.model.state_unit if name in fit.model.initial else ""


def _colour(fit: Fit) -> str:
    """That of the compartment counted, or of the one that the flow enters."""
    compartment = fit._problem.observations.observed.replace("→", "->").split("->")[-1].strip()
    return colours(fit.model).get(compartment, GREY)


def _count_label(fit: Fit) -> str:
    seen, model = fit._problem.observations, fit.model
    period = model.time_unit if seen.period == 1 else f"{seen.period:.4g} {model.time_unit}s"
    unit = f"{model.state_unit} per {period}" if seen.summed else model.state_unit
    return plain(f"{quantity_name(seen.observed)} ({unit})")


def _label_time(fit: Fit, ax: Axes) -> None:
    if fit._problem.observations.start is None:
        ax.set_xlabel(plain(time_label(fit.model)))
        return
    locator = dates.AutoDateLocator(minticks=3, maxticks=7)
    ax.xaxis.set_major_locator(locator)
    days = np.ptp(ax.get_xlim())
    ax.xaxis.set_major_formatter(dates.DateFormatter("%d %b\n%Y" if days < 300 else "%b\n%Y"))
    ax.set_xlabel("Date")
