"""A named bar for each of several things, with the values behind it."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from ieit_widgets.figures.chart import Axis, Chart, Layer
from ieit_widgets.figures.theme import INK

_ROOM_FOR_LABELS = 0.3  # as a share of the longest bar


def bars(
    name: str,
    title: str,
    hint: str,
    *,
    unit: str,
    values: Mapping[str, float],
    colors: Sequence[str],
    wording: Callable[[float], str],
    points: Sequence[Sequence[float]] = (),
    width: int = 4,
) -> Chart:
    """Horizontal bars. ``points`` holds, for each bar, the values to draw over it as dots."""
    places, ends = np.arange(len(values)), np.array(list(values.values()))
    dots = [(x, place) for place, xs in enumerate(points) if len(xs) > 1 for x in xs]
    x, y = np.reshape(dots, (-1, 2)).T
    low, high = (extreme([0, *ends, *x]) for extreme in (min, max))
    labels = {"x": np.full(len(ends), high), "y": places, "text": [wording(end) for end in ends]}
    label_style = {"text_baseline": "middle", "text_font_size": "12px", "x_offset": 8}
    return Chart(
        name,
        title,
        hint,
        Axis(unit, low, high + _ROOM_FOR_LABELS * (high - low or 1)),
        Axis.of_names("", list(values), downward=True),
        [
            Layer(
                "bars",
                "hbar",
                {"y": places, "right": ends, "fill_color": list(colors)},
                {"height": 0.7, "line_color": None, "fill_alpha": 0.75},
            ),
            Layer("points", "scatter", {"x": x, "y": y}, {"color": INK, "size": 4, "alpha": 0.6}),
            Layer("labels", "text", labels, {"text_color": INK, **label_style}),
        ],
        width=width,
        height=max(120, 24 * len(values) + 45),
    )
