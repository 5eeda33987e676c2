"""The parts that the widgets are built from."""

from pathlib import Path

_STATIC = Path(__file__).parent.parent / "static"


def asset(name: str) -> str:
    """The text of a script or style sheet."""
    return (_STATIC / name).read_text(encoding="utf-8")
