"""The tolerance slider."""

from ieit.data.dataset import Dataset
from ieit.data.recording import Recording
from ieit.i18n import _
from ieit_widgets import figures
from ieit_widgets.figures.words import parameter_names
from ieit_widgets.parts.board import Board
from ieit_widgets.parts.controls import Slider, menu, row, set_menu
from ieit_widgets.parts.panel import BenchPanel
from ieit_widgets.workbench import Workbench

_LEVELS = (1, 2, 4, 8, 24)


class ToleranceSlider(BenchPanel):
    """Drag ``delta``, and watch the corridor, the bits, the criterion and the accuracy follow.

    ``source`` is a :class:`Workbench` to share with other widgets, or data for a new one; by
    default the sample recording. The state is in ``workbench``.
    """

    def __init__(self, source: Workbench | Dataset | Recording | None = None) -> None:
        super().__init__(source)
        names = parameter_names()
        controls = {
            "levels": menu(_("Corridors"), {}),
            "base_class": menu(names["base_class"], {}),
            "criterion": menu(_("Criterion"), {"kullback": _("Kullback"), "shannon": _("Shannon")}),
            "rho": Slider(description=names["rho"]),
            "delta": Slider(description=names["delta"]).add_class("ieit-grow"),
        }
        self._controls = {name: self._setting(name, each) for name, each in controls.items()}
        optimum = self._button(_("Optimum"), self.workbench.optimize, button_style="primary")
        *options, delta = controls.values()
        self._board = Board(self._draw)
        self._follow(row(delta, optimum, *options), self.notice, self._board)

    def _draw(self) -> list[figures.Chart | figures.Note]:
        outcome = self.workbench.outcome
        return [
            figures.corridor(outcome),
            figures.delta_curve(outcome),
            figures.binary_matrix(outcome),
            figures.scores(outcome),
        ]

    def _show(self) -> None:
        bench, controls = self.workbench, self._controls
        self._board.refresh()
        grid, slider = bench.outcome.tuning.curve.values, controls["delta"]
        with slider.hold_sync():
            slider.min, slider.max, slider.step = 0, grid[-1] + grid[0] / 2, grid[0]
            slider.value = bench.delta
        default = _("first") if bench.levels == 1 else _("middle of all")
        bases = {None: default} | {name: name for name in bench.gestures}
        set_menu(controls["base_class"], bases, bench.base_class)
        levels = {count: str(count) for count in sorted({*_LEVELS, bench.levels})}
        set_menu(controls["levels"], levels, bench.levels)
        controls["criterion"].value, controls["rho"].value = bench.criterion, bench.rho
