"""Where adapting found the electrodes, drawn around a cross-section of the arm."""

import math
from html import escape
from typing import Any

from ieit.i18n import _
from ieit_widgets.figures.chart import Note

_MIDDLE, _ARM, _BAND, _LABELS = 130, 66, 84, 116
_MOST_LABELED = 16
_MOVED, _DEAD = "#0072b2", "#d55e00"


def electrode_ring(model: Any) -> Note:
    """The channels of a recognizer where they lie now, inside the numbers of training.

    Parameters
    ----------
    model : GestureRecognizer
        Fitted, and usually adapted.

    Returns
    -------
    Note
        A drawing of the band around the arm.
    """
    count, placement = model.n_channels_, model.placement_
    size = min(15.0, 200 / count)
    parts = [
        f'<circle cx="{_MIDDLE}" cy="{_MIDDLE}" r="{_ARM}" fill="#d9a88a55"/>',
        f'<circle cx="{_MIDDLE}" cy="{_MIDDLE}" r="{_BAND}" fill="none" stroke="#80808066" '
        'stroke-width="8"/>',
    ]
    for channel, place in enumerate(placement.places(count).tolist()):
        x, y = _point(place, count, _BAND)
        color = _DEAD if channel in placement.ignored else _MOVED
        mark = "×" if channel in placement.ignored else channel + 1
        parts.append(
            f'<circle cx="{x}" cy="{y}" r="{size}" fill="{color}" data-channel="{channel + 1}" '
            f'data-place="{place + 1}"/>'
        )
        if count <= _MOST_LABELED:
            outside = _point(place, count, _LABELS)
            parts += [_text(x, y, mark, "#fff"), _text(*outside, place + 1, "currentColor")]
    title = _("The electrodes around the arm")
    svg = (
        f'<svg class="ieit-hand" viewBox="0 0 260 260" role="img" aria-label="{escape(title)}" '
        f'font-size="14" text-anchor="middle">{"".join(parts)}</svg>'
    )
    hint = _("A dot is a channel where it lies now. Outside is the one that lay there in training.")
    return Note("ring", title, hint, svg)


def _point(place: int, count: int, radius: float) -> tuple[float, float]:
    angle = 2 * math.pi * place / count
    return round(_MIDDLE + radius * math.sin(angle), 1), round(
        _MIDDLE - radius * math.cos(angle), 1
    )


def _text(x: float, y: float, text: object, color: str) -> str:
    return f'<text x="{x}" y="{y}" dy="5" fill="{color}">{text}</text>'
