"""Displays widgets and charts: interactive in JupyterLab, and static in a report."""

import os
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import ipywidgets
from IPython.display import display

from ieit.errors import ParameterError
from ieit.i18n import _
from ieit_widgets import figures
from ieit_widgets.base.board import Board
from ieit_widgets.course import charts
from ieit_widgets.figures import Chart, Note

_SCOPE_SECONDS = 2


def is_printing() -> bool:
    """Whether the notebook is run for a report, where there is no page to talk to."""
    return "IEIT_BATCH" in os.environ


def show(*items: ipywidgets.Widget | Chart | Note) -> None:
    """Display charts side by side, and then widgets. A report prints a widget's charts.

    Parameters
    ----------
    *items : widget, Chart or Note
        What to display.
    """
    for item in items:
        if not isinstance(item, ipywidgets.Widget | Chart | Note):
            message = _("Only widgets and charts can be shown; got {kind}.")
            raise ParameterError(message.format(kind=type(item).__name__))
    widgets = [item for item in items if isinstance(item, ipywidgets.Widget)]
    drawn = [
        replace(item, name=f"{item.name} {place}")
        for place, item in enumerate(items)
        if isinstance(item, Chart | Note)
    ]
    if len(drawn) == 1 and isinstance(drawn[0], Chart):
        drawn = [replace(drawn[0], width=12)]
    if is_printing():
        # Away from the kernel's event loop, a panel does its background work at once.
        with ThreadPoolExecutor(1) as thread:
            for widget in widgets:
                drawn += thread.submit(list, _charts_of(widget)).result()
        figures.show(*drawn)
        return
    if drawn:
        # A board, unlike printed charts, adds no copy of BokehJS to the saved notebook.
        widgets.insert(0, ipywidgets.VBox([Board(lambda: drawn)]).add_class("ieit-panel"))
    display(*widgets)


def _charts_of(widget: Any) -> Iterator[Chart | Note]:
    from ieit_widgets import EMGScope, TreeEditor

    if isinstance(widget, TreeEditor):
        yield charts.tree(widget)
    if isinstance(widget, EMGScope):
        time.sleep(_SCOPE_SECONDS)  # it has only just been switched on
    if isinstance(widget, Board):
        yield from widget.draw()
    for child in getattr(widget, "children", ()):
        yield from _charts_of(child)
