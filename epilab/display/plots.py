"""One function that draws any result."""

import inspect
from collections.abc import Callable
from importlib import import_module
from typing import Any

from ..model.errors import EpilabError, suggestion
from .arguments import check_switch, check_words
from .canvas import Canvas, Words, draw, legend
from .figure import Figure, figure
from .labels import plain

# Each registers its kinds of result. They load in turn until one has the kind that is wanted, so
# that drawing a run does not wait for pandas.
_MODULES = (
    "run_plots",
    "analysis_plots",
    "ensemble_plots",
    "stability_plots",
    "study_plots",
    "fit_plots",
)


def plot(
    result: Any,
    *quantities: str,
    caption: str | None = None,
    alt: str | None = None,
    title: str | None = None,
    ax: Any = None,
    **options: Any,
) -> Figure | None:
    """Draw a result, with labelled axes, a caption and alt text.

    ``plot(run)``, ``plot(run, "I", "E -> I", log=True)``
        The time course of every compartment, or of the quantities named.
    ``plot({"no control": run, "lockdown": other}, "I")``
        Several runs, in a dictionary or a list.
    ``plot(run, "S", "I", phase=True, equilibria=el.equilibria(model))``
        The phase plane of one run or several.
    ``plot(runs, "I", band=0.9, log=True)``
        The median of an ensemble, and the band that holds that share of its runs.
    ``plot(el.r0(model))``
        R0 by route, against the threshold.
    ``plot(el.equilibria(model))``, ``plot(el.jacobian(model), zoom=0.1)``
        Eigenvalues in the complex plane. `zoom` keeps those within that distance of 0.
    ``plot(el.gershgorin(model), zoom=0.1)``
        The discs, and the eigenvalues in them.
    ``plot(el.lyapunov(model), times=100)``, ``plot(el.li_muldowney(model, 100))``
        The function, or the measure, along one solution.
    ``plot(bifurcation, "I", log=True)``
        The equilibria against the parameter, which `log` puts on a logarithmic axis.
    ``plot(el.sensitivity(model))``, ``plot(prcc)``, ``plot(prcc, "beta")``
        A bar for each parameter, or the outcome against one of them.
    ``plot(scenarios, "I", log=True)``, ``plot(sweep, "I", log=True)``, ``plot(sweep, r0=True)``
        Their runs, or R0 along the sweep.
    ``plot(grid)``
        The contours of `r0_grid`.
    ``plot(fit, log=True, later=counts)``
        The fitted curve, its counts, and `later` ones that it was not fitted to.
    ``plot(fit, residuals=True)``, ``plot(fit, profiles=True)``
        How far each count is from the curve, or the profile likelihoods.

    Parameters
    ----------
    result
        What to draw.
    quantities
        Names, formulas or flows, as for `Model.quantity`.
    caption, alt, title
        Words below the picture, for a reader who cannot see it, and above it.
    ax
        Matplotlib axes to draw on, for a figure with several panels. Nothing is then returned:
        finish with `figure`.
    options
        Those shown above, each for its own kind of result.

    Returns
    -------
    Figure
        It has ``figure`` and ``ax`` for further drawing, and ``save(path)``.
    """
    check_words(caption=caption, alt=alt, title=title)
    if ax is not None and (caption or alt):
        raise EpilabError(
            "A panel has no caption or alt text of its own. Give them to "
            "el.figure(fig, caption=..., alt=...) once every panel is drawn."
        )
    canvas, drawer = Canvas(ax), _drawer(result)
    _check_arguments(drawer, quantities, options)
    words = drawer(result, canvas, *quantities, **options)
    first = canvas.used[0]
    if title is not None:
        first.set_title(plain(title))
        if first.get_legend():
            legend(first)
    if ax is not None:
        return None
    return figure(first, caption=caption or words.caption, alt=alt or words.alt)


def _drawer(result: Any) -> Callable[..., Words]:
    for module in _MODULES:
        import_module(f"{__package__}.{module}")
        if (drawer := draw.dispatch(type(result))) is not draw.dispatch(object):
            return drawer
    raise EpilabError(
        f"There is no plot of a {type(result).__name__}. Plot a result, such as "
        "el.simulate(model, 100) or el.r0(model). For a model's flows, use el.diagram(model)."
    )


def _check_arguments(drawer: Callable[..., Words], quantities: tuple, options: dict) -> None:
    signature = inspect.signature(drawer)
    known = [x.name for x in signature.parameters.values() if x.kind is x.KEYWORD_ONLY]
    for name in options:
        if name not in known:
            choices = [*known, "caption", "alt", "title", "ax"]
            raise EpilabError(f"This plot has no option {name!r}. {suggestion(name, choices)}")
        if isinstance(signature.parameters[name].default, bool):
            check_switch(name, options[name])
    for quantity in quantities:
        if not isinstance(quantity, str):
            raise EpilabError(
                f"Name each quantity by itself, in quotes, as in el.plot(run, 'E', 'I'), and not "
                f"as {quantity!r:.60}."
            )
    try:
        signature.bind(None, None, *quantities, **options)
    except TypeError as error:
        raise EpilabError(
            f"This plot cannot be drawn with {len(quantities)} quantities ({error}). "
            "help(el.plot) shows what each plot takes."
        ) from None
