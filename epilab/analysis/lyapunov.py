"""Lyapunov functions: a quantity that can only fall shows where solutions must go."""

from collections.abc import Iterable, Mapping
from typing import Any

from ..model.errors import EpilabError
from ..model.model import Model, require_model
from .lyapunov_functions.candidate import candidate_function
from .lyapunov_functions.domain import read_domain
from .lyapunov_functions.linear import linear_function
from .lyapunov_functions.result import Lyapunov


def lyapunov(
    model: Model,
    candidate: str | None = None,
    *,
    weights: Mapping[str, str | float] | None = None,
    equilibrium: Any = None,
    region: str | Iterable[str] | None = None,
) -> Lyapunov:
    """Build or check a function L of the state with dL/dt = ∇L·f ≤ 0.

    With no candidate, L is linear in the infected compartments x. It rests on a bound
    x' ≤ (F̄ − V)x, proved for the states that solutions end up in, and its weights come from the
    left Perron vector of F̄V⁻¹. It proves extinction if that matrix has a spectral radius below 1,
    which may ask for more than R0 < 1 does.

    A candidate is proved never to grow, refuted by a state at which it grows, or left undecided.
    Either way the verdict concerns the model's parameter values.

    ``el.plot(result, times=100)`` draws L along the solution from the witness, if there is one,
    and otherwise from the initial state.

    Parameters
    ----------
    candidate
        A formula, such as ``"S - S_star*log(S) + c*(I - I_star*log(I))"``. ``S_star`` is the value
        of S at the equilibrium.
    weights
        Further names for the candidate, such as ``{"c": "(sigma + mu)/sigma"}``. A formula is
        exact, where a rounded number may spoil a proof.
    equilibrium
        One of `equilibria`, or `disease_free`. A candidate with starred values takes the endemic
        state by default, if there is one, and any other candidate takes the disease-free state.
    region
        Inequalities or equations, such as ``"N <= Lambda/mu"``, that narrow the model's region.
        Conserved totals are held at their initial values.
    """
    require_model(model)
    model._require_autonomous("A Lyapunov function")
    domain = read_domain(model, region)
    if candidate is not None:
        return candidate_function(domain, candidate, weights, equilibrium)
    if weights is not None or equilibrium is not None:
        raise EpilabError("`weights` and `equilibrium` belong to a candidate. Give one, as text.")
    return linear_function(domain)
