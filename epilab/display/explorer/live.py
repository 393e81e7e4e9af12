"""The object that a scene returns. It shows as a widget, as a page, as a picture or as text."""

import base64
import html
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ...model.errors import EpilabError, suggestion
from ...model.model import Model
from ...model.names import NameMap
from ...model.parameter import valid_number
from ..arguments import check_words
from .bundle import bundle, style_sheet
from .picture import Data, written
from .sliders import Slider
from .still import still


@dataclass(frozen=True)
class Scene:
    """`spec` is for the browser, and `picture` is what it shows at the starting values.

    `adjust` applies the value of the scene's own slider to the model, if it has a bearing on it.
    """

    sliders: Sequence[Slider]
    spec: Data
    picture: Data
    caption: str
    alt: str
    adjust: Callable[[Model, float], Model] = lambda model, _: model


class Explorer:
    """Sliders and a live picture. Make it the last line of a cell."""

    def __init__(
        self,
        scenes: dict[str, Scene],
        models: Sequence[Model],
        choice: int,
        caption: str | None,
        alt: str | None,
    ) -> None:
        check_words(caption=caption, alt=alt)
        self._labels, self._scenes, self._models = list(scenes), list(scenes.values()), models
        self._choice, self._first = choice, self._scenes[choice]
        self._caption = " ".join((caption or self._first.caption).split())
        self._alt = " ".join((alt or self._first.alt).split())
        self._state: Data = {"choice": choice, "values": [x.start for x in self._first.sliders]}

    @property
    def values(self) -> Mapping[str, Any]:
        """Each slider's value. Assign a dictionary to move some of them."""
        return NameMap(
            (slider.name, slider.words[int(value)] if slider.words else value)
            for slider, value in self._positions()
        )

    @values.setter
    def values(self, changes: Mapping[str, Any]) -> None:
        if not isinstance(changes, Mapping):
            raise EpilabError("Give the values as a dictionary, such as {'beta': 0.3}.")
        sliders = NameMap((slider.name, slider) for slider, _ in self._positions())
        values = {slider.name: value for slider, value in self._positions()}
        for name, value in changes.items():
            values[sliders[name].name] = self._reachable(sliders[name], value)
        self._state = self._state | {"values": list(values.values())}
        if "_widget" in self.__dict__:
            self._widget.state = self._state

    @property
    def model(self) -> Model:
        """The model at the sliders' values."""
        if not self._models:
            raise EpilabError("These frames were drawn without a model. Use `values` instead.")
        choice, positions = self._state["choice"], self._positions()
        changes = {slider.name: value for slider, value in positions if slider.sets != "own"}
        model = self._models[choice].with_values(changes)
        own = [value for slider, value in positions if slider.sets == "own"]
        return self._scenes[choice].adjust(model, *own) if own else model

    def _positions(self) -> list[tuple[Slider, float]]:
        sliders = self._scenes[self._state["choice"]].sliders
        return list(zip(sliders, map(float, self._state["values"]), strict=True))

    def _reachable(self, slider: Slider, value: Any) -> float:
        if slider.words:
            if str(value) not in slider.words:
                raise EpilabError(f"No frame is {value!r}. {suggestion(str(value), slider.words)}")
            return slider.words.index(str(value))
        span = (slider.values[0], slider.values[-1])
        number = valid_number(value, f"The slider {slider.name!r}", span)
        if self._scenes[self._state["choice"]].spec["kind"] == "stored":
            # Only these positions have a picture.
            return min(slider.values, key=lambda position: abs(position - number))
        return number

    def __repr__(self) -> str:
        lines = [f"Explorer: {self._caption}"]
        if self._labels[1:]:
            lines.append(f"Choice: {self._labels[self._choice]} (of {len(self._labels)})")
        for slider in self._first.sliders:
            value = slider.words[int(slider.start)] if slider.words else written(slider.start, 7)
            lines.append(f"{slider.name} = {value} {slider.unit}".rstrip())
        lines += [f"{label}: {text}" for label, text in self._first.picture["readouts"]]
        return "\n  ".join(lines)

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> tuple[dict, dict]:
        png, width = self._png
        view = {"version_major": 2, "version_minor": 0, "model_id": self._widget.model_id}
        data = {
            "application/vnd.jupyter.widget-view+json": view,
            "text/html": self._html(),
            "image/png": base64.b64encode(png).decode(),
            "text/plain": repr(self),
        }
        return data, {"image/png": {"width": width, "alt": self._alt}}

    def _html(self) -> str:
        """The scene as HTML that needs no kernel and no network."""
        described = {"spec": self._spec, "state": self._state}
        text = json.dumps(described, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
        # With no "<" in it, the text cannot end its script element.
        text = text.replace("<", "\\u003c")
        return (
            f'<style>{style_sheet()}</style><div class="epilab-explorer mathjax_ignore">'
            f"<p>{html.escape(self._alt)} (This picture needs JavaScript.)</p>"
            f'<script type="application/json">{text}</script></div>'
            f'<script>(() => {{"use strict";\n{bundle("page.js")}}})()</script>'
        )

    @cached_property
    def _spec(self) -> Data:
        cases = [
            scene.spec | {"label": label, "sliders": [vars(slider) for slider in scene.sliders]}
            for label, scene in zip(self._labels, self._scenes, strict=True)
        ]
        return {"caption": self._caption, "alt": self._alt, "choice": self._choice, "cases": cases}

    @cached_property
    def _png(self) -> tuple[bytes, int]:
        return still(self._first.picture)

    @cached_property
    def _widget(self) -> Any:
        from .widget import Widget  # slow to import, and not needed for an exported page

        widget = Widget(spec=self._spec, state=self._state)
        widget.observe(lambda change: setattr(self, "_state", change.new), "state")
        return widget
