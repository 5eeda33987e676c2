"""The runs of a batch, side by side."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any, TypeAlias

import numpy as np

from ieit.evaluation import METHODS
from ieit.i18n import _
from ieit_widgets.figures import shapes
from ieit_widgets.figures.bars import bars
from ieit_widgets.figures.chart import Axis, Chart
from ieit_widgets.figures.comparisons import method_colors, rounded
from ieit_widgets.figures.theme import HELD_OUT

Rows: TypeAlias = Sequence[Mapping[str, Any]]
_MOST_METRICS = 16
_MOST_COLUMNS = 12


def run_charts(rows: Rows, axes: Sequence[str], metrics: Sequence[str]) -> list[Chart]:
    """The first metric along every axis, and the other numeric ones along the last.

    A seed is no axis while there is another: its runs are the dots on a bar.
    """
    axes = [axis for axis in axes if axis != "seed"] or [*axes] or ["notebook"]
    measured = {
        metric: having
        for metric in metrics
        if (having := [row for row in rows if isinstance(row[metric], int | float)])
    }
    if not measured:
        return []
    first, *others = list(measured)[:_MOST_METRICS]
    charts = [_along(measured[first], first, axis, 12 // min(2, len(axes))) for axis in axes[::-1]]
    if len(axes) > 1 and len(_groups(rows, axes[-1])) <= _MOST_COLUMNS:
        charts.append(_crossed(measured[first], first, axes[-1], axes[-2]))
    return charts + [_along(measured[metric], metric, axes[-1], 4) for metric in others]


def _groups(rows: Rows, axis: str) -> dict[str, list[Mapping[str, Any]]]:
    groups: dict[str, list[Mapping[str, Any]]] = {}
    for row in rows:
        groups.setdefault(str(row[axis]), []).append(row)
    return groups


def _labels(names: Sequence[str]) -> list[str]:
    """Paths less their folder and suffix, as long as that tells them apart."""
    short = [name.rpartition("/")[2].removesuffix(".ipynb") for name in names]
    distinct = len(set(short)) == len(short) and all("/" in name for name in names)
    return short if distinct else list(names)


def _colors(names: list[str]) -> list[str]:
    return method_colors(names) if set(names) <= set(METHODS) else [HELD_OUT] * len(names)


def _along(rows: Rows, metric: str, axis: str, width: int) -> Chart:
    groups = _groups(rows, axis)
    values = [[float(row[metric]) for row in group] for group in groups.values()]
    return bars(
        f"{metric} by {axis}",
        _("{metric}, by {axis}").format(metric=metric.replace("_", " "), axis=axis),
        _("A bar is the mean, and a dot is a run.") if len(groups) < len(rows) else "",
        unit=metric.replace("_", " "),
        values=dict(zip(_labels(list(groups)), map(fmean, values), strict=True)),
        colors=_colors(list(groups)),
        wording=rounded,
        points=values,
        width=width,
    )


def _crossed(rows: Rows, metric: str, across: str, down: str) -> Chart:
    columns, lines = list(_groups(rows, across)), _groups(rows, down)
    means = np.full((len(lines), len(columns)), np.nan)
    for place, line in enumerate(lines.values()):
        for column, group in _groups(line, across).items():
            means[place, columns.index(column)] = fmean(row[metric] for row in group)
    low, high = np.nanmin(means), np.nanmax(means)
    texts = np.array([["–" if np.isnan(mean) else rounded(mean) for mean in row] for row in means])
    shares = np.nan_to_num((means - low) / (high - low or 1))
    return Chart(
        "crossed",
        _("{metric}, by {first} and {second}").format(
            metric=metric.replace("_", " "), first=down, second=across
        ),
        _("The stronger the color, the greater the value."),
        Axis.of_names(across, _labels(columns)),
        Axis.of_names(down, _labels(list(lines)), downward=True),
        shapes.cells(texts, shares, [HELD_OUT] * len(lines)),
        width=12,
        height=26 * len(lines) + 60,
    )
