"""The labs' own charts, one call each, so that plotting stays out of the reader's way."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ieit.data.recording import Recording
from ieit.i18n import _
from ieit_widgets.figures import chart, shapes
from ieit_widgets.figures.chart import Axis, Chart, Layer, Note
from ieit_widgets.figures.theme import CORRIDOR, INK, class_colors
from ieit_widgets.figures.trees import tree_nodes

if TYPE_CHECKING:
    from ieit_widgets.tree_editor import TreeEditor

__all__ = ["curves", "matrix", "recording", "spectrum", "table", "timeline", "tree", "waves"]
_SHADES = tuple(f"#0072b2{alpha:02x}" for alpha in range(0, 256, 8))


def curves(
    title: str,
    lines: Mapping[str, tuple[ArrayLike, ArrayLike]],
    x: str,
    y: str,
    *,
    hint: str = "",
    width: int = 12,
) -> Chart:
    """Named lines, each a pair of arrays; ``x`` and ``y`` name the axes."""
    legend = dict(zip(lines, class_colors(range(len(lines))), strict=True))
    layers = [shapes.line(name, *lines[name], legend[name], line_width=1.5) for name in lines]
    return Chart("curves", title, hint, Axis(x), Axis(y), layers, legend, width)


def waves(title: str, signals: Mapping[str, ArrayLike], rate: float) -> Chart:
    """Named signals of one channel, over each other."""
    lines = {name: (np.arange(np.size(each)) / rate, each) for name, each in signals.items()}
    return curves(title, lines, _("time, s"), _("value, signal units"), width=6)


def spectrum(
    title: str,
    signals: Mapping[str, ArrayLike],
    rate: float,
    band: tuple[float, float] | None = None,
) -> Chart:
    """The power of named signals at each whole frequency, averaged over their channels."""
    from scipy.signal import welch

    lines = {}
    for name, samples in signals.items():
        frequencies, power = welch(np.asarray(samples), rate, nperseg=round(rate), axis=0)
        level = power.reshape(len(power), -1).mean(axis=1)
        lines[name] = frequencies[1:-1], 10 * np.log10(np.maximum(level[1:-1], 1e-5))
    hint = _("10 dB more is ten times the power.")
    whole = curves(title, lines, _("frequency, Hz"), _("power, dB"), hint=hint, width=6)
    return replace(whole, x=Axis(whole.x.label, *band or (0, rate / 2)))


def recording(source: Recording) -> Chart:
    """Every channel in a lane of its own, colored by gesture."""
    centered = source.samples - source.samples.mean(axis=0)
    spacing = 2 * np.quantile(np.abs(centered), 0.9995) or 1
    lanes = np.arange(len(source.channels))[:, np.newaxis] - centered.T / spacing
    legend, times = _legend(source.classes), np.arange(len(source)) / source.rate
    layers = [
        Layer(
            f"from {start}",
            "line",
            shapes.strands(times[start:stop], lanes[:, start:stop]),
            {"color": legend.get(label, CORRIDOR)},
        )
        for start, stop, label in source.segments()
    ]
    return Chart(
        "recording",
        source.name,
        _("Lanes are {spacing:.3g} signal units apart.").format(spacing=spacing),
        Axis(_("time, s"), 0, source.duration),
        Axis.of_names(_("Channel"), source.channels, downward=True),
        layers,
        legend,
        width=12,
        height=340,
    )


def matrix(title: str, rows: ArrayLike, labels: ArrayLike) -> Chart:
    """A training matrix as a picture, with its rows in order of class."""
    names, codes, sizes = np.unique(labels, return_inverse=True, return_counts=True)
    values = np.asarray(rows, dtype=np.float64)[np.argsort(codes, kind="stable")]
    low, high = np.quantile(values, [0, 0.99])
    shades = np.clip((values - low) / (high - low or 1), 0, 1) * (len(_SHADES) - 1)
    (height, width), ends = values.shape, np.cumsum(sizes)
    borders = shapes.strands([0, width], np.repeat(ends[:, np.newaxis], 2, axis=1))
    return Chart(
        "matrix",
        title,
        _("A row is a realization. The stronger the color, the greater the value."),
        Axis(_("feature"), 0, width),
        Axis("", height, 0, dict(zip((ends - sizes / 2).tolist(), names.tolist(), strict=True))),
        [
            shapes.image("values", shades, _SHADES, (0, 0, width, height)),
            Layer("borders", "line", borders, {"color": INK}, moving=True),
        ],
        width=12,
    )


def timeline(title: str, lanes: Mapping[str, Sequence[str | None]], step: float) -> Chart:
    """Lanes of gestures, one every ``step`` seconds. None is left empty."""
    marks = [
        (at * step, place, name)
        for place, lane in enumerate(lanes.values())
        for at, name in enumerate(lane)
        if name is not None
    ]
    legend = _legend([name for _time, _place, name in marks])
    blocks = {
        "x": [time + step / 2 for time, _place, _name in marks],
        "y": [place for _time, place, _name in marks],
        "color": [legend[name] for _time, _place, name in marks],
    }
    return Chart(
        "timeline",
        title,
        _("An empty place is unknown."),
        Axis(_("time, s"), 0, step * max(map(len, lanes.values()))),
        Axis.of_names("", list(lanes), downward=True),
        [Layer("blocks", "rect", blocks, {"width": step, "height": 0.7})],
        legend,
        width=12,
        height=34 * len(lanes) + 50,
    )


def table(title: str, head: Sequence[str], rows: Sequence[Sequence[Any]]) -> Note:
    """Fractions are rounded to three places."""
    cells = [[f"{cell:.3f}" if isinstance(cell, float) else cell for cell in row] for row in rows]
    return Note("table", title, "", chart.table(head, cells))


def tree(editor: "TreeEditor") -> Chart:
    """What the editor draws, for a report."""
    nodes = tree_nodes(editor.outcome)
    joints = [(nodes[node["parent"]], node) for node in nodes[1:]]
    elbows = {
        "x": np.ravel([[up["x"], up["x"], node["x"], np.nan] for up, node in joints]),
        "y": np.ravel([[up["y"], node["y"], node["y"], np.nan] for up, node in joints]),
    }
    place = {key: [node[key] for node in nodes] for key in ("x", "y")}
    texts = [f"{node.get('name', '')} {node['text']}".strip() for node in nodes]
    lettering = {"text_color": INK, "text_baseline": "middle", "text_font_size": "12px"}
    return Chart(
        "tree",
        _("Class tree"),
        _("A stratum shows its criterion, and a class its held-out accuracy."),
        Axis("", -0.05, 1.35, {}),
        Axis("", len(editor.tree.leaves) - 0.5, -0.5, {}),
        [
            Layer("branches", "line", elbows, {"color": CORRIDOR}),
            Layer("nodes", "scatter", place | {"color": [n["color"] for n in nodes]}, {"size": 12}),
            Layer("names", "text", place | {"text": texts}, lettering | {"x_offset": 10}),
        ],
    )


def _legend(gestures: Sequence[str]) -> dict[str, str]:
    names = sorted(set(gestures))
    return dict(zip(names, class_colors(range(len(names))), strict=True))
