"""Local stability, from the eigenvalues of the Jacobian matrix."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from scipy.linalg import matrix_balance

from ..model.errors import EpilabError
from ..model.model import Model, require_model
from ..model.names import NameMap
from ..model.notation import Math, fresh_symbols, number, rounded
from ..model.numeric import exactly
from ..model.system import System
from ..model.working import Chain, Phrase, Result, Working, equal, listing, phrase, state_phrase
from .algebra.expressions import MAX_SHOWN_ROWS, abbreviate, blocks, size, tidy, to_array
from .disease_free import DiseaseFree, disease_free

J = Math(r"\mathbf{J}", "J")
_MAX_SHOWN_ENTRY = 6

# A real part counts as zero below these fractions of the matrix's size. An error of e in a matrix
# can move a repeated eigenvalue by the square root of e, so floating point resolves only so much.
_EXACT_ZERO, _ROUNDED_ZERO = 1e-13, 3e-8
_MAX_PRECISE_BLOCK = 12


@dataclass(frozen=True, repr=False, eq=False)
class Jacobian(Result):
    """The Jacobian matrix at one state.

    Attributes
    ----------
    formula, values
        The matrix in SymPy, at any state, and in NumPy, at this one.
    state
        A mapping from compartment to value.
    eigenvalues
        From the rightmost to the leftmost.
    stable
        True if every real part is negative, False if one is positive, and otherwise None. It
        describes solutions only if the state is an equilibrium.
    """

    formula: sp.Matrix
    values: np.ndarray
    state: Mapping[str, float]
    eigenvalues: np.ndarray
    stable: bool | None
    _model: Model

    def _working(self) -> Working:
        working = Working(self._model._system).heading("The Jacobian matrix")
        working.extend(jacobian_in_symbols(self._model._system))
        working.say("At {}:", state_phrase(self.state))
        if len(self.values) <= MAX_SHOWN_ROWS:
            working.show(J, "=", np.vectorize(rounded)(self.values))
        return working.say("{}", spectrum_phrase(self.eigenvalues))


def jacobian(model: Model, state: Mapping[str, float] | None = None) -> Jacobian:
    """The matrix J[i, j] = ∂fᵢ/∂xⱼ at `state`, with its eigenvalues.

    `state` is a mapping, in which a missing compartment is 0, or one of `equilibria`. By default it
    is the disease-free state.

    Returns
    -------
    Jacobian
        With ``formula``, ``values``, ``eigenvalues`` and ``stable``.
    """
    require_model(model)
    model._require_autonomous("A Jacobian's verdict")
    given: Any = disease_free(model) if state is None else state
    point, is_exact = model._point(given), False
    if getattr(given, "_model", None) is model and hasattr(given, "_exact"):
        is_exact = given._solution.exact if isinstance(given, DiseaseFree) else given._is_exact
        point |= given._exact
    matrix = exact_jacobian(model, point)
    if matrix.has(sp.nan, sp.zoo):
        raise EpilabError("The rates have no derivative at this state. Choose another state.")
    eigenvalues = spectrum(matrix, is_exact)
    return Jacobian(
        formula=sp.Matrix(model._system.jacobian),
        values=np.array(matrix, dtype=float),
        state=NameMap((x.name, float(point[x])) for x in model._system.states),
        eigenvalues=eigenvalues,
        stable=verdict(eigenvalues),
        _model=model,
    )


def exact_jacobian(model: Model, state: Mapping[sp.Symbol, sp.Expr]) -> sp.Matrix:
    """The Jacobian in rational numbers, with NaN where a rate has no derivative."""
    matrix = exactly(model._system.jacobian, {**model._exact_values, **state})
    if matrix.has(sp.nan, sp.zoo):
        # With the parameters in first, p·I^p/I is one power of I, which may be defined at 0.
        return exactly(exactly(model._system.jacobian, model._exact_values), state)
    # An irrational state is known to 50 digits, which leaves a trace where terms should cancel.
    trace = max(map(abs, matrix)) / 10**40
    return matrix.applyfunc(lambda entry: entry if abs(entry) > trace else 0)


def spectrum(matrix: sp.Matrix, is_exact: bool) -> np.ndarray:
    """Eigenvalues, rightmost first. A real part that cannot be told from zero is exactly 0."""
    numbers = to_array(matrix)
    parts = [(block, matrix_balance(numbers[np.ix_(block, block)])[0]) for block in blocks(matrix)]
    scale = max(np.abs(part).max() for _, part in parts)
    found = []
    for block, part in parts:
        values, zero = np.linalg.eigvals(part).astype(complex), _ROUNDED_ZERO
        if is_exact and len(block) <= _MAX_PRECISE_BLOCK:
            zero = _EXACT_ZERO
            if len(block) > 1 and np.abs(values.real).min() < 1e-5 * scale:
                values = _precise_eigenvalues(matrix[block, block])
        real = np.where(np.abs(values.real) > zero * scale, values.real, 0.0)
        imaginary = np.where(np.abs(values.imag) > zero * scale, values.imag, 0.0)
        found += list(real + 1j * imaginary)
    return np.array(sorted(found, key=lambda z: (-rounded(z.real, 10), -z.imag)))


def _precise_eigenvalues(matrix: sp.Matrix) -> np.ndarray:
    with mpmath.workdps(60):
        entries = mpmath.matrix([[mpmath.mpf(x.p) / x.q for x in row] for row in matrix.tolist()])
        return np.array([complex(z) for z in mpmath.eig(entries, left=False, right=False)])


def verdict(eigenvalues: np.ndarray) -> bool | None:
    """Stable, unstable, or None where the rightmost eigenvalue lies on the imaginary axis."""
    rightmost = eigenvalues.real.max(initial=-np.inf)
    return None if rightmost == 0 or np.isnan(rightmost) else bool(rightmost < 0)


def spectrum_phrase(eigenvalues: np.ndarray) -> Phrase:
    """The eigenvalues and their signs, in a sentence or two."""
    shown = [
        Chain((z.real, "±", _imaginary(z.imag))) if z.imag else z.real
        for z in eigenvalues
        if z.imag >= 0
    ]
    opening = "The eigenvalues are" if len(shown) <= 12 else "The rightmost eigenvalues are"
    signs = {
        True: "Every real part is negative.",
        False: "At least one real part is positive.",
        None: "The largest real part is zero.",
    }
    return phrase("{} {}. {}", opening, listing(shown[:12]), signs[verdict(eigenvalues)])


def _imaginary(size: float) -> Math:
    return Math(number(size, latex=True) + r"\,\mathrm{i}", number(size) + "i")


def jacobian_in_symbols(system: System) -> Working:
    """The Jacobian at any state, by the chain rule through the model's own definitions."""
    working = Working(system)
    if len(system.states) > MAX_SHOWN_ROWS:
        return working.say("The Jacobian matrix is too large to show.")
    named = {system.resolve(name): name for name in system.definitions if system.resolve(name).args}
    names: dict[sp.Symbol, sp.Expr] = {}
    fresh = fresh_symbols(system, "dmqwyz")
    matrix = -abbreviate(-system.jacobian.xreplace(named), fresh, names)
    for at, entry in enumerate(matrix):
        if size(entry) > _MAX_SHOWN_ENTRY:
            name = next((name for name in names if names[name] == entry), None) or next(fresh)
            names[name], matrix[at] = entry, name
    working.say("In the order {}, the Jacobian matrix is", listing(system.states))
    working.show(J, "=", matrix)
    if names:
        rows = Working(system).align(equal(k, tidy(long)).pieces for k, long in names.items())
        if len(names) > len(system.states):
            return working.fold("The abbreviations", rows)
        working.say("where").extend(rows)
    return working
