"""Errors and warnings, in the page and in words."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from html import escape

import ipywidgets

from ieit._warnings import collecting
from ieit.errors import IEITError
from ieit.i18n import _

_log = logging.getLogger("ieit")


def alert(text: str, level: str) -> str:
    return f'<p class="ieit-{level}" role="alert">{escape(text)}</p>'


def in_words(error: Exception) -> str:
    """What a page may say of an error. The details of an unexpected one go to the log."""
    if isinstance(error, IEITError):
        return str(error)
    _log.error("A widget failed", exc_info=error)
    text = _("That failed ({kind}), and it is not your fault. The last good result stays.")
    return text.format(kind=type(error).__name__)


class Notice(ipywidgets.HTML):
    """A line that takes no room until it has something to say."""

    def __init__(self) -> None:
        super().__init__(layout={"margin": "0"})
        self.text, self._level = "", "info"

    def say(self, text: str, level: str = "info") -> None:
        """Show ``text`` as an "info", a "warning" or an "error"; an empty one clears the line."""
        self.text, self._level = text, level
        self.value = text and alert(text, level)

    def clear_error(self) -> None:
        if self._level == "error":
            self.say("")

    def blame(self, error: Exception) -> None:
        self.say(in_words(error), "error")

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Clear the line, then show what goes wrong in the block instead of raising it."""
        self.say("")
        with collecting() as texts:
            try:
                yield
            except Exception as error:
                self.blame(error)
                return
        if texts:
            self.say(" ".join(dict.fromkeys(texts)), "warning")
