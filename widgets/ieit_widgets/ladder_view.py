"""The ladder of descriptions."""

from typing import Any

import traitlets

from ieit.data.dataset import Dataset
from ieit.data.recording import Recording
from ieit.i18n import _
from ieit.study.depth import LADDER, climb
from ieit_widgets import figures
from ieit_widgets.parts.board import Board
from ieit_widgets.parts.controls import row
from ieit_widgets.parts.panel import BenchPanel
from ieit_widgets.workbench import Workbench


class LadderView(BenchPanel):
    """The held-out accuracy of raw samples, the envelope, features and the recognizer."""

    rungs: Any = traitlets.List(help="Each description with its criterion and accuracy.")

    def __init__(self, source: Workbench | Dataset | Recording | None = None) -> None:
        super().__init__(source)
        self._climbed: object = None
        self._board = Board(self._draw, on_pick=lambda rung: self._attempt(self._step_on, rung))
        self.observe(self._refresh, "rungs")
        self._follow(row(self.job), self.notice, self._board)

    def _step_on(self, rung: int) -> None:
        self.workbench.description = LADDER[rung]

    def _draw(self) -> list[figures.Chart]:
        # Started here, so that nothing is learned for a ladder that no one looks at.
        study, wanted = self.workbench.outcome.study, (self.workbench.data, self.workbench.gestures)
        if self._climbed != wanted:
            self._climbed, self.rungs = wanted, []
            self.job.run(
                _("Learning each rung"),
                lambda progress: climb(study, progress),
                lambda rungs: setattr(self, "rungs", rungs),
            )
        return [figures.ladder(self.rungs)] if self.rungs else []

    def _show(self) -> None:
        self._board.refresh()
