"""The examination on held-out trials."""

from ieit.data.dataset import Dataset
from ieit.data.recording import Recording
from ieit.i18n import _
from ieit_widgets import figures
from ieit_widgets.parts.board import Board
from ieit_widgets.parts.controls import Slider, row
from ieit_widgets.parts.panel import BenchPanel, model_file
from ieit_widgets.workbench import Workbench


class ExamView(BenchPanel):
    """The confusion matrix and its rates, a threshold for unknown, and the model to download."""

    def __init__(self, source: Workbench | Dataset | Recording | None = None) -> None:
        super().__init__(source)
        slider = Slider(description=_("Least membership to answer"), min=-2, max=1)
        self._threshold = self._setting("threshold", slider.add_class("ieit-grow"))
        download = self._download(
            _("Download the model"), "model.json", lambda: model_file(self.workbench.model)
        )
        self._board = Board(self._draw)
        self._follow(row(self._threshold, download), self.notice, self._board)

    def _draw(self) -> list[figures.Chart | figures.Note]:
        exam, hues = self.workbench.outcome.exam, self.workbench.outcome.study.hues
        return [figures.confusion(exam, hues), figures.exam_rates(exam, hues)]

    def _show(self) -> None:
        self._board.refresh()
        self._threshold.value = self.workbench.threshold
