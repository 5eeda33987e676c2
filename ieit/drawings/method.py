"""The steps of the method: corridor, bits, containers. They draw results and learn nothing."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ieit._labels import shown
from ieit._types import Bools, Floats, Ints
from ieit.core.rules import judge
from ieit.core.tolerances import Tolerances
from ieit.drawings.svg import FAINT, INK, Drawing, drawing, line, remark, tag, text, through
from ieit.drawings.theme import class_colors
from ieit.i18n import _

WIDTH = 520
#: Features and bits lie between these, so that one drawing lines up with the next.
LEFT, RIGHT = 78, 516
_GOLDEN = (5**0.5 - 1) / 2  # steps of this share of a turn spread any number of dots evenly
_HALO = 1.3  # the room of a container on a map, in its greatest radius


def corridor(
    rows: Mapping[Any, ArrayLike],
    mean: ArrayLike,
    delta: float,
    *,
    limits: tuple[float, float] | None = None,
    colors: Sequence[str] | None = None,
) -> Drawing:
    """A few realizations against the corridor, and the bits that each becomes.

    Parameters
    ----------
    rows : mapping from a name to an array of shape (features,)
        The realizations. Up to about 60 features stay legible.
    mean : array of shape (features,)
        The middle of the corridor: the base class's mean.
    delta : float
        The tolerance, in the unit of the features.
    limits : (float, float), optional
        The values at the bottom and at the top; by default, what holds everything.
    colors : list of str, optional
        A CSS color for each name.

    Returns
    -------
    str
        SVG, which a notebook shows as a picture.
    """
    values, middle = np.array([*rows.values()], np.float64), np.asarray(mean, np.float64)
    ones = Tolerances(middle, np.ones_like(middle), np.full_like(middle, delta)).encode(values)
    every = np.r_[values.ravel(), middle - delta, middle + delta]
    limits = limits or (every.min(), every.max())
    x, step = columns(len(middle))
    edges = np.repeat(np.r_[x - step / 2, RIGHT], 2)[1:-1]
    low, mid, high = (np.repeat(heights(middle + d, limits), 2) for d in (-delta, 0, delta))
    band = through(np.r_[edges, edges[::-1]], np.r_[high, low[::-1]]) + "Z"
    parts = [
        tag("path", d=band, fill="#8a94a440", stroke="#8a94a4"),
        line(through(edges, mid), stroke_dasharray="2 3", opacity=0.5),
        line(f"M{LEFT - 4} {high[0]:.1f}h-6V{mid[0]:.1f}h6h-6V{low[0]:.1f}h6", width=1.4),
        remark(_("features"), LEFT - 8, 14, "end"),
        text("± δ", LEFT - 16, mid[0], "end", font_weight=600),
    ]
    for place, (name, color) in enumerate(zip(rows, _colors(rows, colors), strict=True)):
        y, top = heights(values[place], limits), 228 + 30 * place
        marks = (
            tag("circle", cx=at, cy=down, r=4, fill_opacity=int(one))
            for at, down, one in zip(x, y, ones[place], strict=True)
        )
        parts += [
            line(through(x, y), color, opacity=0.55),
            tag("g", *marks, fill=color, stroke=color, stroke_width=1.6),
            text(shown(name), LEFT - 8, top + 12, "end"),
            cells(ones[[place]], top, 24, color, digits=True),
        ]
    return drawing(_("Tolerance corridor"), WIDTH, 226 + 30 * len(rows), *parts)


def bits(rows: Mapping[Any, ArrayLike], *, colors: Sequence[str] | None = None) -> Drawing:
    """Blocks of bits, one under another. A colored cell is 1.

    Parameters
    ----------
    rows : mapping from a name to an array of shape (bits,) or (realizations, bits)
        A single row is drawn large, with its digits.
    colors : list of str, optional
        A CSS color for each name.

    Returns
    -------
    str
        SVG, which a notebook shows as a picture.
    """
    parts, top = [], 0
    for (name, values), color in zip(rows.items(), _colors(rows, colors), strict=True):
        block = np.atleast_2d(np.asarray(values, dtype=bool))
        each = 24 if len(block) == 1 else 6
        parts += [
            text(shown(name), LEFT - 8, top + each * len(block) / 2, "end"),
            cells(block, top, each, color, digits=len(block) == 1),
        ]
        top += each * len(block) + 8
    return drawing(_("Bits"), WIDTH, top, *parts)


def container(
    distances: Mapping[Any, ArrayLike], radius: int, *, colors: Sequence[str] | None = None
) -> Drawing:
    """One container, with each realization at its true distance from the center.

    Parameters
    ----------
    distances : mapping from a name to an array of shape (realizations,)
        Hamming distances from the center, in bits. The first name owns the container.
    radius : int
        In bits.
    colors : list of str, optional
        A CSS color for each name.

    Returns
    -------
    str
        SVG, which a notebook shows as a picture.
    """
    groups, palette = [np.asarray(each) for each in distances.values()], _colors(distances, colors)
    scale = 158 / (max(radius, *(each.max() for each in groups)) + 0.5)
    x, y, wall = 170, 164, (radius + 0.5) * scale
    parts = [_ball(x, y, wall, palette[0])]
    for place, (name, away, color) in enumerate(zip(distances, groups, palette, strict=True)):
        turns, top = _turns(np.arange(len(away)) + place / len(groups)), 110 + 62 * place
        spots = zip(x + scale * away * turns.real, y + scale * away * turns.imag, away, strict=True)
        marks = (
            tag("circle", cx=at, cy=down, r=3.6, fill_opacity=int(far <= radius))
            for at, down, far in spots
        )
        share = float(np.mean(away <= radius))
        parts += [
            tag("g", *marks, fill=color, stroke=color, stroke_width=1.2),
            text(shown(name), 356, top, font_weight=600),
            text(_("{share:.0%} inside").format(share=share), RIGHT, top, "end"),
            line(f"M356 {top + 20}H{RIGHT}", FAINT, 10),
            line(f"M356 {top + 20}h{(RIGHT - 356) * share:.1f}", color, 10),
        ]
    parts.append(line(f"M{x} {y - 6}v12m-6 -6h{wall + 6:.1f}m-6 -4l6 4l-6 4", width=1.6))
    return drawing(_("Container"), WIDTH, 328, *parts)


def containers(
    radii: Mapping[Any, int],
    distances: ArrayLike,
    *,
    colors: Sequence[str] | None = None,
    color: str = INK,
    across: int = 3,
) -> Drawing:
    """All the containers, and realizations in the one that each fits best, or outside them all.

    A dot inside a circle is at its true distance from the center. The gaps are not to scale.

    Parameters
    ----------
    radii : mapping from a name to int
        Each container's radius, in bits.
    distances : array of shape (realizations, classes)
        Hamming distances from the centers, in bits.
    colors : list of str, optional
        A CSS color for each name.
    color : str
        The CSS color of the dots.
    across : int
        The most containers in a row.

    Returns
    -------
    str
        SVG, which a notebook shows as a picture.
    """
    sizes, away = np.array([*radii.values()]), np.atleast_2d(distances)
    verdict = judge(away, sizes, "membership")
    layout = lay_out(sizes + 0.5, away, verdict.named, across)
    scale = 172 / layout.room
    centers, spots = (scale * each + 86 + 86j for each in (layout.centers, layout.spots))
    parts = []
    for name, at, size, hue in zip(radii, centers, sizes, _colors(radii, colors), strict=True):
        below = min(92, (size + 0.5) * scale + 34)
        parts += [
            _ball(at.real, at.imag, (size + 0.5) * scale, hue),
            line(f"M{at.real:.0f} {at.imag - 4:.0f}v8m-4 -4h8", opacity=0.6),
            text(shown(name), at.real, at.imag + below, "middle", font_weight=600),
        ]
    marks = (
        tag("circle", cx=at.real, cy=at.imag, r=4 if len(spots) > 1 else 9, fill_opacity=int(one))
        for at, one in zip(spots, verdict.accepted(0), strict=True)
    )
    parts.append(
        tag("g", *marks, fill=color, stroke=color, stroke_width=1.4 + 2 * (len(spots) < 2))
    )
    width, height = centers.real.max() + 86, centers.imag.max() + 106
    return drawing(_("Containers"), round(width), round(height), *parts)


class ContainerMap(NamedTuple):
    """Places in the plane as complex numbers, in bits. Each container has a square of ``room``."""

    centers: Any
    spots: Any
    room: float


def lay_out(walls: Floats, distances: Ints, named: Ints, across: int) -> ContainerMap:
    """Containers side by side, and each realization around the center of the class it is named.

    Hamming space has too many dimensions for a page, so only that one distance is kept. Past the
    wall it is squeezed, so that no dot strays into another container.
    """
    count, edge = len(walls), _HALO * walls.max()
    row, column = np.divmod(np.arange(count), across)
    indent = (min(count, across) - np.minimum(across, count - row * across)) / 2
    centers = 2 * edge * (column + indent + 1.1j * row)
    away, wall = distances[np.arange(len(named)), named], walls[named]
    spare = np.minimum(0.95 * edge - wall, 0.3 * edge)
    away = np.where(
        away <= wall, away, wall + spare * (0.45 + 0.55 * np.tanh(2 * (away - wall) / edge))
    )
    return ContainerMap(
        centers, centers[named] + away * _turns(np.arange(len(named)) + 1), 2 * edge
    )


def columns(count: int) -> tuple[Floats, float]:
    """The middle of each feature's column, and their width."""
    step = (RIGHT - LEFT) / count
    return LEFT + step * (np.arange(count) + 0.5), step


def heights(values: Floats, limits: tuple[float, float]) -> Floats:
    return np.interp(values, limits, (212, 8))


def cells(block: Bools, top: float, height: float, color: str, *, digits: bool = False) -> str:
    """A run of ones is one dashed line, which is far shorter to write than its cells."""
    x, step = columns(block.shape[1])
    middles, gap = top + height * (np.arange(len(block)) + 0.5), min(1.5, step / 8)
    row, edge = np.nonzero(np.diff(block, axis=1, prepend=False, append=False))
    ones = "".join(
        f"M{LEFT + step * start:.1f} {middles[r]:g}H{LEFT + step * stop - gap:.1f}"
        for r, start, stop in zip(row[::2], edge[::2], edge[1::2], strict=True)
    )
    every = "".join(f"M{LEFT} {y:g}H{RIGHT}" for y in middles)
    parts = [line(every, FAINT, height - 1.2), line(ones, color, height - 1.2)]
    if digits and step > 9:
        for bit, ink in ((True, "#10151c"), (False, "#8a94a4")):
            places = " ".join(f"{at - gap / 2:.1f}" for at in x[block[0] == bit])
            written = str(int(bit)) * int(np.sum(block[0] == bit))
            place = {"x": places, "y": middles[0] + 4, "text_anchor": "middle"}
            parts.append(tag("text", written, **place, fill=ink, font_size=11))
    return tag("g", *parts, class_="ieit-cells", stroke_dasharray=f"{step - gap:.3f} {gap:.3f}")


def _ball(x: float, y: float, radius: float, color: str) -> str:
    return tag(
        "circle", cx=x, cy=y, r=radius, fill=color, fill_opacity=0.14, stroke=color, stroke_width=2
    )


def _turns(places: Any) -> Any:
    return np.exp(2j * np.pi * _GOLDEN * places)


def _colors(names: Mapping[Any, Any], colors: Sequence[str] | None) -> Sequence[str]:
    return colors or class_colors(range(len(names)))
