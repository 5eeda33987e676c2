"""Writing SVG. Lines and text take the color of the page's text, so both themes work."""

from collections.abc import Iterable
from html import escape
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

INK = "currentColor"
FAINT = "#8a94a426"


class Drawing(str):
    """SVG text, which a notebook shows as a picture."""

    def _repr_html_(self) -> str:
        return str(self)

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text("<drawing>")


def drawing(label: str, width: float, height: float, *parts: str, **attributes: Any) -> Drawing:
    """``label`` is for those who cannot see it."""
    return Drawing(
        tag(
            "svg",
            *parts,
            viewBox=f"0 0 {width:g} {height:g}",
            width=width,
            role="img",
            aria_label=label,
            style="max-width:100%",
            font_size=14,
            stroke_linejoin="round",
            **attributes,
        )
    )


def tag(name: str, *children: str, **attributes: Any) -> str:
    """``stroke_width=2`` is written ``stroke-width="2"``, and ``class_`` is ``class``."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{_written(value)}"'
        for key, value in attributes.items()
    )
    return f"<{name}{written}>{''.join(children)}</{name}>" if children else f"<{name}{written}/>"


def text(words: object, x: float, y: float, anchor: str = "start", **attributes: Any) -> str:
    """Words centered on the height ``y``."""
    place = {"x": x, "y": y, "dy": ".35em", "text_anchor": anchor, "fill": INK}
    return tag("text", escape(str(words)), **place | attributes)


def remark(words: object, x: float, y: float, anchor: str = "start") -> str:
    return text(words, x, y, anchor, opacity=0.7, font_size=".9em")


def through(x: ArrayLike, y: ArrayLike) -> str:
    """The path through points."""
    points = np.round(np.broadcast_arrays(x, y), 1).T
    return "M" + " ".join(f"{across:g} {down:g}" for across, down in points)


def line(path: str, color: str = INK, width: float = 1, **attributes: Any) -> str:
    return tag("path", d=path, fill="none", stroke=color, stroke_width=width, **attributes)


def dots(x: Iterable[float], y: Iterable[float], radius: float, **attributes: Any) -> str:
    circles = (tag("circle", cx=at, cy=down, r=radius) for at, down in zip(x, y, strict=True))
    return tag("g", *circles, **attributes)


def _written(value: Any) -> str:
    return f"{round(value, 2):g}" if isinstance(value, float) else escape(str(value))
