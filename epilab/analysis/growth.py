"""How fast an outbreak grows at first, and how many cases each case causes later on."""

import math

import numpy as np
import sympy as sp

from ..model.errors import EpilabError
from ..model.model import Model, require_model
from ..model.system import jacobian_of
from ..solvers.run import Run
from .next_generation.infections import new_infections
from .stability import jacobian


def growth_rate(model: Model) -> float:
    """The rate r at which a few cases grow, as exp(rt), near the disease-free state.

    It is the largest real part among the eigenvalues of F − V, and is positive exactly when R0 > 1.
    """
    require_model(model)
    rows = [model.compartments.index(name) for name in model.infected]
    return float(np.linalg.eigvals(jacobian(model).values[np.ix_(rows, rows)]).real.max())


def doubling_time(model: Model) -> float:
    """ln(2)/r for the `growth_rate` r, or infinity if a few cases do not grow."""
    rate = growth_rate(model)
    return math.log(2) / rate if rate > 0 else math.inf


def effective_r(run: Run) -> np.ndarray:
    """The effective reproduction number at each time of a run.

    It is the number of cases that one case would cause if conditions stayed as they are at that
    moment: ρ(FV⁻¹), with the current new infections per case in F. For SIR it is R0·S/N.
    """
    if not isinstance(run, Run):
        raise EpilabError("effective_r needs a run. Write el.effective_r(el.simulate(model, 100)).")
    model, system = run.model, run.model._system
    model._require_infected()
    infected, healthy = model._infected, dict.fromkeys(model._infected, sp.S.Zero)
    infections = [system.resolve(sp.Add(*terms)) for terms in new_infections(model).values()]
    others = [rate - model.equations[x.name] for x, rate in zip(infected, infections, strict=True)]

    def along(matrix: sp.Matrix) -> np.ndarray:
        values = {entry: run._along(entry) for entry in set(matrix)}
        return np.array([[values[x] for x in row] for row in matrix.tolist()]).transpose(2, 0, 1)

    # The derivatives say which compartments transmit. Scaling each row to the actual incidence
    # brings in whatever the infected themselves do to it, such as saturation.
    slopes = along(jacobian_of(infections, infected).xreplace(healthy))
    linear = np.einsum("tij,jt->ti", slopes, np.array([run[name] for name in model.infected]))
    actual = along(sp.Matrix(infections))[:, :, 0]
    scale = np.divide(actual, linear, out=np.ones_like(linear), where=linear > 1e-250)
    try:
        stays = np.linalg.inv(along(jacobian_of(others, infected).xreplace(healthy)))
    except np.linalg.LinAlgError:
        raise EpilabError(
            "Infection never ends in some infected compartment, so a case causes infinitely many "
            "more. Check `infected` and the rates of recovery."
        ) from None
    return np.abs(np.linalg.eigvals(scale[:, :, None] * slopes @ stays)).max(axis=1)
