"""The files behind a path: one file, a folder, or a zip, which is never unpacked to disk."""

import os
import re
import unicodedata
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from ieit.data.readers import limits
from ieit.data.readers.formats import READERS, suffix_of
from ieit.data.readers.source import Options, Source
from ieit.errors import FileError
from ieit.i18n import _

_CLUTTER = re.compile(r"\..*|~\$.*|__MACOSX|(readme|licen[cs]e|sha256sums)\b.*", re.IGNORECASE)
_UTF8_NAME = 0x800  # a flag of a zip's member


class File(NamedTuple):
    """``name`` is relative to the folder or zip, with forward slashes."""

    name: str
    load: Callable[[], bytes]
    sibling: Callable[[str], bytes | None]

    def open(self, options: Options) -> Source:
        return Source(self.name, self.load(), options, self.sibling)


def on_disk(path: Path, name: str | None = None) -> File:
    def sibling(other: str) -> bytes | None:
        return _load(path.with_name(other), other) if path.with_name(other).is_file() else None

    name = unicodedata.normalize("NFC", name or path.name)
    return File(name, partial(_load, path, name), sibling)


def _load(path: Path, name: str) -> bytes:
    with _opening(name):
        if path.exists() and not path.is_file():
            raise FileError(_("{name} is not an ordinary file.").format(name=name))
        limits.check_size(name, path.stat().st_size)
        return path.read_bytes()


@contextmanager
def _opening(name: str) -> Iterator[None]:
    try:
        yield
    except FileError:
        raise
    except Exception as error:  # zipfile passes on the errors of every decompressor
        reason = getattr(error, "strerror", None) or error
        raise FileError(
            _("Cannot read {path}: {reason}.").format(path=name, reason=reason)
        ) from error


def in_folder(folder: Path) -> list[File]:
    found: list[Path] = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not _CLUTTER.fullmatch(name)]
        found += [Path(parent, name) for name in names]
        limits.check_files(folder.name, len(found))
    files = {path.relative_to(folder).as_posix(): path for path in found}
    wanted = _recordings(folder.name, list(files))
    with _opening(folder.name):
        limits.check_unpacked(folder.name, sum(files[name].stat().st_size for name in wanted))
    return [on_disk(files[name], name) for name in wanted]


@contextmanager
def in_zip(path: Path) -> Iterator[list[File]]:
    with _opening(path.name):
        limits.check_size(path.name, path.stat().st_size)
        archive = zipfile.ZipFile(path)
    with archive:
        limits.check_archive(path.name, archive)
        members = {_member_name(member): member for member in archive.infolist()}

        def load(name: str) -> bytes:
            limits.check_size(name, members[name].file_size)
            with _opening(name), archive.open(members[name]) as file:
                return file.read(members[name].file_size + 1)

        def sibling(name: str, other: str) -> bytes | None:
            beside = str(PurePosixPath(name).with_name(other))
            return load(beside) if beside in members else None

        names = _recordings(path.name, [name for name in members if not members[name].is_dir()])
        yield [File(name, partial(load, name), partial(sibling, name)) for name in names]


def _member_name(member: zipfile.ZipInfo) -> str:
    name = member.filename
    if not member.flag_bits & _UTF8_NAME:
        with suppress(UnicodeEncodeError):
            name = _unmarked_name(name.encode("cp437"))
    parts = re.split(r"[/\\]", unicodedata.normalize("NFC", name))
    return "/".join(part for part in parts if part not in ("", ".", ".."))


def _unmarked_name(raw: bytes) -> str:
    """macOS writes UTF-8 without saying so, and Windows writes its DOS code page."""
    with suppress(UnicodeDecodeError):
        return raw.decode()
    return raw.decode("cp866" if re.search(rb"[\x80-\xff]{3}", raw) else "cp437")


def _recordings(place: str, names: Sequence[str]) -> list[str]:
    """The names that stand for recordings, in the order in which a person would count them."""
    usable = [
        name
        for name in names
        if suffix_of(name) in READERS and not any(map(_CLUTTER.fullmatch, name.split("/")))
    ]
    # WFDB headers speak for their signal files, and come with notes that are no recordings.
    usable = [name for name in usable if suffix_of(name) == ".hea"] or usable
    if not usable:
        raise FileError(
            _("{name} holds no file that ieit reads ({suffixes}).").format(
                name=place, suffixes=" ".join(sorted(READERS))
            )
        )
    return sorted(usable, key=lambda name: re.sub(r"\d+", lambda n: n[0].zfill(12), name))
