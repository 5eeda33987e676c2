"""What a hand would have done during a recording."""

from typing import Any

import numpy as np

from ieit._types import Floats, Labels
from ieit.control.replaying import Replay
from ieit.i18n import _
from ieit_widgets.figures.chart import Axis, Chart, Layer
from ieit_widgets.figures.theme import class_colors

_FALSE, _FAULT, _REST = "#d55e00", "#444444", "#9aa3ad55"


def control_timeline(replay: Replay, start: float = 0, stop: float | None = None) -> Chart:
    """The cue, the recognizer's answer and the accepted gesture over time.

    Parameters
    ----------
    replay : Replay
        From :func:`ieit.control.replay`.
    start, stop : float, optional
        The seconds to show; by default all.

    Returns
    -------
    Chart
        A lane for each, with a mark on every false activation.
    """
    lanes = {_("Cue"): replay.cued, _("Decision"): replay.decided, _("Accepted"): replay.accepted}
    names = sorted({*np.concatenate([*lanes.values()]).tolist()} - {""})
    colors = dict(zip(names, class_colors(range(len(names))), strict=True))
    colors |= {replay.rest: _REST}
    stretches = [
        (left, right, lane, colors[name])
        for lane, values in enumerate(lanes.values())
        for left, right, name in _stretches(replay.times, values)
    ]
    held = _stretches(replay.times, replay.faults)
    stretches += [(left, right, 2, _FAULT) for left, right, _cause in held]
    columns = zip(*stretches, strict=True) if stretches else [()] * 4
    bars = dict(zip(("left", "right", "y", "fill_color"), columns, strict=True))
    false = {"x": replay.times[replay.false], "y": np.full(replay.false.sum(), 2.42)}
    legend = colors | {_("false activation"): _FALSE}
    return Chart(
        "timeline",
        _("From cue to hand"),
        _("The bottom lane should repeat the top one, a little later. A gap is unknown."),
        Axis(_("Time, s"), start, replay.seconds if stop is None else stop),
        Axis.of_names("", list(lanes), downward=True),
        [
            Layer("lanes", "hbar", bars, {"height": 0.66, "line_color": None}),
            Layer("false", "scatter", false, {"marker": "triangle", "size": 11, "color": _FALSE}),
        ],
        legend | ({_("bad signal"): _FAULT} if replay.guarded else {}),
        width=12,
        height=200,
    )


def _stretches(times: Floats, values: Labels) -> list[tuple[Any, Any, str]]:
    firsts = np.flatnonzero(np.append(True, values[1:] != values[:-1]))[: len(values)]
    edges = np.append(times[firsts], times[-1:])
    spans = zip(edges[:-1], edges[1:], values[firsts].tolist(), strict=True)
    return [span for span in spans if span[2]]
