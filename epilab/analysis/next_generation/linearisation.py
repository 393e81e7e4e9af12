"""The matrices F and V at the disease-free state, and the assumptions that they must meet."""

from functools import lru_cache

import numpy as np
import sympy as sp

from ...model.errors import EpilabError
from ...model.model import Model
from ...model.notation import marked
from ...model.numeric import exactly
from ...model.system import jacobian_of
from ..algebra.expressions import blocks, size, tidy, to_array
from ..disease_free import DiseaseFree

_CHOOSE = "Check `infected`, or say which terms are new infections with `new_infections=`."


def matrices(
    model: Model, rest: DiseaseFree, infections: tuple[sp.Expr, ...]
) -> tuple[sp.Matrix, sp.Matrix, bool]:
    """F and V in terms of S⁰ and so on, and whether they hold whatever the values."""
    point = {x: sp.S.Zero if rest._formulas.get(x) == 0 else marked(x, "0") for x in rest._exact}
    rates = tuple(model.equations[x] for x in model.infected)
    new, moves = _linearised(infections, rates, model._infected, tuple(point.items()))
    values = model._exact_values | {marked(x, "0"): value for x, value in rest._exact.items()}
    both = new.row_join(moves)
    cases = both.atoms(sp.Heaviside) | {x for x in both.atoms(sp.Pow) if x.base == 0}
    steps = {case: exactly(case, values) for case in cases}
    return new.xreplace(steps), moves.xreplace(steps), not steps


@lru_cache(maxsize=64)
def _linearised(
    infections: tuple, rates: tuple, infected: tuple, point: tuple
) -> tuple[sp.Matrix, sp.Matrix]:
    def at_rest(entry: sp.Expr) -> sp.Expr:
        # Combining powers first keeps the derivative of I^p from becoming 0/0.
        value = entry.xreplace(dict(point))
        return sp.powsimp(entry).xreplace(dict(point)) if value.has(sp.nan, sp.zoo) else value

    new, whole = (jacobian_of(x, infected).applyfunc(at_rest) for x in (infections, rates))
    moves = (new - whole).applyfunc(lambda x: min(x, sp.expand_mul(x), key=size))
    moves = sp.ImmutableMatrix(
        *moves.shape, lambda i, j: moves[i, j] if i == j else tidy(moves[i, j])
    )
    return new.applyfunc(tidy), moves


def checked(model: Model, new: sp.Matrix, moves: sp.Matrix) -> tuple[np.ndarray, np.ndarray]:
    """F and V as arrays, once the method's assumptions are seen to hold."""
    if new.has(sp.nan, sp.zoo) or moves.has(sp.nan, sp.zoo):
        raise EpilabError(
            "The rates have no derivative at the disease-free state, so R0 is undefined. If they "
            "divide by the population, check that it is not 0 there: see el.disease_free(model). "
            "A root of an infected compartment, or a corner of min or max, does the same."
        )
    new_values, move_values = to_array(new), to_array(moves)
    names = model.infected
    for i, j in np.argwhere(new_values < 0)[:1]:
        raise EpilabError(
            f"The next-generation method does not apply: the new infections in {names[i]} fall "
            f"as {names[j]} rises, so F has a negative entry. {_CHOOSE}"
        )
    for i, j in np.argwhere(move_values - np.diag(np.diag(move_values)) > 0)[:1]:
        raise EpilabError(
            f"The next-generation method does not apply: apart from new infections, {names[j]} "
            f"takes people out of {names[i]}, so V is positive off its diagonal. {_CHOOSE}"
        )
    for block in blocks(move_values):
        part = move_values[np.ix_(block, block)]
        if np.linalg.eigvals(part).real.min() <= 1e-13 * np.abs(part).max():
            raise EpilabError(
                "The next-generation method does not apply: even without new infections, "
                f"infection in {', '.join(names[at] for at in block)} never ends. {_CHOOSE}"
            )
    return new_values, move_values
