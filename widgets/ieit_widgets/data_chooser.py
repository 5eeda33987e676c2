"""Choosing the data, its description and the gestures."""

from html import escape
from typing import Any

import ipywidgets
import traitlets

from ieit.data.dataset import Dataset
from ieit.errors import MissingExtraError
from ieit.examples import EXAMPLES, example
from ieit.i18n import _
from ieit_widgets.figures.words import description_names
from ieit_widgets.parts.address import requested
from ieit_widgets.parts.controls import checkbox, menu, row, set_menu
from ieit_widgets.parts.panel import Panel


class Ticks(ipywidgets.HBox):
    """A checkbox for each of ``options``; ``value`` holds the ticked ones."""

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


class DataChooser(Panel):
    """A menu of the examples and of whatever was added with :meth:`offer`; ``data`` is chosen.

    Observers of ``data`` may refuse it by raising; the menu then goes back.
    """

    data = traitlets.Instance(Dataset)

    def __init__(self) -> None:
        super().__init__()
        self._own: dict[str, Dataset] = {}
        self.menu = self._when_changed(menu(_("Data"), {}), self._load)
        asked = requested().get("data", "")
        # Others may need a download, for which the first chart must not wait.
        self._name = asked if asked in EXAMPLES and not asked.startswith("uci") else "sample"
        try:
            self.data = example(self._name)
        except MissingExtraError as error:
            self._name, self.data = "simulated", example("simulated")
            self.notice.say(f"{_('The real sample is not installed.')} {error}", "warning")
        self.children = [row(self.menu, self.job), self.notice]
        self._refresh()

    def offer(self, name: str, data: Dataset) -> None:
        """Choose a data set of the user's own, and keep it in the menu."""
        self._choose(f"own/{name}", data)

    def _load(self, name: str) -> None:
        if name in self._own:
            self._choose(name, self._own[name])
            return
        self.job.run(
            _("Loading"),
            lambda _progress: example(name),
            lambda data: self._choose(name, data),
            otherwise=self._refresh,
        )

    def _choose(self, name: str, data: Dataset) -> None:
        before = self.data
        try:
            self.data = data
        except Exception:
            self.data = before
            raise
        if name not in EXAMPLES:
            self._own[name] = data
        self._name = name
        self._refresh()

    def _show(self) -> None:
        names = {name: _example_title(name) for name in EXAMPLES}
        set_menu(self.menu, names | {name: name[4:] for name in self._own}, self._name)


def _example_title(name: str) -> str:
    kind, _slash, part = name.partition("/")
    if kind == "sample":
        return _("Rock, paper, scissors ({sitting})").format(sitting=part or "rr_s2")
    if kind == "uci":
        return _("Six grasps, UCI ({person})").format(person=part)
    return _("Simulated arm")


def data_summary(data: Dataset) -> str:
    """A line of HTML that says what the data is; simulated data always says so."""
    count, channels, samples = data.windows.shape
    text = _("{count} windows of {channels} × {samples} at {rate:g} Hz").format(
        count=count, channels=channels, samples=samples, rate=data.rate
    )
    if data.simulated:
        text = _("Simulated: {summary}").format(summary=text)
    return f'<span class="ieit-hint">{escape(text)}</span>'


def description_menu() -> ipywidgets.Dropdown:
    return menu(_("Description"), description_names())
