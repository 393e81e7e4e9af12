"""Checks of the arguments that several public functions take."""

from typing import Any

import numpy as np

from ..model.errors import EpilabError


def check_switch(argument: str, given: Any) -> None:
    """Python would take any word, even "no", as True."""
    if not isinstance(given, bool | np.bool_):
        raise EpilabError(f"`{argument}` is {given!r:.60}. Give True or False.")


def check_words(*, required: bool = False, **arguments: Any) -> None:
    """Each is some text, or else None unless it is `required`."""
    for argument, words in arguments.items():
        is_text = isinstance(words, str) and words.strip()
        if not is_text and (required or words is not None):
            raise EpilabError(f"`{argument}` is {words!r:.60}. Give some words, in quotes.")
