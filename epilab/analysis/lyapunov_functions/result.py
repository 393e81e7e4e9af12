"""What the two kinds of Lyapunov function share: the states they concern, and their result."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import sympy as sp
from scipy.optimize import linprog

from ...model.errors import EpilabError
from ...model.model import Model
from ...model.notation import Math
from ...model.numeric import exactly
from ...model.working import Phrase, Result, Working, equal, listing, phrase, state_phrase
from ..algebra.conservation import conserved
from ..algebra.expressions import monomials
from ..algebra.signs import Verdict, all_hold, never_negative
from ..positivity import invariant_region, positivity, scope

L, SLOPE = Math("L", "L"), Math(r"\frac{dL}{dt}", "dL/dt")


@dataclass(frozen=True)
class Domain:
    """The states in the region of `model` at which the two sides of each of `equations` agree."""

    model: Model
    equations: tuple[tuple[sp.Expr, sp.Expr], ...]

    @property
    def equalities(self) -> list[sp.Expr]:
        return [self.model._system.resolve(left - right) for left, right in self.equations]

    @property
    def in_words(self) -> Phrase:
        if not self.equations:
            return scope(self.model)
        fixed = listing(equal(*sides) for sides in self.equations)
        return phrase("{}, with {}", scope(self.model), fixed)

    def is_invariant(self) -> bool | None:
        """Whether solutions that start among these states stay among them."""
        model = self.model
        verdicts = [Verdict((invariant_region if model.region else positivity)(model).holds)]
        for zero in self.equalities:
            # Only a flat constraint is sure to hold a solution that runs along it.
            is_flat = not any(zero.diff(x).has(*model._system.states) for x in zero.free_symbols)
            for drift in (derivative(model, zero), -derivative(model, zero)):
                found = never_negative(model, drift, equalities=self.equalities)
                verdicts.append(found if is_flat else Verdict(None))
        return all_hold(verdicts).holds


def read_domain(model: Model, region: str | Iterable[str] | None) -> Domain:
    """The model's region, narrowed by the reader's, at the initial state's conserved totals."""
    given = [region] if isinstance(region, str) else [] if region is None else region
    if not isinstance(given, list | tuple) or not all(isinstance(text, str) for text in given):
        raise EpilabError(f"`region` is {region!r:.60}. Give text, such as 'S + I <= Lambda/mu'.")
    is_equation = {text: "=" in text and set(text).isdisjoint("<>≤≥") for text in given}
    if inequalities := [text for text in given if not is_equation[text]]:
        model = model.replace(region=[*model.region, *inequalities])
    system = model._system
    equations = [
        (system.parse(left), system.parse(right.removeprefix("=")))
        for left, _, right in (text.partition("=") for text in given if is_equation[text])
    ]
    for weights in conserved(model):
        total = sp.Matrix(weights).dot(system.states)
        equations.append((total, exactly(total, model._point(None))))
    domain = Domain(model, tuple(equations))
    if _is_empty(domain):
        raise EpilabError("No state lies in this region. Widen it, or change the initial totals.")
    return domain


def _is_empty(domain: Domain) -> bool:
    """Whether the linear constraints alone leave no state, which would make any claim true."""
    model, states = domain.model, domain.model._system.states
    sides = [*model._system.region, *domain.equalities, *(-zero for zero in domain.equalities)]
    terms = [monomials(model._exact(side), states) for side in sides]
    rows = [[x.get(k, 0) for k in (1, *states)] for x in terms if x and x.keys() <= {1, *states}]
    if not rows:
        return False
    table = np.array(rows, dtype=float)
    room = table[:, 0] / (np.abs(table[:, 0]).max() or 1)
    return bool(linprog(np.zeros(len(states)), -table[:, 1:], room).status == 2)


def derivative(model: Model, function: sp.Expr) -> sp.Expr:
    """The rate at which `function` changes along solutions, by the chain rule."""
    pairs = zip(model._system.states, model._system.rates, strict=True)
    return sp.Add(*(function.diff(x) * rate for x, rate in pairs))


@dataclass(frozen=True, repr=False, eq=False)
class Lyapunov(Result):
    """What `lyapunov` found.

    Attributes
    ----------
    function, derivative
        L and dL/dt in SymPy.
    holds
        Whether dL/dt ≤ 0 at every state concerned: True if proved, False if refuted by the
        `witness`, and None if undecided. The function that epilab builds concerns the states that
        solutions end up in, such as those with N ≤ Λ/μ, which its working names.
    witness
        If refuted, a state at which L grows.
    definite_in
        The compartments in which L is proved positive definite: it is least when each of them has
        its equilibrium value, and only then. Empty if that was not shown.
    proves_extinction
        Whether the function that epilab built proves that the infection dies out. False does not
        mean that it persists. None for a reader's candidate.
    threshold, threshold_formula
        For the function that epilab built, the number that must be below 1 for that proof. It is
        never below R0. None where there is no such proof, or no formula.
    """

    function: sp.Expr
    derivative: sp.Expr
    holds: bool | None
    witness: Mapping[str, float] | None
    definite_in: tuple[str, ...]
    proves_extinction: bool | None
    threshold: float | None
    threshold_formula: sp.Expr | None
    _model: Model
    _in_numbers: sp.Expr
    _steps: Working

    def value_at(self, state: Mapping[str, float]) -> float:
        """L at `state`, in which a compartment that is left out is 0."""
        return self._model.evaluate(self._in_numbers, state)

    def derivative_at(self, state: Mapping[str, float]) -> float:
        """dL/dt at `state`, in which a compartment that is left out is 0."""
        return self._model.evaluate(derivative(self._model, self._in_numbers), state)

    def _working(self) -> Working:
        return Working(self._model._system).heading("Lyapunov function").extend(self._steps)


def show_growth(steps: Working, model: Model, rate: sp.Expr, verdict: Verdict) -> None:
    """Give the witness of a verdict that was not proved, or say that there is none."""
    if verdict.witness is None:
        steps.say("Undecided. No proof that L never grows was found, and no state where it grows.")
    else:
        growth = equal(SLOPE, model.evaluate(rate, verdict.witness))
        steps.say("Does not hold: at {}, L grows, with {}.", state_phrase(verdict.witness), growth)
