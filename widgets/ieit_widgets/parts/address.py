"""A dashboard's settings, kept in the page's address."""

import math
import os
from typing import Any
from urllib.parse import parse_qsl

import anywidget
import ipywidgets
import traitlets

from ieit.i18n import _
from ieit_widgets.parts import module
from ieit_widgets.parts.controls import Slider
from ieit_widgets.parts.notice import Notice


def requested() -> dict[str, str]:
    """The query of the address at which Voila was asked for this page."""
    return dict(parse_qsl(os.environ.get("QUERY_STRING", "")))


class Address(anywidget.AnyWidget):
    """Sets controls from the address, and writes their later values back to it.

    Text from the address is only ever matched against what a control offers.
    """

    _esm = module("address.js")
    query: Any = traitlets.Dict().tag(sync=True)

    def __init__(self, notice: Notice) -> None:
        super().__init__()
        self._notice, self._refused = notice, list[str]()

    def keep(self, **controls: ipywidgets.Widget) -> None:
        """Restore the controls in the order given, and follow them from now on."""
        for name, control in controls.items():
            self._keep(name, control)
        if self._refused:  # only now, since each control that is set clears the notice
            message = _("The address asks for {settings}, which is not offered here.")
            self._notice.say(message.format(settings=", ".join(self._refused)), "warning")

    def _keep(self, name: str, control: ipywidgets.Widget) -> None:
        trait = "selected_index" if isinstance(control, ipywidgets.Tab) else "value"
        if (text := requested().get(name)) is not None:
            try:
                setattr(control, trait, _parsed(control, text))
            except (KeyError, ValueError):
                self._refused.append(f"{name}={text[:40]}")

        def write(change: Any) -> None:
            self.query = self.query | {
                name: None if change.new in (None, "") else _text(change.new)
            }

        control.observe(write, trait)


def _text(value: Any) -> str:
    if isinstance(value, tuple):
        return "|".join(map(str, value))
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def _parsed(control: Any, text: str) -> Any:
    if isinstance(control, Slider):
        number = float(text)
        if not (
            math.isfinite(number) and control.min - control.step <= number <= control.max * 1.001
        ):
            raise ValueError(text)
        return number
    if isinstance(control, ipywidgets.Tab):
        offered: Any = range(len(control.children))
    elif isinstance(control, ipywidgets.Checkbox):
        offered = (False, True)
    else:
        offered = [option[1] if isinstance(option, tuple) else option for option in control.options]
    by_text = {_text(value): value for value in offered}
    if isinstance(getattr(control, "value", None), tuple):
        return tuple(by_text[part] for part in dict.fromkeys(text.split("|")))
    return by_text[text]
