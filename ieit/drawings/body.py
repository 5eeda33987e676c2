"""The hand, the forearm, and where electrodes go."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ieit._checks import check_option
from ieit._types import Floats
from ieit.drawings.svg import Drawing, dots, drawing, line, remark, tag, text, through
from ieit.drawings.theme import ACCENT
from ieit.grips import RELAXED, Grip, Grips, as_grip
from ieit.i18n import _

_SKIN, _CREASE, _MUSCLE = "#f2cfb1", "#b98660", "#d9705f"
_SHELL, _SEAM, _STRAP = "#e9edf2", "#66748a", "#2d3644"
# Each finger's knuckle, its lean from upright in degrees, and the lengths of its three bones.
_FINGERS = (
    ((77, 110), -13, (38, 26, 20)),
    ((100, 105), 2, (42, 29, 21)),
    ((123, 108), 10, (39, 27, 20)),
    ((144, 117), 21, (30, 21, 17)),
)
_FLEXION = np.radians([80, 170, 215])  # of each bone of a closed finger
_THUMB_BASE, _THUMB_BONES = (86, 178), (36, 27, 20)
_THUMB_OPEN, _THUMB_CLOSED = np.radians([-56, -48, -44]), np.radians([-36, 48, 88])
_PALM = "M66 110Q104 94 154 116C158 150 156 180 140 202V222H84V202C66 186 64 150 66 110Z"
_ARM = "M84 202C84 260 56 320 56 385Q56 415 62 440H162Q168 415 168 385C168 320 140 260 140 202"
_MUSCLES = (
    "M98 226C92 290 62 340 68 432C100 400 100 300 98 226Z",
    "M112 222C106 290 84 370 112 436C140 370 118 290 112 222Z",
    "M126 226C132 290 162 340 156 432C124 400 124 300 126 226Z",
)


def hand(grip: str | Iterable[float] = "rest", *, color: str = ACCENT) -> Drawing:
    """A prosthetic hand, seen from its palm.

    Parameters
    ----------
    grip : str or five floats
        A usual gesture, such as ``"fist"``, or how far each finger is bent, from 0 to 1, the
        thumb first.
    color : str
        The CSS color of the cuff and the fingertips.

    Returns
    -------
    str
        SVG, which a notebook shows as a picture.
    """
    bends, digits = _grip(grip), []
    for joints in _skeleton(bends):
        for bone in range(3):
            path, width = through(*joints[bone : bone + 2].T), 22 - bone
            digits += [line(path, _SEAM, width), line(path, _SHELL, width - 3.5)]
        digits.append(dots(joints[3:, 0], joints[3:, 1], 4.5, fill=color))
    return drawing(
        _("Hand"),
        200,
        236,
        tag("path", d=_PALM, fill=_SHELL, stroke=_SEAM, stroke_width=1.8),
        tag("rect", x=93, y=136, width=46, height=48, rx=17, fill=_SEAM, opacity=0.16),
        tag("rect", x=79, y=204, width=66, height=28, rx=8, fill=_STRAP, stroke=_SEAM),
        line("M90 218H134", color, 5),
        *digits,
        class_="ieit-hand",
        stroke_linecap="round",
        data_grip=" ".join(f"{bend:.2f}" for bend in bends),
    )


def forearm(
    grip: str | Iterable[float] = "rest",
    window: ArrayLike | None = None,
    *,
    reach: float | None = None,
    color: str = ACCENT,
) -> Drawing:
    """A forearm in a band of electrodes, and the signal of each.

    Parameters
    ----------
    grip : str or five floats
        What the hand does, as for :func:`hand`.
    window : array of shape (channels, samples), optional
        The signal, in any unit. Without it only the arm is drawn.
    reach : float, optional
        The distance between two lanes, in that unit; by default the signal's own range.
    color : str
        The CSS color of the signal.

    Returns
    -------
    str
        SVG, which a notebook shows as a picture.
    """
    bends = _grip(grip)
    effort = float(np.abs(np.subtract(bends, RELAXED)).max())
    pads = [
        tag("rect", x=x, y=345 + sag, width=width, height=28, rx=5, fill=color)
        for x, width, sag in ((58, 13, 0), (79, 28, 5), (117, 28, 5), (153, 13, 0))
    ]
    band = tag("path", d="M55 336Q112 350 169 336L172 378Q112 394 52 378Z", fill=_STRAP)
    arm = tag("g", _arm(bends, effort), band, *pads, transform="scale(.8)")
    label = _("A forearm with a band of electrodes")
    if window is None:
        return drawing(label, 170, 356, arm)
    tops = np.linspace(34, 316, len(np.atleast_2d(window)))
    wires = "".join(f"M138 287C185 287 165 {y:.0f} 208 {y:.0f}" for y in tops)
    return drawing(
        label,
        520,
        356,
        line(wires, opacity=0.25),
        arm,
        *(remark(number, 219, y, "middle") for number, y in enumerate(tops, 1)),
        lanes(window, np.array([232, 516]), tops, reach, color),
    )


def electrodes() -> Drawing:
    """Where to put stick-on electrodes: a pair along each muscle, and one on the elbow's bone.

    Returns
    -------
    str
        SVG, which a notebook shows as a picture.
    """
    snap = {"stroke": "#fff", "stroke_width": 6}
    marks = [
        dots([84, 80, 140, 144], [330, 362, 330, 362], 10, fill=ACCENT, **snap),
        dots([152], [422], 10, fill=_STRAP, **snap),
    ]
    notes = {
        150: (_("One pair for each channel"), _("2 cm apart, along the muscle")),
        222: (_("On the thickest part"), _("front and back of the forearm")),
        294: (_("One reference electrode"), _("on the bone of the elbow")),
    }
    words = [
        text(a, 176, y, font_weight=600) + remark(b, 176, y + 20) for y, (a, b) in notes.items()
    ]
    return drawing(
        _("Where the electrodes go"),
        400,
        334,
        tag("g", _arm(_grip("open"), 0.4), *marks, transform="scale(.75)"),
        line("M170 150H156L112 238M170 222H160L118 265M170 294H156L124 312", opacity=0.45),
        *words,
    )


def lanes(window: ArrayLike, ends: Floats, tops: Floats, reach: float | None, color: str) -> str:
    """Each channel as a line between two ``ends``, at its height in ``tops``."""
    signals = np.atleast_2d(np.asarray(window, dtype=np.float64))
    signals = signals - signals.mean(axis=1, keepdims=True)
    gap = np.ptp(tops) / (len(tops) - 1) if len(tops) > 1 else 60
    heights = tops[:, np.newaxis] - gap * signals / (reach or np.ptp(signals) or 1)
    x = np.linspace(ends[0], ends[1], signals.shape[1])
    return line("".join(through(x, y) for y in heights), color, 1.1)


def _grip(grip: str | Iterable[float]) -> Grip:
    if not isinstance(grip, str):
        return as_grip(grip)
    usual = Grips()
    check_option("grip", grip, usual)
    return usual[grip]


def _arm(grip: Grip, effort: float) -> str:
    """Outlines first and skin over them, so that the parts join; then what curls over the palm."""
    digits, skin = _skeleton(grip), {"fill": _SKIN}
    roots = "".join(through(*joints[:2].T) for joints in digits)
    curled = []
    for joints in digits:
        path = through(*joints[1:].T)
        curled += [
            line(path, _CREASE, 22.5, stroke_linecap="butt"),
            dots(joints[3:, 0], joints[3:, 1], 11.25, fill=_CREASE),
            line(path, _SKIN, 19),
        ]
    return tag(
        "g",
        line(roots, _CREASE, 23),
        tag("path", d=_PALM, stroke=_CREASE, stroke_width=3.5, **skin),
        tag("path", d=_ARM + "Z", stroke=_CREASE, stroke_width=3.5, **skin),
        line(roots, _SKIN, 19.5),
        tag("path", d=_PALM, **skin),
        line("M104 150Q116 168 110 190M98 208Q112 212 126 208", _CREASE, 1.5, opacity=0.5),
        tag("path", d="".join(_MUSCLES), fill=_MUSCLE, opacity=0.25 + 0.6 * effort),
        *curled,
        class_="ieit-limb",
        stroke_linecap="round",
    )


def _skeleton(grip: Grip) -> list[Floats]:
    """The four joints of each digit, from the little finger to the thumb, which lies on top."""
    fingers = [_finger(bend, *shape) for bend, shape in zip(grip[1:], _FINGERS, strict=True)]
    angles = _THUMB_OPEN + grip.thumb * (_THUMB_CLOSED - _THUMB_OPEN)
    steps = np.c_[np.sin(angles), -np.cos(angles)] * np.array(_THUMB_BONES)[:, np.newaxis]
    return [*reversed(fingers), np.cumsum([_THUMB_BASE, *steps], axis=0)]


def _finger(bend: float, knuckle: tuple[int, int], lean: float, bones: Sequence[int]) -> Floats:
    """It curls toward the viewer, who looks from the side of the little finger."""
    angle = math.radians(lean * max(0, 1 - 2.5 * bend))
    along, toward = (np.array(bones) * part(bend * _FLEXION) for part in (np.cos, np.sin))
    across = along * math.sin(angle) - toward * 0.3 * math.sin(math.pi * min(bend, 0.95))
    return np.cumsum([knuckle, *np.c_[across, 0.12 * toward - along * math.cos(angle)]], axis=0)
