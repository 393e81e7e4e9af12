"""The state in which a population rests when nobody is infected.

The infected compartments are set to 0, and the equations of all the others are solved.
"""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
import sympy as sp
from scipy.integrate import ODEintWarning, odeint
from sympy.polys.matrices import DomainMatrix

from ..model.errors import EpilabError
from ..model.model import Model, require_model
from ..model.names import NameMap
from ..model.notation import Printer, fresh_symbols, marked
from ..model.numeric import compiled, exactly, rational, to_float
from ..model.system import System, jacobian_of
from ..model.working import Result, Working, equal, listing, state_phrase
from .algebra.expressions import (
    MAX_SHOWN,
    TooLarge,
    abbreviate,
    as_fraction,
    groups,
    size,
    solve_linear,
    tidy,
)
from .next_generation.infections import without_infection

_FOR_EVER = 1e9
_MAX_SYMBOLIC_UNKNOWNS = 3  # in equations that are not linear
_MAX_SYMBOLIC_PARAMETERS = 8


@dataclass
class _Solution:
    """What is known of the uninfected compartments. `formulas` may use the `abbreviations`."""

    values: dict[sp.Symbol, sp.Rational] = field(default_factory=dict)
    formulas: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    abbreviations: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    unique: bool = True
    general: bool = True  # whether the formulas hold at other values of the parameters
    exact: bool = True


class DiseaseFree(Result, NameMap[float]):
    """The disease-free state: a mapping from each compartment to its value.

    Attributes
    ----------
    formulas
        The same mapping in SymPy, in terms of the parameters, or None without a closed form.
    unique
        False if there may be others, and this is the one reached from the initial state.
    """

    def __init__(self, model: Model, solution: _Solution, start: Mapping[str, float]) -> None:
        states = model._system.states
        self._exact = {x: solution.values.get(x, sp.S.Zero) for x in states}
        NameMap.__init__(self, ((x.name, float(value)) for x, value in self._exact.items()))
        self._model, self._solution, self._start = model, solution, start
        self.unique = solution.unique
        self._formulas = dict.fromkeys(model._infected, sp.S.Zero) | {
            x: formula.xreplace(solution.abbreviations) for x, formula in solution.formulas.items()
        }
        self.formulas: Mapping[str, sp.Expr] | None = None
        if len(self._formulas) == len(states):
            self.formulas = NameMap((x.name, self._formulas[x]) for x in states)

    def _working(self) -> Working:
        model, solution = self._model, self._solution
        working = Working(model._system).heading("The disease-free state")
        rates = _healthy_rates(model._system, model._infected)
        if not rates:
            return working.say("Every compartment is infected, so every one is 0.")
        working.say("With {} at 0, the other compartments obey", listing(model._infected))
        working.align((marked(x, "'"), "=", rate) for x, rate in rates.items())
        if not self.unique:
            working.say(
                "These may rest at more than one state. We take the one reached from the initial "
                "state with the infected counted as susceptible, that is, from {}:",
                state_phrase(self._start),
            )
        else:
            working.say("These are all zero at just one state:")
        rows, used = [], set[sp.Symbol]()
        for x in rates:
            formula = solution.formulas.get(x, sp.S.Zero)
            shown = (formula, "=") if formula.free_symbols and size(formula) <= MAX_SHOWN else ()
            rows.append((marked(x, "0"), "=", *shown, self[x.name]))
            used |= formula.free_symbols if shown else set()
        working.align(rows)
        if names := [equal(k, long) for k, long in solution.abbreviations.items() if k in used]:
            working.say("Here {}.", listing(names))
        if self.formulas is None:
            working.say("No short closed form was found, so the numbers were computed.")
        return working


def disease_free(model: Model) -> DiseaseFree:
    """The equilibrium with every infected compartment at 0, solved from all the other equations.

    Where it is not unique, as in a model with no births, this is the one reached from the initial
    state with the infected counted as susceptible.

    Returns
    -------
    DiseaseFree
        A mapping from compartment to value.
    """
    require_model(model)
    model._require_autonomous("A disease-free state")
    model._require_infected()
    system, healthy = model._system, dict.fromkeys(model._infected, sp.S.Zero)
    for x in model._infected:
        inflow = exactly(model._exact(model.equations[x.name]), healthy)
        if inflow != 0 and (inflow.has(sp.nan, sp.zoo) or sp.expand(inflow) != 0):
            raise EpilabError(
                f"There is no disease-free state: with nobody infected, {x}' is "
                f"{Printer(system)(model.equations[x.name].xreplace(healthy))}, not 0. Check that "
                "`infected` lists every infected compartment, and set any imported cases to 0."
            )
    rates, start = _healthy_rates(system, model._infected), without_infection(model)
    solution, fresh = _Solution(), fresh_symbols(system, "abhuwyz")
    links = ((x, other) for x, rate in rates.items() for other in rate.free_symbols & rates.keys())
    for members in groups(rates, links) if rates else ():
        part = {x: rates[x] for x in members}
        first = sp.Matrix([rational(start[x.name]) for x in members])
        slopes = jacobian_of(part.values(), members)
        if slopes.has(*members):
            _solve_nonlinear(model, part, first, solution)
        else:
            _solve_linear(model, part, -slopes, first, solution, fresh)
    for x, value in solution.values.items():
        if value < 0:
            raise EpilabError(
                f"There is no disease-free state: the equations put {x} at {float(value):.6g}, "
                "which is negative. Check its outflows, with el.positivity(model)."
            )
    return DiseaseFree(model, solution, {x.name: start[x.name] for x in rates})


@lru_cache(maxsize=64)
def _healthy_rates(system: System, infected: tuple[sp.Symbol, ...]) -> dict[sp.Symbol, sp.Expr]:
    healthy = dict.fromkeys(infected, sp.S.Zero)
    pairs = zip(system.states, system.rates, strict=True)
    return {x: rate.xreplace(healthy) for x, rate in pairs if x not in healthy}


def _solve_linear(
    model: Model,
    rates: dict[sp.Symbol, sp.Expr],
    losses: sp.Matrix,
    start: sp.Matrix,
    solution: _Solution,
    fresh: Iterator[sp.Symbol],
) -> None:
    """Solve u' = births − losses·u."""
    births = sp.ImmutableMatrix([rate.xreplace(dict.fromkeys(rates, 0)) for rate in rates.values()])
    exact = model._exact(losses)
    values, unique = _limit(exact, model._exact(births), start)
    numbers = np.array(exact, dtype=float)
    grows = np.linalg.eigvals(-numbers).real.max() > 1e-12 * np.abs(numbers).max()
    if values is None or grows:
        raise _never_rests(rates)
    solution.values |= dict(zip(rates, values, strict=True))
    solution.unique &= unique

    if unique:
        try:
            short = abbreviate(losses, fresh, solution.abbreviations)
            formulas = _solve_in_symbols(sp.ImmutableMatrix(short), births)
        except TooLarge:
            solution.general = False
            return
    else:
        small = len(losses.free_symbols) <= _MAX_SYMBOLIC_PARAMETERS
        formulas = _limit(losses, births, start)[0] if small else None
        # Values such as a birth rate of 0 can make a case of their own.
        if formulas is None or exactly(formulas, model._exact_values) != values:
            formulas, solution.general = values, False
    solution.formulas |= {x: tidy(formula) for x, formula in zip(rates, formulas, strict=True)}


_solve_in_symbols = lru_cache(maxsize=64)(solve_linear)


def _limit(losses: sp.Matrix, births: sp.Matrix, start: sp.Matrix) -> tuple[sp.Matrix | None, bool]:
    """The resting state of u' = births − losses·u, if any, and whether `start` plays no part."""
    # Each w with w·losses = 0 gives a total w·u that keeps its first value.
    totals = DomainMatrix.from_Matrix(losses.T).to_field().nullspace().to_Matrix()
    rows = sp.Matrix.vstack(losses.row_join(births), totals.row_join(totals * start))
    reduced, pivots = DomainMatrix.from_Matrix(rows).to_field().rref()
    solved = pivots == tuple(range(losses.cols))
    return reduced.to_Matrix()[: losses.cols, -1] if solved else None, totals.rows == 0


def _solve_nonlinear(
    model: Model, rates: dict[sp.Symbol, sp.Expr], start: sp.Matrix, solution: _Solution
) -> None:
    """Follow the solution until it rests, then look for a formula that gives the same state."""
    first = np.array(start, dtype=float).ravel()
    # An empty population stays empty even where, as with logistic births, any other would grow.
    rest = _follow(model, rates, first if first.any() else first + 1)
    solution.unique = solution.general = False
    for candidate in _closed_forms(tuple(rates.items()), tuple(rest == 0)):
        values = [to_float(formula, model._exact_values) for formula in candidate]
        if np.allclose(values, rest, rtol=1e-7, atol=0):
            solution.formulas |= dict(zip(rates, candidate, strict=True))
            solution.values |= dict(zip(rates, map(model._exact, candidate), strict=True))
            return
    solution.values |= dict(zip(rates, map(rational, rest), strict=True))
    solution.exact = False


def _follow(model: Model, rates: dict[sp.Symbol, sp.Expr], start: np.ndarray) -> np.ndarray:
    function = compiled(model._system, tuple(rates.values()))
    rows = [model._system.states.index(x) for x in rates]
    state, parameters = np.zeros(len(model.compartments)), list(model.parameters.values())

    def derivative(values: np.ndarray, time: float) -> list[float]:
        state[rows] = values
        return function(time, state.tolist(), parameters)

    with warnings.catch_warnings():
        warnings.simplefilter("error", ODEintWarning)
        try:
            times, floor = [0, _FOR_EVER / 2, _FOR_EVER], 1e-18 * start.max()
            _, earlier, rest = odeint(
                derivative, start, times, rtol=1e-12, atol=floor, mxstep=50_000
            )
        except (ArithmeticError, ValueError, TypeError, ODEintWarning):
            raise _never_rests(rates) from None
    scale = max(start.max(), rest.max())
    if not np.allclose(earlier, rest, rtol=1e-8, atol=1e-12 * scale):
        raise _never_rests(rates)
    return np.where(np.abs(rest) < 1e-14 * scale, 0.0, rest)


@lru_cache(maxsize=64)
def _closed_forms(rates: tuple, is_empty: tuple[bool, ...]) -> list[list[sp.Expr]]:
    empty = {x: sp.S.Zero for (x, _), zero in zip(rates, is_empty, strict=True) if zero}
    unknowns = [x for x, _ in rates if x not in empty]
    if not unknowns:
        return [[sp.S.Zero] * len(rates)]
    try:
        equations = [as_fraction(rate.xreplace(empty))[0] for _, rate in rates]
    except TooLarge:
        return []
    equations = [equation for equation in equations if equation != 0]
    parameters = set().union(*(equation.free_symbols for equation in equations)) - set(unknowns)
    if (
        len(unknowns) > _MAX_SYMBOLIC_UNKNOWNS
        or len(parameters) > _MAX_SYMBOLIC_PARAMETERS
        or not all(equation.is_polynomial(*unknowns) for equation in equations)
        or np.prod([sp.total_degree(equation, *unknowns) for equation in equations]) > 3
    ):
        return []
    roots = sp.solve(equations, unknowns, dict=True, check=False, simplify=False, cubics=False)
    return [
        [tidy((empty | root)[x]) for x, _ in rates]
        for root in roots
        if len(root) == len(unknowns) and not any(x.has(sp.CRootOf) for x in root.values())
    ]


def _never_rests(rates: Mapping[sp.Symbol, sp.Expr]) -> EpilabError:
    return EpilabError(
        f"There is no disease-free state to rest at: with nobody infected, the solution for "
        f"{', '.join(map(str, rates))} keeps growing or cycling. If births outrun deaths, rewrite "
        "the model in fractions of the population. If a compartment only keeps a running total, "
        "remove it and pass `totals` to el.simulate."
    )
