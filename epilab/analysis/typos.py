"""Terms that look like slips of the pen: people who leave one compartment and reach no other."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from ..model.flows import Term
from ..model.model import Model, require_model
from ..model.numeric import exactly
from ..model.parser import TIME
from ..model.working import Phrase, Result, Working, Writer, phrase


@dataclass(frozen=True, repr=False, eq=False)
class Typos(Result, Sequence[str]):
    """A sequence of sentences, one for each likely typo."""

    _model: Model
    _found: tuple[Phrase, ...]

    def __getitem__(self, index: Any) -> Any:
        return [Writer(self._model._system, "text").words(typo) for typo in self._found][index]

    def __len__(self) -> int:
        return len(self._found)

    def _working(self) -> Working:
        working = Working(self._model._system).heading("Likely typos")
        for typo in self._found:
            working.say("{}", typo)
        return working if self._found else working.say("None was noticed.")


def likely_typos(model: Model) -> Typos:
    """Terms worth a second look. Each is a hint, not a verdict: the model may mean it.

    They are a gain and a loss that nearly match, an infection or a transfer with no partner in
    another equation, and a loss that does not depend on the compartment that it drains. A plain
    death, a birth, shedding into a reservoir and a running total are none of these.

    Returns
    -------
    Typos
        A sequence of sentences, which is empty if nothing was noticed.
    """
    require_model(model)
    return Typos(model, tuple(_suspects(model)))


def _suspects(model: Model) -> Iterator[Phrase]:
    pairing, states = model._pairing, set(model._system.states)
    gains = [
        gain for gain, loss in pairing.source.items() if not loss and _needs_source(model, gain)
    ]
    # A rate that drains several compartments alike is natural death.
    drained = Counter(loss.coefficient for loss in pairing.unclaimed if loss.kernel in states)
    losses = [
        x for x in pairing.unclaimed if drained[x.coefficient] < 2 or x.kernel != x.compartment
    ]

    for gain in gains:
        near = [x for x in losses if x.compartment != gain.compartment and _nearly_match(x, gain)]
        if near:
            losses.remove(near[0])
            yield phrase(
                "{} loses {} and {} gains {}. They nearly match: should they be the same?",
                *(near[0].compartment, near[0].size, gain.compartment, gain.size),
            )
        elif _is_infection(model, gain):
            yield phrase(
                "{} gains the infections {}, but no compartment loses them.",
                *(gain.compartment, gain.size),
            )
        elif gain.kernel in model._infected and _is_fed_otherwise(model, gain):
            yield phrase(
                "{} gains {}, but {} does not lose it.", gain.compartment, gain.size, gain.kernel
            )
    # Where the susceptibles are eliminated, β(1 − I − V)I stands for the losses of several classes.
    implied = {
        x
        for gain in pairing.source
        for share in _factors(model._system.resolve(gain.kernel))
        if share.is_Add
        for x in share.free_symbols
    }
    for loss in losses:
        lost = pairing.unclaimed[loss] * loss.size
        depends_on = model._system.resolve(loss.kernel).free_symbols & states
        if _is_infection(model, loss) and loss.compartment in _factors(loss.kernel):
            if (
                loss.compartment not in {*model._infected, *implied}
                and exactly(lost, model._exact_values) != 0
            ):
                yield phrase(
                    "{} loses the infections {}, but no compartment gains them.",
                    *(loss.compartment, lost),
                )
        elif depends_on and loss.compartment not in depends_on and _has_twin(model, loss):
            yield phrase(
                "{} loses {}, which goes on even when {} is empty. Should it be a gain?",
                *(loss.compartment, loss.size, loss.compartment),
            )


def _needs_source(model: Model, gain: Term) -> bool:
    """Whether a gain that no loss feeds is anything but a birth, shedding or a running total."""
    pairing, x = model._pairing, gain.compartment
    transfers = {(loss.compartment, to.compartment) for to, loss in pairing.source.items() if loss}
    drivers = _factors(gain.kernel) & set(model._system.states)
    if not drivers:
        return False
    if _is_infection(model, gain):
        is_read = any(rate.has(x) for rate in model._system.rates)
        return is_read or x in model._infected
    is_reservoir = x in model._infected and not any(x in ends for ends in transfers)
    is_birth = any(
        (other.compartment, other.coefficient, other.kernel) == (x, gain.coefficient, x)
        for other in pairing.source
    ) or any((x, parent) in transfers for parent in drivers - set(model._infected))
    return not (is_reservoir or (is_birth and x not in model._infected))


def _is_fed_otherwise(model: Model, gain: Term) -> bool:
    """Whether people reach this class by transfers, so that it is no running total or newborn."""
    fed = (to.compartment for to, loss in model._pairing.source.items() if loss)
    is_susceptible = any(
        loss and loss.compartment == gain.compartment and _is_infection(model, loss)
        for loss in model._pairing.source.values()
    )
    return (
        gain.compartment in fed and gain.compartment not in model._infected and not is_susceptible
    )


def _is_infection(model: Model, term: Term) -> bool:
    """Whether the term is an uninfected compartment times something that the infected drive."""
    factors = _factors(term.kernel)
    healthy = dict.fromkeys(model._infected, sp.S.Zero)
    susceptible = factors & (set(model._system.states) - healthy.keys())
    return bool(susceptible) and model._system.resolve(term.kernel).xreplace(healthy) == 0


def _has_twin(model: Model, loss: Term) -> bool:
    return any(x.size == loss.size for x in model._pairing.unclaimed if x != loss)


def _nearly_match(loss: Term, gain: Term) -> bool:
    """Whether they share a factor, and one factor at most is added, dropped or swapped."""
    lost, gained = _factors(loss.size), _factors(gain.size)
    return bool(lost & gained) and len(lost - gained) <= 1 and len(gained - lost) <= 1


def _factors(term: sp.Expr) -> set[sp.Expr]:
    return set(sp.Mul.make_args(term)) - {sp.S.One, TIME}
