"""Where ieit keeps things, and writing that cannot leave half a file."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

import platformdirs

from ieit._types import AnyPath
from ieit.errors import FileError
from ieit.i18n import _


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
def atomic_write(path: AnyPath) -> Iterator[BinaryIO]:
    """Open a file that takes the place of ``path`` only once it is whole and on disk."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise FileError(
            _("Cannot write {path}: {reason}.").format(path=path, reason=error.strerror or error)
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()
