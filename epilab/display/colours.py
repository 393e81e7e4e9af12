"""One colour and one line style for each compartment, the same in every picture."""

from collections.abc import Iterable, Sequence
from itertools import count, islice
from typing import Any, NamedTuple

from ..model.model import Model, require_model
from ..model.names import NameMap, parts
from .figure import INK
from .labels import legend_entry, plain


class Look(NamedTuple):
    """A colour, and the lengths of dashes and gaps in line widths. No dashes is a solid line."""

    colour: str
    dashes: tuple[float, ...] = ()

    @property
    def linestyle(self) -> Any:
        return (0, self.dashes) if self.dashes else "solid"

    def line(self, words: str) -> dict[str, Any]:
        """The arguments with which matplotlib draws this look, under `words` in the legend."""
        return {"color": self.colour, "linestyle": self.linestyle, "label": plain(words)}


# Each colour has a contrast of 3 to 1 or more on both white and black. That leaves too little
# room for nine colours that everyone can tell apart, so no two have the same dashes.
_DOT = (1, 1.2)
_BY_LETTER = {
    "I": Look("#d0281c"),
    "R": Look("#12a182", (4, 1.8)),
    "H": Look("#b5407f", _DOT),
    "Q": Look("#a777ee", (5, 1.2, *_DOT)),
    "S": Look("#1f6fd0", (9, 1.8)),
    "V": Look("#1e9fc4", (3.4, 1.2, *_DOT, *_DOT)),
    "E": Look("#cc8500", (2.2, 1.1)),
    "D": Look("#6f6f6f", (2.4, 3.6)),
    "A": Look("#ee6677", (3.4, 1.2, 3.4, 1.2, *_DOT)),
}
_WARM, _COOL = "IEAHQ", "SRVD"  # for other names, infected and not
_PREFERRED_NAMES = {"Is": "I", "Ia": "A"}
_PALETTE = tuple(_BY_LETTER.values())


class Colours(NameMap[str]):
    """A mapping from compartment to colour."""

    def __init__(self, model: Model, looks: dict[str, Look]) -> None:
        super().__init__((name, look.colour) for name, look in looks.items())
        self._model, self._looks = model, NameMap(looks)

    def line(self, name: str) -> dict[str, Any]:
        """A compartment's colour, line style and legend entry: ``ax.plot(t, y, **line)``."""
        name = self._resolve(name)
        return self._looks[name].line(legend_entry(self._model, name))


def colours(model: Model) -> Colours:
    """The colour of each compartment, as a mapping from its name to text such as ``"#1f6fd0"``.

    The colour follows the letter, so S, s and S_h are blue in every model, and I, i and Is are
    red. No two compartments of one model share a colour or a line style, and I is the solid one.

    Returns
    -------
    Colours
        Its ``line(name)`` is a dictionary of the colour, line style and legend entry, for
        matplotlib: ``ax.plot(t, y, **el.colours(model).line("I"))``.
    """
    require_model(model)
    own: dict[str, Look] = {}
    # S has first claim on blue, then s, then longer names such as S_h.
    for name in sorted(model.compartments, key=lambda x: (len(x), x[0].islower())):
        letter = _PREFERRED_NAMES.get(name.replace("_", ""), parts(name)[0].upper())
        if letter in _BY_LETTER and _BY_LETTER[letter] not in own.values():
            own[name] = _BY_LETTER[letter]
    for name in model.compartments:
        if name not in own:
            taken = set(own.values())
            suited = (_BY_LETTER[x] for x in (_WARM if name in model.infected else _COOL))
            own[name] = next((x for x in suited if x not in taken), spare_looks(1, taken)[0])
    return Colours(model, {name: own[name] for name in model.compartments})


def looks(model: Model, quantities: Sequence[str]) -> list[Look]:
    """A compartment keeps its own look. The first other quantity has the colour of the text."""
    own = colours(model)._looks
    spare = spare_looks(len(quantities), own.values(), solid=False)
    is_solid_free = all(own[x].dashes for x in quantities if x in own)
    others = iter([Look(INK, () if is_solid_free else spare.pop().dashes), *spare])
    return [own[x] if x in own else next(others) for x in quantities]


def spare_looks(how_many: int, taken: Iterable[Look] = (), solid: bool = True) -> list[Look]:
    """Looks that are not `taken`, and differ in colour and dashes. One may be `solid`."""
    taken = set(taken)
    free = (x for x in map(_look, count(not solid)) if x not in taken)
    return list(islice(free, how_many))


def equilibrium_looks(how_many: int) -> list[Look]:
    """The first, which is free of disease, is blue, and the next is red."""
    blue = _BY_LETTER["S"]
    return [blue, *spare_looks(how_many, [blue])][:how_many]


def shades(colour: str, how_many: int, darken: bool = True) -> list[Look]:
    """Looks for one quantity in several runs: its own colour, ever darker, with other dashes."""
    channels = bytes.fromhex(colour[1:])
    towards = 150 if max(channels) < 100 else 0  # black can only grow paler
    found = []
    for at in range(how_many):
        share = 0.75 * at / max(how_many - 1, 2) if darken else 0
        shade = bytes(round(x + share * (towards - x)) for x in channels)
        found.append(Look(f"#{shade.hex()}", _look(at).dashes))
    return found


def _look(number: int) -> Look:
    """The palette, and after it blends of two of its colours, with a dash and ever more dots."""
    lap, at = divmod(number, len(_PALETTE))
    if lap == 0:
        return _PALETTE[at]
    first, second = _PALETTE[at], _PALETTE[(at + 3) % len(_PALETTE)]
    share = lap * 0.382 % 1  # the golden section never repeats
    channels = zip(bytes.fromhex(first.colour[1:]), bytes.fromhex(second.colour[1:]), strict=True)
    # Blending squares keeps the brightness, and so the contrast, between those of the two.
    blend = bytes(round(((1 - share) * a**2 + share * b**2) ** 0.5) for a, b in channels)
    dots, length = divmod(number, 3)
    return Look(f"#{blend.hex()}", (2.5 + 3 * length, 1.2, *_DOT * dots))
