"""The parts that the widgets are built from."""

from importlib.resources import files
from pathlib import Path

_STATIC = Path(__file__).parent.parent / "static"
_PATIENCE = files("ieit") / "server/jupyter/voila/templates/ieit/patience.js"


def asset(name: str) -> str:
    """The text of a script or style sheet."""
    return (_STATIC / name).read_text(encoding="utf-8")


def module(*names: str) -> str:
    """A widget's script. It brings along what the dashboards' pages run first, for JupyterLab."""
    return _PATIENCE.read_text(encoding="utf-8") + "".join(map(asset, names))
