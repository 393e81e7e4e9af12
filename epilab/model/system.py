"""A model's equations without its values: what all copies made by `with_values` share."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from graphlib import CycleError, TopologicalSorter

import sympy as sp

from . import limits
from .errors import EpilabError, suggestion
from .names import NAME, NameMap, key, spell
from .parser import TIME, Parser, tidy

_OF_TIME = r"\s*(?:\(\s*t\s*\))?\s*"
_DERIVATIVE = re.compile(
    rf"({NAME}){_OF_TIME}'{_OF_TIME}"
    rf"|d\s*({NAME}){_OF_TIME}/\s*d\s*t"
    rf"|d\s*/\s*dt\s*\(?\s*({NAME}){_OF_TIME}\)?"
)
_DEFINITION = re.compile(rf"({NAME}){_OF_TIME}")


@dataclass(frozen=True)
class _Line:
    where: str
    name: str
    is_derivative: bool
    formula: str


class System:
    """Compartments `states`, whose derivatives are `rates`, in terms of `parameters`.

    `equations` and `definitions` are as typed. In `rates` and in `region`, a list of expressions
    that must not be negative, every definition has been put in. A System compares by identity, so
    ``functools.lru_cache`` on a function of one shares that function's work between copies.
    """

    def __init__(self, text: str, parameters: Iterable[str], region: Iterable[str]) -> None:
        lines = _read_lines(text)
        self.states = tuple(sp.Symbol(line.name) for line in lines if line.is_derivative)
        self.parameters = tuple(sp.Symbol(name) for name in parameters)
        _check_names(lines, self.parameters)
        self._varying = {sp.Symbol(line.name) for line in lines}
        self.symbols = NameMap(
            [(line.name, sp.Symbol(line.name)) for line in lines]
            + [(symbol.name, symbol) for symbol in self.parameters]
        )

        used: set[sp.Symbol] = set()
        typed = {
            sp.Symbol(line.name): self._parse(line.formula, line.where, used) for line in lines
        }
        self.equations = {state: typed.pop(state) for state in self.states}
        self.definitions = typed
        self._resolved = _resolve(self.definitions)
        self.rates = tuple(self.resolve(rate) for rate in self.equations.values())
        _check_terms(self.rates, "The equations")

        self.inequalities = [sides for text in region for sides in self._inequalities(text, used)]
        self.region = tuple(self.resolve(high - low) for low, high in self.inequalities)
        if any(side.has(TIME) for side in self.region):
            raise EpilabError("`region` must not depend on the time t. Give fixed inequalities.")
        for unused in (symbol for symbol in self.parameters if symbol not in used):
            raise EpilabError(
                f"The parameter {unused.name!r} appears in no equation. Remove it, or mend its "
                f"spelling. {suggestion(unused.name, sorted(symbol.name for symbol in used))}"
            )

    def parse(self, text: str) -> sp.Expr:
        """A further formula in the model's names, with the definitions left as they are."""
        return self._parse(text, f"In {text!r:.80}", set())

    def resolve(self, expression: sp.Expr) -> sp.Expr:
        """`expression` with every definition put in."""
        return _put_in(expression, self._resolved, "A formula")

    @cached_property
    def depends_on_time(self) -> bool:
        return any(rate.has(TIME) for rate in self.rates)

    @cached_property
    def jacobian(self) -> sp.ImmutableMatrix:
        """J[i, j] = ∂(rate i)/∂(state j)."""
        return jacobian_of(self.rates, self.states)

    def _parse(self, text: str, where: str, used: set[sp.Symbol]) -> sp.Expr:
        parser = Parser(self.symbols, self._varying, where)
        expression = parser.parse(text)
        used |= parser.used
        return expression

    def _inequalities(self, text: str, used: set[sp.Symbol]) -> Iterator[tuple[sp.Expr, sp.Expr]]:
        """Each (smaller, larger) pair in a chain such as ``0 <= X <= 1``."""
        where = f"In the region {text!r:.80}"
        pieces = re.split(r"([<>])=?", tidy(text)) if isinstance(text, str) else []
        if len(pieces) < 3:
            raise EpilabError(f"{where}: give an inequality as text, such as 'I + V <= 1'.")
        sides = [self._parse(piece, where, used) for piece in pieces[::2]]
        for left, sign, right in zip(sides, pieces[1::2], sides[1:], strict=False):
            yield (left, right) if sign == "<" else (right, left)


def jacobian_of(rates: Iterable[sp.Expr], variables: Iterable[sp.Symbol]) -> sp.ImmutableMatrix:
    """The matrix of partial derivatives, skipping the many that are plainly zero."""
    variables = list(variables)
    rows = []
    for rate in rates:
        terms = [(term, term.free_symbols) for term in sp.Add.make_args(rate)]
        rows.append(
            [
                sp.Add(*(_derivative(term, x) for term, inside in terms if x in inside))
                for x in variables
            ]
        )
    return sp.ImmutableMatrix(rows)


@lru_cache(maxsize=20_000)
def _derivative(term: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """Kept, since R0 and the Jacobian need the same terms."""
    return term.diff(variable)


def _read_lines(text: str) -> list[_Line]:
    if not isinstance(text, str):
        raise EpilabError(f"The equations must be one piece of text, not {text!r:.60}.")
    statements: list[tuple[int, str]] = []
    for number, line in enumerate(tidy(text).splitlines(), start=1):
        for statement in filter(None, map(str.strip, line.partition("#")[0].split(";"))):
            continues = statements and (
                statement[0] in "+-*/)" or statements[-1][1][-1] in "+-*/(="
            )
            if continues and "=" not in statement:
                statements[-1] = (statements[-1][0], f"{statements[-1][1]} {statement}")
            else:
                statements.append((number, statement))
    return [_read_statement(number, statement) for number, statement in statements]


def _read_statement(number: int, statement: str) -> _Line:
    where = f"Line {number} ({statement:.70}{'...' if len(statement) > 70 else ''})"
    left, equals, formula = statement.partition("=")
    left = " ".join(left.split())
    if equals and len(left) <= limits.MAX_NAME_LENGTH:
        derivative = _DERIVATIVE.fullmatch(left)
        if match := derivative or _DEFINITION.fullmatch(left):
            name = spell(next(filter(None, match.groups())))
            # Papers end their equations with punctuation.
            return _Line(where, name, bool(derivative), formula.rstrip(",. "))
    raise EpilabError(
        f"{where}: this is not an equation. Write S' = ... or dS/dt = ... for a compartment, "
        "N = ... for a definition, or # before a comment."
    )


def _check_names(lines: list[_Line], parameters: tuple[sp.Symbol, ...]) -> None:
    count = sum(line.is_derivative for line in lines)
    if count == 0:
        raise EpilabError("There is no compartment. Add a line such as S' = -beta*S*I.")
    if count > limits.MAX_COMPARTMENTS:
        raise EpilabError(
            f"The model has {count} compartments, and the limit is {limits.MAX_COMPARTMENTS}. "
            "Merge some of them."
        )
    taken = {key(symbol.name): "in `parameters`" for symbol in parameters}
    for line in lines:
        if key(line.name) in taken:
            raise EpilabError(
                f"{line.where}: {line.name!r} is already given {taken[key(line.name)]}. "
                "Remove or rename one of the two."
            )
        taken[key(line.name)] = f"on {line.where[0].lower()}{line.where[1:]}"


def _resolve(definitions: dict[sp.Symbol, sp.Expr]) -> dict[sp.Symbol, sp.Expr]:
    """Each definition in terms of compartments and parameters alone."""
    needs = {name: formula.free_symbols & set(definitions) for name, formula in definitions.items()}
    try:
        order = list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        circle = " needs ".join(symbol.name for symbol in reversed(error.args[1]))
        raise EpilabError(
            f"The definitions go round in a circle: {circle}. Define one of them without the "
            "others, or add a prime if it is a compartment."
        ) from None
    resolved: dict[sp.Symbol, sp.Expr] = {}
    for name in order:
        resolved[name] = _put_in(definitions[name], resolved, f"The definition of {name}")
    return resolved


def _put_in(expression: sp.Expr, resolved: dict[sp.Symbol, sp.Expr], what: str) -> sp.Expr:
    # Definitions built on definitions can double in size at each step, so measure first.
    uses = Counter(part for part in sp.preorder_traversal(expression) if part in resolved)
    size = sum(
        count * sum(1 for _ in sp.preorder_traversal(resolved[name]))
        for name, count in uses.items()
    )
    if size > limits.MAX_TERMS:
        raise EpilabError(f"{what} is too long once the definitions are put in. Simplify it.")
    for power in expression.atoms(sp.Pow, sp.exp):
        if not (power.is_Pow and power.exp.is_Rational) and power.exp.has(*uses):
            _check_exponent(power, resolved, what)
    result = expression.xreplace(resolved)
    limits.check_size(result, what)
    if limits.depth(result) > 3 * limits.MAX_NESTING:
        raise EpilabError(f"{what} nests too deeply once the definitions are put in. Simplify it.")
    if limits.chain_length(result) > limits.MAX_CHAIN:
        raise EpilabError(
            f"{what} has more than {limits.MAX_CHAIN:,} terms or factors in a row. Simplify it."
        )
    _check_terms([result], what)
    return result


def _check_exponent(power: sp.Expr, resolved: dict[sp.Symbol, sp.Expr], what: str) -> None:
    """Refuse a huge exponent that arrives through a definition, before SymPy works it out."""
    exponent = _put_in(power.exp, resolved, what)
    if exponent.is_number and abs(exponent) > limits.MAX_POWER:
        raise EpilabError(f"{what}: a power is above {limits.MAX_POWER}. Use a lower one.")


def _check_terms(expressions: Iterable[sp.Expr], what: str) -> None:
    numerators = (expression.replace(_is_reciprocal, _stand_in) for expression in expressions)
    if sum(map(limits.term_count, numerators)) > limits.MAX_TERMS:
        raise EpilabError(
            f"{what} would have more than {limits.MAX_TERMS:,} terms when multiplied out. "
            "Use lower powers or a smaller model."
        )


def _is_reciprocal(part: sp.Basic) -> bool:
    return bool(part.is_Pow and part.args[1] == -1)


def _stand_in(_: sp.Basic) -> sp.Dummy:
    return sp.Dummy()
