"""What the dashboards share: the language, the address, the choice of data, and tabs."""

import os
from collections.abc import Callable
from typing import Any

import ipywidgets

from ieit.i18n import LANGUAGES, _
from ieit_widgets.data_chooser import DataChooser, data_summary, description_menu
from ieit_widgets.parts.address import Address, requested
from ieit_widgets.parts.controls import row
from ieit_widgets.parts.panel import BenchPanel
from ieit_widgets.parts.ticks import Ticks


def speak_as_requested() -> None:
    """Each visitor has a kernel, so the whole process can take the visitor's language."""
    if (code := requested().get("lang", "")) in LANGUAGES:
        os.environ["IEIT_LANGUAGE"] = code


class Tabs(ipywidgets.Tab):
    """Tabs whose contents are made when first opened, so that the first chart comes sooner."""

    def __init__(self, makers: dict[str, Callable[[], ipywidgets.Widget]]) -> None:
        super().__init__([ipywidgets.VBox() for _title in makers], titles=list(makers))
        self.add_class("ieit-tabs")
        self._makers = list(makers.values())
        self.observe(self._open, "selected_index")
        self._open()

    def _open(self, _change: Any = None) -> None:
        holder = self.children[self.selected_index]
        if not holder.children:
            holder.children = [self._makers[self.selected_index]()]


class BenchPage(BenchPanel):
    """A dashboard on one workbench, under a bar that chooses its data and gestures."""

    def __init__(self) -> None:
        speak_as_requested()
        self.chooser = DataChooser(model=self._model)
        super().__init__(self.chooser.data)
        self.chooser.observe(self._take_data, "data")
        self._description = self._setting("description", description_menu())
        self._gestures = self._setting("gestures", Ticks())
        self._summary = ipywidgets.HTML()
        self._shown = None
        self.address = Address(self.notice)

    def _model(self) -> Any:
        """The model that the page shows, for the library."""
        return self.workbench.model

    def _take_data(self, change: Any) -> None:
        if change.new is not self.workbench.data:
            self.workbench.data = change.new

    def _lay_out(self, content: ipywidgets.Widget) -> None:
        chooser, label = self.chooser, ipywidgets.Label(_("Gestures"))
        bar = row(
            *(chooser.menu, chooser.drawer.button, chooser.job),
            *(self._description, label, self._gestures, self._summary),
        )
        self._follow(bar, chooser.drawer, chooser.notice, self.notice, content, self.address)
        self.address.keep(data=chooser.menu, description=self._description, gestures=self._gestures)

    def _show(self) -> None:
        bench = self.workbench
        self._description.value = bench.description
        if bench.data is not self._shown:
            self._shown = bench.data
            self._gestures.options = bench.data.classes
            self._summary.value = data_summary(bench.data)
        self._gestures.value = bench.gestures
