"""A dashboard's settings, kept in the page's address and for the visitor's return."""

import math
import os
from typing import Any
from urllib.parse import parse_qsl

import anywidget
import ipywidgets
import traitlets

from ieit._compat import current
from ieit.i18n import _
from ieit.storage.workspace import Workspace
from ieit_widgets.assets import module
from ieit_widgets.base.controls import Slider
from ieit_widgets.base.notice import Notice

_NOT_SETTINGS = {"lang", "theme", "token"}
#: What is chosen on one page holds on the others. A page's other settings depend on these.
_SHARED = ("data", "description", "gestures")


def in_address() -> dict[str, str]:
    return dict(parse_qsl(os.environ.get("QUERY_STRING", "")))


def requested() -> dict[str, str]:
    """The query of this page's address or, if that has no settings, the visitor's last ones."""
    asked = in_address()
    if asked.keys() - _NOT_SETTINGS:
        return asked
    pages = Workspace("pages")
    own, shared = pages.recall(_page(), {}), pages.recall("shared", {})
    is_stale = any(own[name] != shared.get(name) for name in own.keys() & _SHARED)
    return ({} if is_stale else own) | shared | asked


def _page() -> str:
    return f"settings of {os.environ.get('SCRIPT_NAME', '')}"


class Address(anywidget.AnyWidget):
    """Sets controls from the address, and writes their later values back to it.

    Text from the address is only ever matched against what a control offers.
    """

    _esm = module("address.js")
    query: Any = traitlets.Dict().tag(sync=True)

    def __init__(self, notice: Notice) -> None:
        super().__init__()
        self._notice, self._refused = notice, list[str]()
        self._asked, self._shared = requested(), dict[str, str]()
        self.observe(self._remember, "query")

    def keep(self, **controls: ipywidgets.Widget) -> None:
        """Restore the controls in the order given, and follow them from now on."""
        for name, control in controls.items():
            self._keep(name, control)
        self._remember()
        if self._refused:  # only now, since each control that is set clears the notice
            message = _("The address asks for {settings}, which is not offered here.")
            self._notice.say(message.format(settings=", ".join(self._refused)), "warning")

    def go(self, page: str, **settings: str) -> None:
        """Open another dashboard in this one's place, in the same language and theme."""
        self.send({"page": page, "settings": settings})

    def _remember(self, _change: Any = None) -> None:
        pages = Workspace("pages")
        settings = {name: text for name, text in self.query.items() if text is not None}
        pages.keep(_page(), settings | self._shared)
        if self._shared:
            shared = pages.recall("shared", {})
            is_same_data = shared.get("data") == self._shared.get("data")
            pages.keep("shared", (shared if is_same_data else {}) | self._shared)

    def _keep(self, name: str, control: ipywidgets.Widget) -> None:
        def write(value: Any) -> None:
            if name in _SHARED and value is not None:
                self._shared[name] = _text(value)
            self.query = self.query | {name: None if value in (None, "") else _text(value)}

        if name in _SHARED:
            self._shared[name] = _text(control.value)
        if (text := self._asked.get(name)) is not None:
            try:
                control.value = value = _parsed(control, text)
                write(value)
            except (KeyError, ValueError):
                self._refused.append(f"{name}={text[:40]}")
        control.observe(lambda change: write(change.new), "value")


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
    if isinstance(control, ipywidgets.Checkbox):
        offered: Any = (False, True)
    else:
        offered = [option[1] if isinstance(option, tuple) else option for option in control.options]
    by_text = {_text(value): value for value in offered}
    if isinstance(getattr(control, "value", None), tuple):
        return tuple(by_text[part] for part in dict.fromkeys(text.split("|")))
    return by_text[text if text in by_text else current(text)]
