"""One set of colors for every view."""

import numpy as np

from ieit.drawings.theme import CRITERION as CRITERION, class_colors as class_colors

#: Text and strong lines. A page replaces it with its theme's text color; see board.js.
INK = "#30343b"
GRID = "#8a94a42b"
CLEAR = "#00000000"
HELD_OUT = "#00968a"
WORKING = "#6fbf732b"
CORRIDOR = "#8a94a4"
RIGHT, WRONG, UNKNOWN = "#009e73", "#d55e00", "#8a94a4"

_SCALE = np.array([[0xD5, 0x5E, 0x00], [0xF2, 0xE6, 0xB8], [0x4C, 0xA8, 0xDE]])


def score_color(score: float) -> str:
    """From orange at 0 to blue at 1; black text reads on all of them."""
    return "#" + bytes(round(np.interp(score, [0, 0.5, 1], each)) for each in _SCALE.T).hex()
