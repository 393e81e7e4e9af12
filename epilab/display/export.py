"""Save a result as a file of its own."""

from os import PathLike
from pathlib import Path
from typing import Any

from ..model.errors import EpilabError
from ..model.working import Result
from .arguments import check_switch
from .latex_document import latex_document
from .web_page import web_page


def export(result: Any, path: str | PathLike[str], *, overwrite: bool = False) -> Path:
    """Write a result, with its working, as a LaTeX document or as a web page.

    The web page is one file that needs no network. For a `report` it also holds the flow diagram,
    the parameters and live sliders. A scene or a figure can be written as a web page too.

    Parameters
    ----------
    result
        The result of an analysis, a table, a scene or a figure.
    path
        A file name that ends in ``.tex`` or ``.html``.
    overwrite
        Whether to replace a file that already exists.

    Returns
    -------
    Path
        The file that was written.
    """
    check_switch("overwrite", overwrite)
    suffix = Path(path).suffix.lower() if isinstance(path, str | PathLike) else ""
    if suffix not in (".tex", ".html"):
        raise EpilabError(f"Give a file name that ends in .tex or .html, not {path!r:.80}.")
    if not isinstance(result, Result) and not (hasattr(result, "_html") and suffix == ".html"):
        raise EpilabError(
            f"A {type(result).__name__} cannot be written as {suffix}. Give a result, such as "
            "el.report(model). A scene or a figure can be written only as .html."
        )
    text = latex_document(result) if suffix == ".tex" else web_page(result)
    content, target = text.encode("utf-8", "replace"), Path(path)
    try:
        with target.open("wb" if overwrite else "xb") as file:
            file.write(content)
    except FileExistsError:
        raise EpilabError(
            f"{str(target)!r} already exists. Choose another name, or add overwrite=True."
        ) from None
    except OSError as error:
        raise EpilabError(
            f"{str(target)!r} cannot be written: {error.strerror}. Choose another place."
        ) from None
    return target
