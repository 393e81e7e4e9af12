"""Which terms are new infections, and whom they come from."""

from collections import defaultdict
from collections.abc import Mapping

import sympy as sp

from ...model.errors import EpilabError
from ...model.flows import Term, split
from ...model.model import Model
from ...model.numeric import to_float
from ..algebra.expressions import monomials


def infection_terms(model: Model) -> list[Term]:
    """The gains of infected compartments that are new infections.

    A transfer from another infected compartment is not new. Nor is a constant times an infected
    compartment, such as shedding into a reservoir, unless the model has nothing else.
    """
    infected = set(model._infected)
    gains = [
        gain
        for gain, loss in model._pairing.source.items()
        if gain.compartment in infected and not (loss and loss.compartment in infected)
    ]
    return [gain for gain in gains if not is_proportional(model, gain)] or gains


def is_proportional(model: Model, term: Term) -> bool:
    """Whether `term` is a constant times infected compartments."""
    kernels = monomials(model._system.resolve(term.kernel), model._system.states)
    return kernels.keys() <= set(model._infected)


def new_infections(model: Model) -> dict[sp.Symbol, list[sp.Expr]]:
    """Each infected compartment's new infections, as a list of terms: stated, or else inferred."""
    system, stated = model._system, model._arguments["new_infections"]
    found: dict[sp.Symbol, list[sp.Expr]] = {x: [] for x in model._infected}
    if stated is None:
        for term in infection_terms(model):
            found[term.compartment].append(term.size)
    elif isinstance(stated, Mapping):
        for name, text in stated.items():
            found[sp.Symbol(name)].append(model.quantity(text))
    else:
        gains = [gain for gain in model._pairing.source if gain.compartment in found]
        for text in stated:
            formula = model.quantity(text) if "->" in text else system.parse(text)
            for term in split(system, formula, system.states[0]):
                wanted = system.resolve(term.size)
                matches = [x for x in gains if sp.cancel(system.resolve(x.size) / wanted) == 1]
                if not matches:
                    raise EpilabError(
                        f"The new infections {text!r} are not an inflow of an infected "
                        "compartment, or are given twice. Type the term as in the equations, or "
                        "name its compartment, as in {'E': 'beta*S*I'}."
                    )
                for gain in matches:
                    gains.remove(gain)
                    found[gain.compartment].append(gain.size)
    return found


def without_infection(model: Model) -> dict[str, float]:
    """The initial state, with the infected counted among the susceptibles that they came from.

    Of several such classes, they join the most susceptible one that has people in it. A reservoir
    comes from no class, and is emptied.
    """
    transfers = [
        (loss.compartment, gain.compartment)
        for gain, loss in model._pairing.source.items()
        if loss is not None and gain.compartment in model._infected
    ]
    feeders = defaultdict(list)
    for source, target in transfers:
        feeders[target].append(source)
    start = {x: 0.0 if x in model.infected else value for x, value in model.initial.items()}
    for x in model._infected:
        if model.initial[x.name] > 0 and (origins := _origins(model, x, feeders)):
            shares = _shares(model, origins)
            for origin, share in shares.items():
                start[origin.name] += model.initial[x.name] * share / sum(shares.values())
    return start


def _origins(model: Model, x: sp.Symbol, feeders: Mapping[sp.Symbol, list]) -> list[sp.Symbol]:
    """The uninfected compartments from which people reach `x`."""
    seen, waiting = {x}, [x]
    while waiting:
        fresh = set(feeders.get(waiting.pop(), ())) - seen
        seen |= fresh
        waiting += fresh
    return [other for other in model._system.states if other in seen - set(model._infected)]


def _shares(model: Model, origins: list[sp.Symbol]) -> dict[sp.Symbol, float]:
    """Who takes in the infected. The rule does not depend on the order of the equations."""
    peopled = {x: model.initial[x.name] for x in origins if model.initial[x.name] > 0}
    sizes = peopled or dict.fromkeys(origins, 1.0)
    point = model._point(dict.fromkeys(model.compartments, 1.0))
    risk: dict[sp.Symbol, float] = defaultdict(float)
    for gain, loss in model._pairing.source.items():
        if loss is not None and loss.compartment in sizes and gain.compartment in model._infected:
            risk[loss.compartment] += to_float(model._system.resolve(gain.size), point)
    return {x: size for x, size in sizes.items() if not risk[x] < max(risk.values()) * (1 - 1e-12)}
