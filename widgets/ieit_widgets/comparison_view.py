"""Methods compared on the same held-out windows."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import ipywidgets
import traitlets

from ieit import evaluation
from ieit._checks import check_option
from ieit._types import Progress
from ieit.data.dataset import Dataset
from ieit.data.realizations import as_dataset
from ieit.data.recording import Recording
from ieit.errors import DataError, ParameterError
from ieit.evaluation import METHODS, SPLITS, Comparison
from ieit.examples import example
from ieit.i18n import _
from ieit_widgets import figures
from ieit_widgets.figures.comparisons import method_title, split_names
from ieit_widgets.parts.board import Board
from ieit_widgets.parts.controls import checkbox, menu, row, set_menu
from ieit_widgets.parts.panel import Panel

_SETTINGS = ("data", "methods", "by", "refusal")


class _MethodTicks(ipywidgets.HBox):
    """A checkbox for each method, under its title; ``value`` holds the names of the ticked ones."""

    options = tuple(METHODS)
    value = traitlets.Tuple()

    def __init__(self) -> None:
        super().__init__([checkbox(method.title) for method in METHODS.values()])
        self.add_class("ieit-row")
        for name, box in zip(self.options, self.children, strict=True):
            box.observe(partial(self._toggle, name), "value")
            if not METHODS[name].available:
                box.disabled, box.tooltip = True, _("This needs PyTorch: pip install torch")

    def _toggle(self, name: str, change: Any) -> None:
        if change.new != (name in self.value):
            self.value = tuple(each for each in self.options if each in {*self.value} ^ {name})

    @traitlets.observe("value")
    def _tick(self, _change: Any) -> None:
        for name, box in zip(self.options, self.children, strict=True):
            box.value = name in self.value


class ComparisonView(Panel):
    """Accuracy, refusal, confusion and costs of the chosen methods, and their table to download.

    It makes the first comparison by itself, once it is on a page. Given a finished
    :class:`~ieit.evaluation.Comparison`, as ``comparison``, it shows that one.

    Examples
    --------
    >>> view = ComparisonView(example("simulated"), methods=["lda", "knn"], refusal=False)
    >>> [each.method for each in view.run()]
    ['lda', 'knn']
    """

    data: Any = traitlets.Any(help="A Dataset; a Recording is cut into windows.")
    methods = traitlets.Tuple(("papers", "recognizer", "lda"), help="Names from METHODS.")
    by = traitlets.Unicode("trial", help="What is held out.")
    refusal = traitlets.CBool(True, help="Whether to measure the refusal of untaught gestures.")
    comparison = traitlets.Instance(Comparison, allow_none=True, help="The last good result.")
    focus = traitlets.Unicode(help="The method whose confusion is shown.")

    def __init__(self, data: Dataset | Recording | None = None, **traits: Any) -> None:
        super().__init__()
        self.data = example() if data is None else data
        for name, value in traits.items():
            check_option("trait", name, (*_SETTINGS, "comparison", "focus"))
            setattr(self, name, value)
        self._started, self._compared = self.comparison is not None, self._settings()
        self._controls = {
            "methods": _MethodTicks(),
            "by": menu(_("Hold out"), split_names()),
            "refusal": checkbox(_("Measure refusal")),
            "focus": menu(_("Confusion of"), {}),
        }
        for name, control in self._controls.items():
            self._when_changed(control, partial(setattr, self, name))
        self._stale, self._board = ipywidgets.Label(), Board(self._draw, on_pick=self._pick)
        methods, by, refusal, focus = self._controls.values()
        start = self._button(_("Compare"), self.start, button_style="primary")
        downloads = (
            self._download(_("Download CSV"), "comparison.csv", lambda: self._last().to_csv()),
            self._download(_("Download Excel"), "comparison.xlsx", lambda: self._last().to_xlsx()),
        )
        bar = row(by, refusal, start, focus, *downloads, self.job, self._stale)
        self.children = [methods, bar, self.notice, self._board]
        self.observe(self._refresh, [*_SETTINGS, "comparison", "focus"])
        self._refresh()

    def run(self, progress: Progress | None = None) -> Comparison:
        """Compare, wait for the result, and show it."""
        self.job.cancel()
        work, done = self._work()
        done(work(progress))
        return self._last()

    def start(self) -> None:
        """Compare in the background, with a progress bar and a button to cancel."""
        self.job.run(_("Comparing"), *self._work(), otherwise=self._refresh)
        self._refresh()

    @traitlets.validate("data")
    def _checked_data(self, proposal: Any) -> Dataset:
        data = proposal.value
        if not isinstance(data, Dataset | Recording):
            message = _("data must be a Dataset or a Recording; got {kind}.")
            raise DataError(message.format(kind=type(data).__name__))
        return as_dataset(data) if isinstance(data, Recording) else data

    @traitlets.validate("methods", "by")
    def _checked_names(self, proposal: Any) -> Any:
        if proposal.trait.name == "by":
            check_option("by", proposal.value, SPLITS)
        else:
            for name in proposal.value:
                check_option("method", name, METHODS)
        return proposal.value

    def _settings(self) -> tuple[Any, ...]:
        return tuple(getattr(self, name) for name in _SETTINGS)

    def _work(self) -> tuple[Callable[[Progress | None], Comparison], Callable[[Comparison], None]]:
        data, methods, by, refusal = settings = self._settings()
        self._started, untaught = True, None if refusal else ()

        def work(progress: Progress | None) -> Comparison:
            return evaluation.compare(data, methods, by=by, untaught=untaught, progress=progress)

        def done(comparison: Comparison) -> None:
            self._compared, self.comparison = settings, comparison

        return work, done

    def _last(self) -> Comparison:
        if self.comparison is None:
            raise ParameterError(_("Compare first."))
        return self.comparison

    def _pick(self, place: int) -> None:
        self.focus = self._last().evaluations[place].method

    def _focused(self) -> str:
        compared = [each.method for each in self._last()]
        return next(name for name in (self.focus, "recognizer", *compared) if name in compared)

    def _draw(self) -> list[figures.Chart | figures.Note]:
        if not self._started:
            self.start()
        if self.comparison is None:
            hint = _("Each method learns from the same windows, and is examined on the others.")
            return [figures.Note("waiting", _("No result yet"), hint, "", width=12)]
        comparison, method = self.comparison, self._focused()
        exam = comparison[method].exam
        details = figures.confusion(exam), figures.exam_rates(exam)
        return [
            figures.method_table(comparison),
            figures.method_accuracies(comparison),
            figures.refusal_curves(comparison),
            *figures.method_costs(comparison),
            *(replace(each, title=f"{each.title}: {method_title(method)}") for each in details),
        ]

    def _show(self) -> None:
        for name in ("methods", "by", "refusal"):
            self._controls[name].value = getattr(self, name)
        if self.comparison is not None:
            titles = {each.method: method_title(each.method) for each in self.comparison}
            set_menu(self._controls["focus"], titles, self._focused())
        stale = self.comparison and not self.job.running and self._compared != self._settings()
        self._stale.value = _("The charts are of an earlier choice.") if stale else ""
        self._board.refresh()
