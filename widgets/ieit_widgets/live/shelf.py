"""Where the dashboard keeps what it records and trains."""

import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import ieit
from ieit.data.recording import Recording
from ieit.errors import FileError
from ieit.i18n import _
from ieit_hardware.ports import is_published


def discreet(error: Exception) -> Exception:
    """On a published server, an error about a file must not name it."""
    if is_published() and isinstance(error, FileError):
        return FileError(_("The server could not store or read that. Try again later."))
    return error


@contextmanager
def without_paths() -> Iterator[None]:
    try:
        yield
    except FileError as error:
        raise discreet(error) from None


class Shelf:
    """The user's library, with a folder of CSV files beside its items.

    On a published server it is a temporary folder, which no other visitor shares.
    """

    def __init__(self) -> None:
        self._scratch = tempfile.TemporaryDirectory(prefix="ieit-") if is_published() else None
        self.library = ieit.Library(self._scratch.name if self._scratch else None)
        self._folder = self.library.root / "recorded"

    def new_file(self) -> Path:
        with suppress(OSError):  # the recorder will say why it cannot write
            self._folder.mkdir(parents=True, exist_ok=True)
        stamp = time.strftime("%Y-%m-%d %H-%M-%S")
        paths = (self._folder / f"{stamp}{f' ({n})' if n else ''}.csv" for n in count())
        return next(path for path in paths if not path.exists())

    def recordings(self) -> dict[str, Callable[[], Recording]]:
        """How to open each, by name; the newest first."""
        files = sorted(self._folder.glob("*.csv"), reverse=True)
        items = self.library.items("recording")
        return {path.stem: partial(self.read, path) for path in files} | {
            item.name: partial(self.load, item.name) for item in items
        }

    def models(self) -> list[str]:
        return [item.name for item in self.library.items("model")]

    @without_paths()
    def read(self, path: Path) -> Recording:
        return ieit.read(path)

    @without_paths()
    def load(self, name: str) -> Any:
        return self.library.load(name)

    @without_paths()
    def keep(self, model: Any) -> None:
        self.library.save(model, time.strftime("live %Y-%m-%d %H:%M:%S"))

    def close(self) -> None:
        if self._scratch:
            self._scratch.cleanup()
