"""The scripts and style sheets of the widgets."""

from importlib.resources import files
from pathlib import Path

from ieit.drawings.theme import style_sheet

_STATIC = Path(__file__).parent / "static"
_PATIENCE = files("ieit") / "server/jupyter/voila/templates/ieit/patience.js"


def asset(name: str) -> str:
    """The text of a script or style sheet."""
    return (_STATIC / name).read_text(encoding="utf-8")


def module(*names: str) -> str:
    """A widget's script, with the start-up code of the dashboards, which JupyterLab lacks."""
    return _PATIENCE.read_text(encoding="utf-8") + "".join(map(asset, names))


def styles(*names: str) -> str:
    """The theme's variables and the style of cards, then further style sheets."""
    return style_sheet() + "".join(map(asset, ("board.css", *names)))
