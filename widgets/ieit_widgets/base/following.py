"""State that follows the visitor to the next page, theme or language, and through a reload."""

from collections.abc import Callable
from typing import Any

from ieit.storage.workspace import Workspace
from ieit_widgets.base.job import running_loop
from ieit_widgets.base.notice import Notice

_SECONDS_BETWEEN_LOOKS = 0.2


class Followed:
    """One piece of a page's state: put back now by ``restore``, and kept as it changes.

    ``read`` returns the state in a form that a :class:`Workspace` takes, and ``restore`` gets what
    it last returned; if that fails, ``notice`` says why. Have a trait call :meth:`note`, or else
    use :meth:`watch`.
    """

    def __init__(
        self, name: str, read: Callable[[], Any], restore: Callable[[Any], object], notice: Notice
    ) -> None:
        self._name, self._read, self._workspace = name, read, Workspace("pages")
        if (kept := self._workspace.recall(name)) is not None:
            try:
                restore(kept)
            except Exception as error:  # the page must open all the same
                notice.blame(error)
        self._last = read()

    def note(self, _change: Any = None) -> None:
        state = self._read()
        is_plain = isinstance(state, dict | list | str)
        if state != self._last if is_plain else state is not self._last:
            self._last = state
            self._workspace.keep(self._name, state)

    def watch(self) -> None:
        """For state that changes in other threads, or tells nobody."""
        if self._workspace.is_kept and (loop := running_loop()):
            loop.call_later(_SECONDS_BETWEEN_LOOKS, self.watch)
            self.note()
