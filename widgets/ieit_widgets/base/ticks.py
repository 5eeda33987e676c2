"""A choice of several, as a row of checkboxes."""

from itertools import compress
from typing import Any

import ipywidgets
import traitlets

from ieit._labels import shown
from ieit.drawings.theme import class_colors
from ieit_widgets.base.controls import checkbox


class Ticks(ipywidgets.HBox):
    """A checkbox for each of ``options``; ``value`` holds the ticked ones.

    With ``colored``, each is marked with the color that the class in its place has in the charts.
    """

    children: Any
    options = traitlets.Tuple()
    value = traitlets.Tuple()

    def __init__(self, *, colored: bool = False, **traits: Any) -> None:
        self._colored = colored
        super().__init__(**traits)
        self.add_class("ieit-row").add_class("ieit-ticks")
        self._ticking = False

    @traitlets.observe("options")
    def _build(self, _change: Any) -> None:
        old, self.children = (
            self.children,
            [checkbox(shown(n), n in self.value) for n in self.options],
        )
        for box, color in zip(self.children, class_colors(range(len(self.options))), strict=True):
            box.observe(self._read, "value")
            if self._colored:
                box.layout.border_left = f"5px solid {color}"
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
            self.value = tuple(compress(self.options, (box.value for box in self.children)))
