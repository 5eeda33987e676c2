"""A choice of several, as a row of checkboxes."""

from typing import Any

import ipywidgets
import traitlets

from ieit_widgets.parts.controls import checkbox


class Ticks(ipywidgets.HBox):
    """A checkbox for each of ``options``; ``value`` holds the ticked ones."""

    children: Any
    options = traitlets.Tuple()
    value = traitlets.Tuple()

    def __init__(self, **traits: Any) -> None:
        super().__init__(**traits)
        self.add_class("ieit-row")
        self._ticking = False

    @traitlets.observe("options")
    def _build(self, _change: Any) -> None:
        old, self.children = self.children, [checkbox(n, n in self.value) for n in self.options]
        for box in self.children:
            box.observe(self._read, "value")
        for box in old:
            box.close()

    @traitlets.observe("value")
    def _tick(self, _change: Any) -> None:
        self._ticking = True
        for name, box in zip(self.options, self.children, strict=True):
            box.value = name in self.value
        self._ticking = False

    def _read(self, _change: Any) -> None:
        if not self._ticking:
            self.value = tuple(box.description for box in self.children if box.value)
