"""What is shown while a person records gestures and moves a hand."""

import math
from collections.abc import Sequence
from html import escape

import numpy as np

from ieit._types import Floats
from ieit.grips import Grip
from ieit.i18n import _
from ieit_hardware.motion_test import MotionTest
from ieit_hardware.prompts import Prompt
from ieit_widgets.figures.chart import Axis, Chart, Layer, Note, headline, table
from ieit_widgets.figures.theme import INK, class_colors

_LOWEST = -1.0  # the membership at which a bar begins
_SKIN, _OUTLINE = "#d5dde5", "#4a5663"
# Each finger's knuckle, its lean from upright in degrees, and the lengths of its three bones.
_FINGERS = (
    ((78, 110), -7, (40, 26, 20)),
    ((101, 105), 0, (44, 29, 21)),
    ((124, 108), 6, (41, 27, 20)),
    ((145, 116), 14, (32, 21, 17)),
)
_FLEXION = np.radians([80, 170, 215])  # of each bone of a closed finger
_THUMB_BASE, _THUMB_BONES = (78, 178), (36, 28, 22)
_THUMB_OPEN, _THUMB_CLOSED = np.radians([-52, -48, -42]), np.radians([-24, 32, 78])
_PALM = "M67 108Q105 92 155 114Q160 165 140 200V218H86V200Q62 185 67 108Z"


def drawn_hand(grip: Grip, title: str, hint: str = "") -> Note:
    """A hand seen from its palm."""
    bones = [_finger(bend, *shape) for bend, shape in zip(grip[1:], _FINGERS, strict=True)]
    digits = "".join(map(_digit, [*reversed(bones), _thumb(grip.thumb)]))
    bends = " ".join(f"{bend:.2f}" for bend in grip)
    svg = (
        f'<svg class="ieit-hand" viewBox="0 0 190 222" role="img" aria-label="{escape(title)}" '
        f'data-grip="{bends}" stroke-linecap="round">'
        f'<path d="{_PALM}" fill="{_SKIN}" stroke="{_OUTLINE}" stroke-width="2"/>{digits}</svg>'
    )
    return Note("hand", title, hint, svg)


def memberships(names: Sequence[str], values: Floats | None, threshold: float) -> Chart:
    """A bar for each gesture; ``values`` is None while there is no signal."""
    lengths = np.full(len(names), _LOWEST) if values is None else np.maximum(values, _LOWEST)
    rows = range(len(names))
    bars = {"y": rows, "right": lengths, "fill_color": class_colors(rows)}
    edge = {"x": [threshold] * 2, "y": [-0.5, len(names) - 0.5]}
    return Chart(
        "memberships",
        _("Memberships"),
        _("If no bar reaches the line, the gesture is unknown."),
        Axis(_("Membership"), _LOWEST, 1),
        Axis.of_names("", names, downward=True),
        [
            Layer("bars", "hbar", bars, {"left": _LOWEST, "height": 0.7, "line_color": None}, True),
            Layer("threshold", "line", edge, {"color": INK, "line_dash": "dashed"}, moving=True),
        ],
        height=max(220, 20 * len(names)),
    )


def banner(name: str, title: str, hint: str, text: str, kind: str = "", more: str = "") -> Note:
    """Words to be read from an arm's length. ``more`` is HTML to go under them."""
    html = f'<p class="ieit-prompt ieit-{kind}" role="status">{escape(text)}</p>{more}'
    return Note(name, title, hint, html, width=12)


def prompt_banner(name: str, prompt: Prompt, hint: str = "") -> Note:
    title = _("Trial {trial} of {trials}").format(trial=prompt.trial, trials=prompt.trials)
    done = prompt.trial - (prompt.phase != "done")
    bar = f'<progress max="{prompt.trials}" value="{done}" aria-label="{title}"></progress>'
    return banner(name, title, hint, prompt.text, prompt.phase, bar)


def motion_results(test: MotionTest) -> Note:
    attempts = list(test.attempts)
    figures = {
        _("completion rate"): f"{test.completion_rate:.0%}",
        _("selection time, s"): _seconds(test.selection_time),
        _("completion time, s"): _seconds(test.completion_time),
    }
    head = [_("Gesture"), _("Selection time, s"), _("Completion time, s")]
    rows = [[gesture, *map(_seconds, times)] for gesture, *times in attempts]
    hint = _("Times run from the onset of movement. A dash is an attempt that ran out of time.")
    return Note("results", _("Results"), hint, headline(figures) + table(head, rows), width=12)


def _seconds(value: float | None) -> str:
    return "–" if value is None or math.isnan(value) else f"{value:.2f}"


def _finger(bend: float, knuckle: tuple[int, int], lean: float, bones: Sequence[int]) -> Floats:
    """It curls toward the viewer, who looks from the side of the little finger."""
    angle = math.radians(lean * (1 - bend))
    along, toward = (np.array(bones) * part(bend * _FLEXION) for part in (np.cos, np.sin))
    across = along * math.sin(angle) - toward * 0.3 * math.sin(math.pi * min(bend, 0.9))
    return np.cumsum([knuckle, *np.c_[across, 0.12 * toward - along * math.cos(angle)]], axis=0)


def _thumb(bend: float) -> Floats:
    angles = _THUMB_OPEN + bend * (_THUMB_CLOSED - _THUMB_OPEN)
    steps = np.c_[np.sin(angles), -np.cos(angles)] * np.array(_THUMB_BONES)[:, None]
    return np.cumsum([_THUMB_BASE, *steps], axis=0)


def _digit(joints: Floats) -> str:
    return "".join(
        f'<path d="M{x:.1f} {y:.1f}L{next_x:.1f} {next_y:.1f}" stroke="{color}" '
        f'stroke-width="{width - bone}"/>'
        for bone, (x, y, next_x, next_y) in enumerate(np.c_[joints[:-1], joints[1:]])
        for color, width in ((_OUTLINE, 23), (_SKIN, 19))
    )
