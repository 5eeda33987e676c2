"""Where ieit keeps things, and writing that cannot leave half a file."""

import os
import platform
import re
import time
import uuid
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

import platformdirs

from ieit._types import AnyPath
from ieit.errors import FileError
from ieit.i18n import _

_DRAFT = re.compile(r"\.(?:(\w{8})-(\d+)-)?[0-9a-f]{32}\.part")  # the computer, the process
_DRAFT_SECONDS = 24 * 3600  # after which any draft is surely left from a crash
_PAUSES = (0.01, 0.03, 0.1, 0.3, 0.6)


def cache_folder() -> Path:
    """Downloads and parsed copies: ``IEIT_CACHE``, or the user's cache folder."""
    return Path(os.environ.get("IEIT_CACHE") or platformdirs.user_cache_dir("ieit", False))


def data_folder() -> Path | None:
    """The folder of public data sets that ``IEIT_DATA`` names, if it is set."""
    named = os.environ.get("IEIT_DATA")
    return Path(named) if named else None


def notebooks_folder() -> Path:
    """The shipped notebooks: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).parent
    installed = package / "notebooks"
    return installed if installed.is_dir() else package.parent / "notebooks"


@contextmanager
def reading(path: object) -> Iterator[None]:
    """Turn the system's errors into a :class:`FileError` that names the file."""
    try:
        yield
    except OSError as error:
        message = _("Cannot read {path}: {reason}.")
        raise FileError(message.format(path=path, reason=error.strerror or error)) from error


@contextmanager
def writing(path: object) -> Iterator[None]:
    """As :func:`reading`, for a file or folder that is written."""
    try:
        yield
    except OSError as error:
        message = _("Cannot write {path}: {reason}.")
        raise FileError(message.format(path=path, reason=error.strerror or error)) from error


def draft_in(folder: Path) -> Path:
    """A name for a file that is being written. Drafts of killed programs are removed first."""
    here = f"{zlib.crc32(platform.node().encode()):08x}"
    with suppress(OSError):
        for draft in filter(None, map(_DRAFT.fullmatch, os.listdir(folder))):  # noqa: PTH208
            import psutil

            is_old = time.time() - (folder / draft[0]).stat().st_mtime > _DRAFT_SECONDS
            if is_old or (draft[1] == here and not psutil.pid_exists(int(draft[2]))):
                (folder / draft[0]).unlink()
    return folder / f".{here}-{os.getpid()}-{uuid.uuid4().hex}.part"


def patiently(move: Callable[[Path], object], target: Path) -> None:
    """Windows moves or replaces no open file, and a virus scanner opens each new one briefly."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            move(target)
            return
        time.sleep(pause)
    try:
        move(target)
    except PermissionError as error:
        reason = _("{reason}; if another program has it open, close it there")
        raise PermissionError(error.errno, reason.format(reason=error.strerror or error)) from error


@contextmanager
def atomic_write(path: AnyPath) -> Iterator[BinaryIO]:
    """Open a file that takes the place of ``path`` only once it is whole and on disk."""
    target = Path(os.path.realpath(path))
    draft = draft_in(target.parent)
    try:
        with writing(path):
            with draft.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            patiently(draft.replace, target)
    finally:
        with suppress(OSError):
            draft.unlink()
