"""Building a dashboard for nobody, so that later kernels find it imported and its figures made."""

import ipywidgets

from ieit_widgets import dashboards
from ieit_widgets.base.board import Board, figure_json
from ieit_widgets.figures.chart import Chart


def rehearse(page: str) -> None:
    """Build the dashboard of this name, draw its charts, and leave no widget or thread behind."""
    ipywidgets.register_comm_target()  # its import does that only inside a kernel
    if page.capitalize() not in dir(dashboards):
        return
    made: list[ipywidgets.Widget] = []
    ipywidgets.Widget.on_widget_constructed(made.append)
    try:
        getattr(dashboards, page.capitalize())()
        for board in [widget for widget in made if isinstance(widget, Board)]:
            for chart in board.draw():
                if isinstance(chart, Chart):
                    figure_json(chart)
    finally:
        ipywidgets.Widget.on_widget_constructed(None)
        for widget in made:
            widget.close()
