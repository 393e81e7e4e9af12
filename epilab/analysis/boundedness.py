"""Can the total N of the compartments grow without limit?

If N' ≤ g(N), and g is negative beyond B, then N cannot rise while it is above B. The same argument
runs on each separate population in turn: hosts, vectors, or a reservoir that the hosts feed.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import sympy as sp
from scipy.optimize import linprog

from ..model.model import Model, require_model
from ..model.notation import marked
from ..model.numeric import exactly, rational, to_float
from ..model.system import jacobian_of
from ..model.working import Chain, Result, Working, equal, listing, state_phrase
from .algebra.certificates import proves
from .algebra.expressions import groups, monomials
from .bounds.envelope import envelopes, last_root
from .bounds.growing_totals import candidate_totals, state_beyond, stays_defined
from .positivity import invariant_region, positivity, scope


@dataclass(frozen=True, repr=False, eq=False)
class Boundedness(Result):
    """Whether the total N of the compartments stays bounded.

    Attributes
    ----------
    holds
        True if proved, False if refuted, and None if undecided.
    bound
        If proved, a bound on N in the long run, with N(t) ≤ max(N(0), bound) throughout. Where
        a population never grows, or there are several, it depends on the initial state.
    witness
        If refuted, a state from which N grows without limit.
    envelope
        The SymPy expression g(N) with N' ≤ g(N), if the proof has that form. N is its one symbol
        that is not a parameter.
    """

    holds: bool | None
    bound: float | None
    witness: Mapping[str, float] | None
    envelope: sp.Expr | None
    _steps: Working

    def _working(self) -> Working:
        return Working(self._steps.system).heading("Boundedness").extend(self._steps)


def boundedness(model: Model) -> Boundedness:
    """Whether the sum N of the compartments is bounded, by an inequality such as N' ≤ Λ − μN.

    The verdict concerns the model's parameter values, and every starting state in its region, or
    in the whole non-negative orthant if it has none.

    Returns
    -------
    Boundedness
        With ``holds`` True (and a ``bound``), False (and a ``witness``) or None.
    """
    require_model(model)
    system = model._system
    if not positivity(model).holds:
        steps = Working(system).say(
            "Undecided. A bound on the total bounds each compartment only if none is negative, "
            "and that was not proved. See el.positivity(model)."
        )
        return Boundedness(None, None, None, None, steps)
    links = ((flow.source, flow.target) for flow in model.flows if flow.source and flow.target)
    populations = [list(map(sp.Symbol, names)) for names in groups(model.compartments, links)]

    proofs = [_by_totals(model, [list(system.states)]), _by_region(model)]
    if len(populations) > 1 or not any(proofs):
        proofs.append(_by_totals(model, populations, may_split=True))
    if found := [proof for proof in proofs if proof is not None]:
        return min(found, key=lambda proof: proof.bound or 0.0)
    if refuted := next(_refutations(model, populations), None):
        return refuted
    total = _total_symbol(model, system.states)
    steps = _introduce(Working(system), model, total, dict.fromkeys(system.states, sp.S.One))
    steps.say("Undecided. No bound on this rate was found, and no solution that grows for ever.")
    return Boundedness(None, None, None, None, steps)


def _by_totals(
    model: Model, populations: list[list[sp.Symbol]], may_split: bool = False
) -> Boundedness | None:
    """Bound each population, using the bounds on those before it.

    One whose total has no bound of this kind may be split, and taken a compartment at a time.
    """
    steps, waiting = Working(model._system), list(populations)
    ceilings: dict[sp.Symbol, sp.Expr] = {}
    highest, limit, envelope = list[float](), 0.0, sp.S.Zero
    while waiting:
        attempts = ((x, _limit(model, x, ceilings)) for x in waiting)
        members, found = next((pair for pair in attempts if pair[1]), ([], None))
        if found is None:
            if not may_split or max(map(len, waiting)) == 1:
                return None
            waiting = [[x] for members in waiting for x in members]
            continue
        waiting.remove(members)
        limit, coefficients = found
        total = _total_symbol(model, members, len(highest) + 1 if may_split else None)
        envelope = sp.Add(*(value * total**n for n, value in enumerate(coefficients)))
        start = sum(model.initial[x.name] for x in members)
        highest.append(max(start, limit))
        ceilings |= dict.fromkeys(members, rational(highest[-1]))
        weights = dict.fromkeys(members, sp.S.One)
        _introduce(steps, model, total, weights)
        slack = envelope.xreplace({total: sp.Add(*members)}) - _rate(model, weights)
        if envelope != 0 and monomials(slack, model._system.states):
            steps.say("No compartment is negative, so").show(marked(total, "'"), "≤", envelope)
        _explain(steps, model, total, coefficients, limit, start)

    if not may_split:
        steps.say("Proved: every solution that starts in {} is bounded.", scope(model))
        return Boundedness(True, limit, None, envelope, steps)
    steps.say(
        "Proved: every solution that starts in {} is bounded. From the model's initial state, "
        "the sum of all the compartments is never above {}.",
        *(scope(model), sum(highest)),
    )
    return Boundedness(True, sum(highest), None, None, steps)


def _limit(
    model: Model, members: list[sp.Symbol], ceilings: dict[sp.Symbol, sp.Expr]
) -> tuple[float, list[sp.Expr]] | None:
    """A population's bound in the long run, and the envelope that gives it."""
    weights = dict.fromkeys(members, sp.S.One)
    for coefficients in envelopes(model, _rate(model, weights), weights, ceilings):
        if all(model._exact(value) == 0 for value in coefficients):
            return sum(model.initial[x.name] for x in members), [sp.S.Zero]
        if (root := last_root(model, coefficients)) is not None:
            return root, coefficients
    return None


def _explain(
    steps: Working, model: Model, total: sp.Symbol, g: list[sp.Expr], limit: float, start: float
) -> None:
    first = marked(total, "(0)")
    if g == [0]:
        never_positive = Chain((marked(total, "'"), "≤", 0))
        steps.say("So {}, and {} never rises above {}.", never_positive, total, equal(first, start))
        return
    is_line = len(g) == 2 and limit > 0 and not (g[0] / g[1]).is_Number
    steps.say(
        "The right-hand side is negative when {}. So in the long run {} is at most {}, and it is "
        "never above the larger of that and {}.",
        Chain((total, ">", *((-g[0] / g[1], "=") if is_line else ()), limit)),
        *(total, limit, equal(first, start)),
    )


def _by_region(model: Model) -> Boundedness | None:
    """A region that is bounded, and that solutions cannot leave."""
    system = model._system
    sides = [model._exact(side) for side in system.region]
    sides = [side for side in sides if monomials(side, system.states).keys() <= {1, *system.states}]
    if not sides:
        return None
    slopes = np.array(jacobian_of(sides, system.states), dtype=float)
    offsets = [to_float(side, model._point({})) for side in sides]
    best = linprog(-np.ones(len(system.states)), A_ub=-slopes, b_ub=offsets)
    if not best.success or not invariant_region(model).holds:
        return None
    # The linear programme only proposes the bound. It is then proved exactly.
    if not proves(rational(-best.fun * (1 + 1e-9)) - sum(system.states), sides):
        return None
    steps = Working(system).say(
        "On the boundary of {} the flow never points outwards (see el.invariant_region), so a "
        "solution that starts there stays there. Proved: it is bounded, with {}.",
        *(scope(model), Chain((sp.Add(*system.states), "≤", -best.fun))),
    )
    return Boundedness(True, float(-best.fun), None, None, steps)


def _refutations(model: Model, populations: list[list[sp.Symbol]]) -> Iterator[Boundedness]:
    """Totals L with L' ≥ h(L) > 0 beyond some size, at any state or at those with no infection."""
    system = model._system
    healthy = dict.fromkeys(model._infected, sp.S.Zero)
    stays_healthy = all(
        exactly(model._exact(model.equations[x.name]), healthy) == 0 for x in healthy
    )
    for empty in [{}, healthy] if healthy and stays_healthy else [{}]:
        for weights in candidate_totals(model, populations, empty):
            if not stays_defined(model, weights, empty):
                continue
            for g in envelopes(model, -_rate(model, weights).xreplace(empty), weights, {}):
                root = last_root(model, g)
                witness = None if root is None else state_beyond(model, weights, empty, root)
                if witness is None:
                    continue
                steps = Working(system)
                if empty:
                    steps.say(
                        "A solution that starts with {} keeps them at 0.",
                        state_phrase({x.name: 0 for x in empty}),
                    )
                total = _total_symbol(
                    model, list(weights), 1 if set(weights.values()) != {1} else None
                )
                _introduce(steps, model, total, weights, empty)
                steps.say("No compartment is negative, so")
                steps.show(
                    marked(total, "'"), "≥", sp.Add(*(-c * total**n for n, c in enumerate(g)))
                )
                steps.say(
                    "The right-hand side is positive when {}. Does not hold: from {}, the total "
                    "grows without limit.",
                    *(Chain((total, ">", root)), state_phrase(witness)),
                )
                yield Boundedness(False, None, witness, None, steps)


def _rate(model: Model, weights: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """The derivative of Σ weight × compartment, with the transfers inside it cancelled."""
    rate = sp.Add(*(weight * model.equations[x.name] for x, weight in weights.items()))
    return sp.Add(*(x * value for x, value in monomials(rate, model._system.states).items()))


def _total_symbol(
    model: Model, members: Sequence[sp.Symbol], index: int | None = None
) -> sp.Symbol:
    """The model's own name for the sum of `members`, or else a free one."""
    system = model._system
    if index is None or len(members) == 1:
        own = [x for x in system.definitions if system.resolve(x) == sp.Add(*members)]
        if own or len(members) == 1 < len(system.states):
            return (own or members)[0]
    whole = "N" if len(members) == len(system.states) or index else "M"
    names = (f"{letter}{index or ''}" for letter in (whole, *"MPLUXYZ", "total"))
    return sp.Symbol(next(name for name in names if name not in system.symbols))


def _introduce(
    steps: Working, model: Model, total: sp.Symbol, weights: dict, empty: dict | None = None
) -> Working:
    rate = _rate(model, weights).xreplace(empty or {})
    members = sp.Add(*(weight * x for x, weight in weights.items()))
    if members == total:
        return steps.say("For {} itself,", total).show(marked(total, "'"), "=", rate)
    # Terms that every compartment shares, such as natural death, read best as one term in N.
    coefficients = monomials(rate, model._system.states)
    if set(weights.values()) == {1}:
        shared = set.intersection(*({*sp.Add.make_args(coefficients.get(x, 0))} for x in weights))
        common = sp.Add(*shared)
        kept = {x: value - common * weights.get(x, 0) for x, value in coefficients.items()}
        rate = common * total + sp.Add(*(x * sp.factor_terms(value) for x, value in kept.items()))
    steps.say("Let {}. Adding the equations for {} gives", equal(total, members), listing(weights))
    return steps.show(marked(total, "'"), "=", rate)
