"""Charts and notes on a page, kept up to date."""

import json
from collections.abc import Callable, Sequence
from importlib.resources import files
from typing import Any

import anywidget
import numpy as np

from ieit_widgets.figures.chart import Chart, Note
from ieit_widgets.figures.theme import INK
from ieit_widgets.parts import asset, module
from ieit_widgets.parts.notice import alert, in_words

_MOST_UNDRAWN = 2


class Board(anywidget.AnyWidget):
    """Shows whatever ``draw`` returns, and sends the page only what changed since the last frame.

    The page acknowledges each frame once it is on screen. While two are not, :meth:`refresh` only
    notes that a new one is due: so lag cannot grow, and a hidden board costs nothing.
    """

    _esm = module("shortcuts.js", "board.js")
    _css = asset("widgets.css")

    def __init__(
        self,
        draw: Callable[[], Sequence[Chart | Note]],
        on_pick: Callable[[int], None] | None = None,
    ) -> None:
        super().__init__()
        self.draw, self._on_pick = draw, on_pick
        self._shown: dict[str, Chart | Note] = {}
        self._sent, self._drawn = 0, -_MOST_UNDRAWN  # nothing is sent until a page asks
        self._due = False
        self.on_msg(self._receive)

    @property
    def ready(self) -> bool:
        """Whether the page has kept up, so that a refresh would be sent at once."""
        return self._sent - self._drawn < _MOST_UNDRAWN

    def refresh(self) -> None:
        self._due = not self.ready
        if self._due:
            return
        items, buffers = self._items(), list[bytes]()
        patches = [_patch(item, self._shown.get(item.name), buffers) for item in items]
        self._shown = {item.name: item for item in items}
        self._sent += 1
        self.send({"kind": "frame", "number": self._sent, "items": patches, "ink": INK}, buffers)

    def _items(self) -> Sequence[Chart | Note]:
        """A frame is often drawn in answer to the page, where nobody could catch its error."""
        try:
            return self.draw()
        except Exception as error:
            failure = Note("failure", "", "", alert(in_words(error), "error"), width=12)
            return [failure, *(item for item in self._shown.values() if item.name != "failure")]

    def _receive(self, _widget: Any, message: dict[str, Any], _buffers: Any) -> None:
        match message.get("kind"):
            case "library":
                self.send({"kind": "library"}, [_bokeh_js()])
            case "hello":
                self._shown, self._drawn = {}, self._sent
                self.refresh()
            case "drawn":
                self._drawn = max(self._drawn, message["number"])
                if self._due:
                    self.refresh()
            case "pick" if self._on_pick:
                self._on_pick(int(message["id"]))


def _bokeh_js() -> bytes:
    """From the installed package, so that no other host is asked and the versions agree."""
    return (files("bokeh") / "server/static/js/bokeh.min.js").read_bytes()


def _patch(item: Chart | Note, old: Chart | Note | None, buffers: list[bytes]) -> dict[str, Any]:
    patch: dict[str, Any] = {"name": item.name, "width": item.width}
    if old is None or old.caption() != item.caption():
        patch["caption"] = item.caption()
    if isinstance(item, Note):
        if not isinstance(old, Note) or old.html != item.html:
            patch["html"] = item.html
    elif not isinstance(old, Chart) or old.structure() != item.structure():
        from bokeh.embed import json_item

        patch["figure"] = json.dumps(json_item(item.figure(titled=False)))
        patch["height"] = item.height
    else:
        patch["layers"] = {
            new.name: {key: _encode(key, values, buffers) for key, values in new.data.items()}
            for new, before in zip(item.layers, old.layers, strict=True)
            if not all(_same(values, before.data[key]) for key, values in new.data.items())
        }
        patch["ranges"] = {
            name: [float(new.start), float(new.end)]
            for name, new, before in (("x_range", item.x, old.x), ("y_range", item.y, old.y))
            if new != before and new.start is not None and new.end is not None
        }
    return patch


def _same(first: Any, second: Any) -> bool:
    one, other = np.asarray(first), np.asarray(second)
    return one.shape == other.shape and one.tobytes() == other.tobytes()


def _encode(key: str, values: Any, buffers: list[bytes]) -> dict[str, Any]:
    array = np.asarray(values)
    if array.dtype.kind in "UO":
        return {"list": array.tolist()}
    buffers.append(array.tobytes() if key == "image" else array.astype("<f8").tobytes())
    return {"buffer": len(buffers) - 1, "shape": array.shape}
