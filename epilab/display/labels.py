"""The words on a picture: names, axis labels with their units, and short numbers."""

import re
from collections.abc import Iterable

import sympy as sp

from ..model.errors import EpilabError
from ..model.model import Model
from ..model.names import NAME, NameMap, label
from ..model.notation import number, rounded

Totals = dict[str, sp.Expr] | None

# As in "ω_I", since Unicode has few subscript letters. static/elements.js has the same pattern.
SUBSCRIPT = re.compile(r"(?:(?<=[Α-ω])|(?<=\b[A-Za-z]))_([A-Za-z0-9]+)\b")


def plain(words: str) -> str:
    """Words for matplotlib, with real subscripts. A reader's $ does not start mathematics."""
    return SUBSCRIPT.sub(r"$_\\mathregular{\1}$", words.replace("$", r"\$"))


def in_words(items: Iterable[str]) -> str:
    """A list such as "a, b and c"."""
    *most, last = items
    return f"{', '.join(most)} and {last}" if most else last


def short(value: float, digits: int = 3) -> str:
    return number(rounded(value, digits))


def quantity_name(quantity: str) -> str:
    """A name, formula or flow in Unicode."""
    return re.sub(NAME, lambda name: label(name[0]), quantity).replace("->", "→").strip()


def legend_entry(model: Model, quantity: str) -> str:
    """A quantity's name, and its meaning if it is a compartment."""
    if quantity not in model.initial:
        return quantity_name(quantity)
    name = model._system.symbols[quantity].name
    return ", ".join(filter(None, [label(name), model.labels.get(name)]))


def time_label(model: Model) -> str:
    """Such as "Time (days)"."""
    unit = model.time_unit
    countable = unit in ("second", "minute", "hour", "day", "week", "month", "year")
    return f"Time ({unit}{'s' * countable})" if unit else "Time"


def parameter_label(model: Model, name: str) -> str:
    """Such as "β₁, transmission (per day)", leaving out a meaning that is too long for an axis."""
    about = model.parameter(name)
    words = label(model._system.symbols[name].name)
    words += f", {about.meaning}" if 0 < len(about.meaning) <= 32 else ""
    return words + (f" ({about.unit})" if about.unit else "")


def quantity_label(model: Model, *quantities: str, totals: Totals = None) -> str:
    """The label of an axis that shows `quantities`, with their unit where it is known."""
    units = list(dict.fromkeys(_unit(model, x, totals) for x in quantities))
    if len(quantities) > 1:
        words = "; ".join(units) if all(units) else "Value"
        return words[0].upper() + words[1:]
    name, unit = legend_entry(model, quantities[0]), f"({units[0]})" if units[0] else ""
    return (f"{name} {unit}" if len(name + unit) < 34 else f"{name}\n{unit}").strip()


def _unit(model: Model, quantity: str, totals: Totals) -> str:
    """The unit of a quantity or of a run's running total, or nothing where it is not known."""
    amount, rate = model.state_unit, f"{model.state_unit} per {model.time_unit}"
    if (integrand := NameMap(totals or {}).get(quantity)) is not None:
        integrated = {rate: amount, amount: f"{amount} × {model.time_unit}"}
        return integrated.get(_unit_of(model, integrand, amount, rate), "")
    if "->" in quantity or "→" in quantity:
        return rate
    try:
        return _unit_of(model, model.quantity(quantity), amount, rate)
    except EpilabError:  # a name that only a run knows
        return ""


def _unit_of(model: Model, expression: sp.Expr, amount: str, rate: str) -> str:
    """A sum of compartments is an `amount`, and a sum of terms of the equations is a `rate`."""

    def terms(total: sp.Expr) -> set[sp.Expr]:
        return {term.as_coeff_Mul()[1] for term in sp.Add.make_args(total.expand())}

    if terms(expression) <= set(model._system.states):
        return amount
    return rate if terms(expression) <= set().union(*map(terms, model._system.rates)) else ""
