"""Limits that every bounded solution obeys in the long run, such as N ≤ Λ/μ and S ≤ S⁰."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import sympy as sp

from ...model.model import Model
from ...model.numeric import exactly, to_float
from ...model.system import jacobian_of
from ..algebra.expressions import groups, monomials
from ..algebra.signs import never_negative
from ..disease_free import DiseaseFree


@dataclass(frozen=True)
class Limit:
    """In the long run `total` is at most `ceiling`, and equals it if `is_reached`."""

    total: sp.Expr
    ceiling: sp.Expr
    is_reached: bool = False
    depends_on_start: bool = False


def population_limits(model: Model) -> Iterator[Limit]:
    """For each separate population whose size T has T' ≤ a − bT, the limit T ≤ a/b."""
    states = model._system.states
    links = ((flow.source, flow.target) for flow in model.flows if flow.source and flow.target)
    for names in groups(model.compartments, links):
        members = [sp.Symbol(name) for name in names]
        total, rate = sp.Add(*members), sp.Add(*(model.equations[name] for name in names))
        terms = monomials(rate, states)
        births = terms.get(sp.S.One, sp.S.Zero)
        deaths = min((-terms.get(x, sp.S.Zero) for x in members), key=model._exact)
        slack = births - deaths * total - sp.Add(*(x * c for x, c in terms.items()))
        if not never_negative(model, slack).holds:
            continue
        if model._exact(deaths) > 0:
            yield Limit(total, births / deaths)
            if not monomials(model._exact(slack), states):
                yield Limit(total, births / deaths, is_reached=True)
        elif model._exact(deaths) == 0 == model._exact(births):
            yield Limit(total, exactly(total, model._point(None)), depends_on_start=True)


def comparison_limits(model: Model, rest: DiseaseFree) -> Iterator[Limit]:
    """x ≤ x⁰, for the uninfected compartments that infection can only drain.

    They obey y' ≤ c + My. If M has no negative entry off its diagonal, y stays below the solution
    of y' = c + My, and if M is stable, that solution tends to the disease-free state.
    """
    system, healthy = model._system, dict.fromkeys(model._infected, sp.S.Zero)
    rates = {}
    for x, rate in zip(system.states, system.rates, strict=True):
        without = model._exact(rate).xreplace(healthy)
        if x in healthy or without.has(sp.nan, sp.zoo):
            continue
        is_linear = monomials(without, system.states).keys() <= {1, *system.states}
        if is_linear and never_negative(model, without - rate).holds:
            rates[x] = without
    while fed_from_outside := [x for x in rates if not rates[x].free_symbols <= rates.keys()]:
        del rates[fed_from_outside[0]]
    if not rates:
        return
    slopes = np.array(jacobian_of(rates.values(), rates), dtype=float)
    is_cooperative = (slopes - np.diag(np.diag(slopes)) >= 0).all()
    if is_cooperative and np.linalg.eigvals(slopes).real.max() < -1e-12 * np.abs(slopes).max():
        yield from (Limit(x, rest._formulas.get(x, rest._exact[x])) for x in rates)


def region_limits(model: Model) -> Iterator[Limit]:
    """The most that one compartment can hold, where the region caps a sum of compartments."""
    states = model._system.states
    for side in model._system.region:
        terms = monomials(side, states)
        room = terms.pop(sp.S.One, sp.S.Zero)
        if all(x in states and to_float(c, model._exact_values) < 0 for x, c in terms.items()):
            yield from (Limit(x, -room / c) for x, c in terms.items())
