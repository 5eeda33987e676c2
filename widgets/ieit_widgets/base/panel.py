"""What every widget has: a line for errors, a progress bar, and controls tied to state."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import ipywidgets

from ieit_widgets.base.controls import Download
from ieit_widgets.base.job import Job
from ieit_widgets.base.notice import Notice

Widget = TypeVar("Widget", bound=ipywidgets.Widget)


class Panel(ipywidgets.VBox):
    """Controls call actions, actions change state, and :meth:`_show` puts state into the controls.

    What an action raises is shown in ``notice``, and its control goes back to the state.
    """

    def __init__(self) -> None:
        super().__init__()
        self.add_class("ieit-panel")
        self.notice = Notice()
        self.job = Job(self.notice)
        self._showing = False

    def _show(self) -> None:
        """Put the state into the controls and boards."""

    def _refresh(self, _change: Any = None) -> None:
        with self._quietly():
            self._show()

    @contextmanager
    def _quietly(self) -> Iterator[None]:
        """Change controls without calling their actions."""
        before, self._showing = self._showing, True
        try:
            yield
        finally:
            self._showing = before

    def _attempt(self, action: Callable[..., Any], *arguments: Any) -> Any:
        with self.notice.reporting():
            return action(*arguments)
        self._refresh()
        return None

    def _when_changed(self, control: Widget, action: Callable[[Any], object]) -> Widget:
        def changed(change: Any) -> None:
            if not self._showing:
                self._attempt(action, change.new)

        control.observe(changed, "value")
        return control

    def _button(self, text: str, action: Callable[[], object], **traits: Any) -> ipywidgets.Button:
        button = ipywidgets.Button(description=text, **traits)
        button.on_click(lambda _button: self._attempt(action))
        return button

    def _download(self, text: str, name: str, content: Callable[[], str | bytes]) -> Download:
        return Download(text, name, lambda: self._attempt(content))


def model_file(model: Any) -> str:
    from ieit.storage.models import dumps

    return dumps(model)
