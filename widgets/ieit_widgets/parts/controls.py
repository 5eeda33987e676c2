"""Small controls that ipywidgets lacks, and the way that controls are laid out."""

from collections.abc import Callable
from typing import Any

import anywidget
import ipywidgets
import traitlets

from ieit_widgets.parts import module


class Slider(anywidget.AnyWidget):
    """Reports every move while it is dragged."""

    _esm = module("slider.js")
    description = traitlets.Unicode().tag(sync=True)
    value = traitlets.CFloat().tag(sync=True, echo_update=False)
    min = traitlets.CFloat().tag(sync=True)
    max = traitlets.CFloat(1).tag(sync=True)
    step = traitlets.CFloat(0.01).tag(sync=True)


class Download(anywidget.AnyWidget):
    """A button that saves what ``content`` returns under ``name``; None saves nothing."""

    _esm = module("download.js")
    description = traitlets.Unicode().tag(sync=True)

    def __init__(
        self, description: str, name: str, content: Callable[[], str | bytes | None]
    ) -> None:
        super().__init__(description=description)

        def answer(*_message: Any) -> None:
            if (made := content()) is not None:
                self.send({"name": name}, [made.encode("utf-8") if isinstance(made, str) else made])

        self.on_msg(answer)


def row(*controls: ipywidgets.Widget) -> ipywidgets.HBox:
    """Controls side by side, each as wide as it needs, wrapping onto further lines."""
    return ipywidgets.HBox(controls).add_class("ieit-row")


def menu(description: str, names: dict[Any, str]) -> ipywidgets.Dropdown:
    """A dropdown of the keys of ``names``, shown by their values."""
    return ipywidgets.Dropdown(description=description, options=_pairs(names))


def set_menu(control: ipywidgets.Dropdown, names: dict[Any, str], value: Any) -> None:
    if control.options != _pairs(names):
        control.options = _pairs(names)
    control.index = list(names).index(value)


def checkbox(description: str, value: bool = False) -> ipywidgets.Checkbox:
    return ipywidgets.Checkbox(description=description, value=value, indent=False)


def _pairs(names: dict[Any, str]) -> tuple[tuple[str, Any], ...]:
    return tuple((name, value) for value, name in names.items())
