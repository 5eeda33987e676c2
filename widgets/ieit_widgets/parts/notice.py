"""Errors and warnings, in the page and in words."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from html import escape

import ipywidgets

from ieit.errors import IEITError, IEITWarning
from ieit.i18n import _

_log = logging.getLogger("ieit")


class Notice(ipywidgets.HTML):
    """A line that takes no room until it has something to say."""

    def __init__(self) -> None:
        super().__init__(layout={"margin": "0"})
        self.text = ""

    def say(self, text: str, level: str = "info") -> None:
        """Show ``text`` as an "info", a "warning" or an "error"; an empty one clears the line."""
        self.text = text
        self.value = text and f'<p class="ieit-{level}" role="alert">{escape(text)}</p>'

    def blame(self, error: Exception) -> None:
        if isinstance(error, IEITError):
            self.say(str(error), "error")
        else:
            _log.error("A widget failed", exc_info=error)
            text = _("That failed ({kind}), and it is not your fault. The last good result stays.")
            self.say(text.format(kind=type(error).__name__), "error")

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Clear the line, then show what goes wrong in the block instead of raising it."""
        self.say("")
        with warnings.catch_warnings(record=True, action="always", category=IEITWarning) as caught:
            try:
                yield
            except Exception as error:
                self.blame(error)
                return
        texts = [str(each.message) for each in caught if issubclass(each.category, IEITWarning)]
        if texts:
            self.say(" ".join(dict.fromkeys(texts)), "warning")
