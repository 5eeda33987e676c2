"""A local store of recordings, data sets and models, which never overwrites anything.

An item is a folder, and each of its states is a file that never changes. Every change is a single
rename, so kernels need no lock, and a kill leaves either the old library or the new.
"""

import os
import re
import shutil
import time
import unicodedata
import uuid
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import platformdirs

import ieit
from ieit._caps import published
from ieit._checks import check_count, check_option
from ieit._files import atomic_write
from ieit._types import AnyPath
from ieit.data.dataset import Dataset
from ieit.data.recording import Recording
from ieit.data.stored import read_arrays, write_arrays
from ieit.errors import FileError, IEITError, ParameterError
from ieit.i18n import _

_STAMP = "%Y%m%dT%H%M%S%fZ"
_STATE = re.compile(r"(\d+)-(\d{8}T\d{12}Z)-\w+\.(recording\.npz|dataset\.npz|model\.json)")
_NAME_LENGTH, _FOLDER_BYTES = 80, 240
_DRAFT_LIFE = 24 * 3600  # seconds after which a draft is surely left from a crash


@dataclass(frozen=True)
class Item:
    """An entry of a library. ``kind`` is "recording", "dataset" or "model"."""

    name: str
    kind: str
    #: When each state was saved, oldest first; state 1 is ``history[0]``.
    history: tuple[datetime, ...]

    @property
    def saved(self) -> datetime:
        return self.history[-1]


class Library:
    """Named recordings, data sets and models, with their earlier states and a trash.

    Parameters
    ----------
    root : path, optional
        By default ``IEIT_LIBRARY``, or the user's data folder.
    """

    def __init__(self, root: AnyPath | None = None) -> None:
        default = Path(platformdirs.user_data_dir("ieit", False), "library")
        self.root = Path(root or os.environ.get("IEIT_LIBRARY") or default).expanduser().absolute()

    def __repr__(self) -> str:
        return f"Library({str(self.root)!r})"

    def __contains__(self, name: str) -> bool:
        return any(item.name == _tidy(name) for item in self.items())

    def items(self, kind: str | None = None) -> list[Item]:
        """The items, newest first. No file is opened, so a damaged one hides nothing."""
        check_option("kind", kind, (None, "recording", "dataset", "model"))
        found = filter(None, map(_describe, _children(self.root / "items")))
        chosen = [item for item in found if kind in (None, item.kind)]
        return sorted(chosen, key=lambda item: item.saved, reverse=True)

    def save(self, item: Any, name: str) -> Item:
        """Store a recording, a data set or a model. What had this name becomes an earlier state."""
        folder = self._folder(name)
        if not isinstance(item, Recording | Dataset):
            with self._new_state(folder, "model.json") as draft:
                ieit.save(item, draft)
        else:
            ending = "recording.npz" if isinstance(item, Recording) else "dataset.npz"
            with self._new_state(folder, ending) as draft, atomic_write(draft) as file:
                write_arrays(item, file)
        return self._item(name)

    def load(self, name: str, state: int | None = None) -> Any:
        """The item as it is now, or as it was in a state, counted from 1."""
        path = self._state(name, state)
        try:
            return ieit.load(path) if path.suffix == ".json" else read_arrays(path)
        except IEITError as error:
            message = _("Cannot open {name!r}. {reason}").format(name=name, reason=error)
            if published():  # the reason names a folder of the server
                message = _("Cannot open {name!r}.").format(name=name)
            if len(_states(path.parent)) > 1:
                message += " " + _("It has other states, which may be whole.")
            raise FileError(message) from error

    def restore(self, name: str, state: int) -> Item:
        """Make an earlier state the present one. The states in between are kept."""
        self.load(name, check_count("state", state))  # a damaged state must not bury a whole one
        path = self._state(name, state)
        with self._new_state(path.parent, _ending(path)) as draft, atomic_write(draft) as file:
            file.write(path.read_bytes())
        return self._item(name)

    def rename(self, name: str, new_name: str) -> Item:
        folder = self._state(name).parent
        if folder != self._folder(new_name):
            self._move(folder, new_name)
        return self._item(new_name)

    def delete(self, name: str) -> None:
        """Move an item, with all its states, to the trash."""
        folder = self._state(name).parent
        slot = self.root / "trash" / _unique_stamp()
        with self._changing():
            slot.mkdir(parents=True)
            folder.rename(slot / folder.name)

    def trash(self) -> list[Item]:
        """The deleted items, the last deleted first."""
        return [item for item, _folder in self._deleted()]

    def undelete(self, name: str, new_name: str | None = None) -> Item:
        """Bring back the item of this name that was deleted last."""
        folder = next((f for item, f in self._deleted() if item.name == _tidy(name)), None)
        if folder is None:
            raise FileError(_("There is no {name!r} in the trash.").format(name=name))
        self._move(folder, new_name or name)
        with suppress(OSError):
            folder.parent.rmdir()
        return self._item(new_name or name)

    def empty_trash(self) -> None:
        """Remove the deleted items for good."""
        with self._changing():
            for slot in _children(self.root / "trash"):
                if slot.is_dir():
                    shutil.rmtree(slot)

    def _deleted(self) -> list[tuple[Item, Path]]:
        slots = sorted(_children(self.root / "trash"), reverse=True)
        folders = (folder for slot in slots for folder in _children(slot))
        return [(item, folder) for folder in folders if (item := _describe(folder))]

    def _folder(self, name: str) -> Path:
        """The checksum keeps apart names that Windows would confuse, such as Fist and fist."""
        tidy = _tidy(name) if isinstance(name, str) else ""
        safe = re.sub(r'[<>:"/\\|?*%.]', lambda match: f"%{ord(match[0]):02X}", tidy)
        if not (tidy.isprintable() and 0 < len(tidy) <= _NAME_LENGTH) or (
            len(safe.encode()) > _FOLDER_BYTES
        ):
            raise ParameterError(
                _("A name must be 1 to {most} printable characters; got {name!r}.").format(
                    most=_NAME_LENGTH, name=name
                )
            )
        return self.root / "items" / f"{safe}~{zlib.crc32(tidy.encode()):08x}"

    def _item(self, name: str) -> Item:
        if item := _describe(self._folder(name)):
            return item
        raise _absent(name)

    def _state(self, name: str, state: int | None = None) -> Path:
        if not (states := _states(self._folder(name))):
            raise _absent(name)
        if state is not None and check_count("state", state) > len(states):
            raise ParameterError(
                _("{name!r} has states 1 to {count}; got {state}.").format(
                    name=name, count=len(states), state=state
                )
            )
        return states[-1 if state is None else state - 1]

    def _move(self, folder: Path, name: str) -> None:
        target = self._folder(name)
        if _states(target):
            raise FileError(_("The library already has {name!r}.").format(name=name))
        with self._changing():
            target.parent.mkdir(exist_ok=True)
            with suppress(FileNotFoundError):
                target.rmdir()  # left empty by a crash
            folder.rename(target)

    @contextmanager
    def _new_state(self, folder: Path, ending: str) -> Iterator[Path]:
        """A path to write to, which then becomes the item's newest state."""
        if (present := _describe(folder)) and not ending.startswith(present.kind):
            raise FileError(
                _("{name!r} is taken by another kind of item. Choose another name.").format(
                    name=present.name
                )
            )
        self._check_room()
        drafts = self.root / "drafts"
        draft = drafts / f"{uuid.uuid4().hex}.{ending}"
        with self._changing():
            drafts.mkdir(parents=True, exist_ok=True)
            _sweep(drafts)
            yield draft
            # Another kernel may rename or delete the item between these two steps.
            while draft.exists():
                number = max((_number(state) for state in _states(folder)), default=0) + 1
                folder.mkdir(parents=True, exist_ok=True)
                try:
                    draft.rename(folder / f"{number:04}-{_unique_stamp()}.{ending}")
                except FileNotFoundError:
                    if folder.exists():
                        raise

    def _check_room(self) -> None:
        caps = published()
        if caps and sum(p.stat().st_size for p in self.root.rglob("*.*")) >= caps.library_bytes:
            message = _("A visitor's library is full at {size:g} MB. Empty its trash to make room.")
            raise FileError(message.format(size=caps.library_bytes / 1e6))

    @contextmanager
    def _changing(self) -> Iterator[None]:
        try:
            yield
        except (OSError, FileError) as error:
            if published():  # a visitor must not learn the server's folders
                raise FileError(_("The server could not store that. Try again later.")) from error
            if isinstance(error, FileError):
                raise
            raise FileError(
                _("Cannot change the library in {path}: {reason}.").format(
                    path=self.root, reason=error.strerror or error
                )
            ) from error


def _absent(name: str) -> FileError:
    return FileError(_("There is no {name!r} in the library.").format(name=name))


def _tidy(name: str) -> str:
    return unicodedata.normalize("NFC", name).strip()


def _unique_stamp() -> str:
    return f"{datetime.now(UTC):{_STAMP}}-{uuid.uuid4().hex[:8]}"


def _children(folder: Path) -> list[Path]:
    try:
        return list(folder.iterdir())
    except OSError:
        return []


def _states(folder: Path) -> list[Path]:
    """Oldest first. The number orders them even if the clock was set back."""
    states = [path for path in _children(folder) if _STATE.fullmatch(path.name)]
    return sorted(states, key=lambda path: (_number(path), path.name))


def _number(state: Path) -> int:
    return int(state.name.partition("-")[0])


def _ending(state: Path) -> str:
    return state.name.partition(".")[2]


def _describe(folder: Path) -> Item | None:
    with suppress(ValueError, IndexError):  # not an item
        states = _states(folder)
        times = (datetime.strptime(state.name.split("-")[1], _STAMP) for state in states)
        return Item(
            _tidy(unquote(folder.name.rpartition("~")[0])),
            _ending(states[-1]).partition(".")[0],
            tuple(moment.replace(tzinfo=UTC) for moment in times),
        )
    return None


def _sweep(drafts: Path) -> None:
    for draft in _children(drafts):
        with suppress(OSError):
            if time.time() - draft.stat().st_mtime > _DRAFT_LIFE:
                draft.unlink()
