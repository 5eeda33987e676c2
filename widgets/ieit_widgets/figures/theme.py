"""One set of colors for every view."""

import colorsys
from collections.abc import Iterable

import numpy as np

from ieit._types import Floats

#: Text and strong lines. A page replaces it with its theme's text color; see board.js.
INK = "#30343b"
GRID = "#80808033"
CLEAR = "#00000000"
CRITERION = "#8a6bd1"
HELD_OUT = "#00968a"
WORKING = "#6fbf7340"
CORRIDOR = "#808080"

# Okabe and Ito's colors, then Paul Tol's: told apart with any common color blindness.
_CLASS_COLORS = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#999933", "#8877dd"),
    *("#aa4499", "#44bb99", "#bb5566", "#ddcc77", "#888888", "#77aadd", "#ee8866", "#117733"),
    "#a6761d",
)
_SCALE = np.array([[0xD5, 0x5E, 0x00], [0xF2, 0xE6, 0xB8], [0x4C, 0xA8, 0xDE]])


def class_colors(hues: Iterable[int]) -> list[str]:
    """The color of each class, by its place among the classes of the data set."""
    return [_CLASS_COLORS[hue] if hue < len(_CLASS_COLORS) else _spare(hue) for hue in hues]


def score_color(score: float) -> str:
    """From orange at 0 to blue at 1; black text reads on all of them."""
    return _hex(np.array([np.interp(score, [0, 0.5, 1], channel) for channel in _SCALE.T]))


def _spare(hue: int) -> str:
    return _hex(255 * np.array(colorsys.hls_to_rgb(hue * 0.618 % 1, 0.5, 0.5)))


def _hex(rgb: Floats) -> str:
    return "#" + bytes(np.rint(rgb).astype(np.uint8)).hex()
