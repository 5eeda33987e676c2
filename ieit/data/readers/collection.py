"""Many files as one labeled recording."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from ieit._types import Progress
from ieit.data.readers import limits
from ieit.data.readers.files import File
from ieit.data.readers.formats import read_source
from ieit.data.readers.source import Options, Source
from ieit.data.readers.table import as_labels
from ieit.data.realizations import Realizations
from ieit.data.recording import Recording
from ieit.errors import ParameterError
from ieit.i18n import _

_RATE_SCATTER = 0.05  # rates measured from one device's clock agree this well
_NOTES = 10
_NUMBER_PATTERNS = ("([0-9]+)$", "([0-9]+)[^0-9]+[0-9]+$")  # the last, and the one before


def read_collection(
    whole: Source, files: Sequence[File], progress: Progress | None = None
) -> Recording:
    """Read ``files`` and join them; what was understood goes to ``whole``."""
    sources, parts = _read_each(whole, files, progress)
    # A file of a single gesture does not reveal an unnamed label column, but its fellows do.
    found = {source.understood.get("labels", False) for source in sources}
    alike = len({source.columns for source in sources}) == 1
    if whole.options.labels is None and alike and len(found) == 2 and False in found:
        whole.options = replace(whole.options, labels=(found - {False}).pop())
        sources, parts = _read_each(whole, files, progress)

    first = sources[0]
    whole.format, whole.columns = first.format, first.columns
    # Only what holds for every file may be passed back as an argument.
    whole.understood = {
        key: value
        for key, value in first.understood.items()
        if all(source.understood.get(key) == value for source in sources)
    }
    whole.notes = [note for source in sources for note in source.notes][:_NOTES]
    _check_alike(whole, sources, parts)

    unlabeled = [
        index
        for index, (source, part) in enumerate(zip(sources, parts, strict=True))
        if not part.classes or source.format == "image" or whole.options.naming
    ]
    gestures = _gestures(whole, [PurePosixPath(files[index].name) for index in unlabeled])
    for index, gesture in zip(unlabeled, gestures, strict=True):
        parts[index] = replace(parts[index], labels=as_labels([gesture], whole.name))
    return _joined(whole, parts, _common_rate(whole, sources, parts))


def join(parts: Sequence[Recording]) -> Recording:
    """Labeled recordings that were read one by one, as a single one."""
    whole, alike = Source(" + ".join(part.name for part in parts), b"", Options()), list(parts)
    sources = [Source(part.name, b"", Options()) for part in parts]
    _check_alike(whole, sources, alike)
    limits.check_values(whole.name, sum(part.samples.size for part in parts))
    rate = _common_rate(whole, sources, alike)
    if whole.missing_rate:
        raise whole.missing_rate
    return _joined(whole, alike, rate)


def _read_each(
    whole: Source, files: Sequence[File], progress: Progress | None
) -> tuple[list[Source], list[Recording]]:
    sources, parts, values = [], [], 0
    for file in files:
        source = file.open(whole.options)
        parts.append(read_source(source))
        source.content = b""
        sources.append(source)
        values += parts[-1].samples.size
        limits.check_values(whole.name, values)
        if progress:
            progress(len(parts) / len(files))
    return sources, parts


def _check_alike(whole: Source, sources: Sequence[Source], parts: list[Recording]) -> None:
    """Also puts channels of the same names into the same order."""
    first = parts[0].channels
    for index, (source, part) in enumerate(zip(sources, parts, strict=True)):
        if len(part.channels) != len(first):
            cause = _("{first} has {expected} channels, but {other} has {count}.").format(
                first=sources[0].name,
                expected=len(first),
                other=source.name,
                count=len(part.channels),
            )
            raise whole.ask("channels", cause)
        if part.channels != first and sorted(part.channels) == sorted(first):
            order = [part.channels.index(name) for name in first]
            parts[index] = replace(part, samples=part.samples[:, order], channels=first)
    if len(units := {part.unit for part in parts if part.unit}) > 1:
        cause = _("The files are in different units ({units}), which were not converted.")
        whole.note(cause.format(units=", ".join(sorted(units))))


def _common_rate(whole: Source, sources: Sequence[Source], parts: Sequence[Recording]) -> float:
    whole.missing_rate = next(filter(None, (source.missing_rate for source in sources)), None)
    if whole.missing_rate:
        return whole.rate(None)
    rates = sorted(part.rate for part in parts)
    if rates[-1] > rates[0] * (1 + _RATE_SCATTER):
        cause = _("The files differ in rate, from {low:g} to {high:g} Hz.")
        whole.missing_rate = whole.ask("rate", cause.format(low=rates[0], high=rates[-1]))
        return whole.rate(None)
    return whole.rate(rates[len(rates) // 2])


def _gestures(whole: Source, paths: Sequence[PurePosixPath]) -> list[str]:
    """The gesture of each file, from the name of its folder or its own."""
    if not paths:
        return []
    naming = whole.options.naming or _naming(whole, paths)
    whole.understood["naming"] = naming
    if naming == "file":
        return _without_repetitions([path.stem for path in paths])
    if naming == "folder":
        depth = max(_varying_levels(paths), default=-1)
        return [(path.parent.parts[: depth + 1 or None] or [path.stem])[-1] for path in paths]
    try:
        matches = [re.search(naming, str(path.with_suffix(""))) for path in paths]
        gestures = [match and match[1] for match in matches]
    except (re.error, IndexError, TypeError) as error:
        raise ParameterError(
            _(
                "naming must be 'file', 'folder' or a regular expression with one group; "
                "got {value!r}."
            ).format(value=naming)
        ) from error
    if missed := [path for path, gesture in zip(paths, gestures, strict=True) if not gesture]:
        raise whole.ask("naming", _("The pattern does not match {name}.").format(name=missed[0]))
    return list(map(str, gestures))


def _varying_levels(paths: Sequence[PurePosixPath]) -> list[int]:
    folders = {path.parent.parts for path in paths}
    depth = max(map(len, folders))
    return [n for n in range(depth) if len({parts[n : n + 1] for parts in folders}) > 1]


def _naming(whole: Source, paths: Sequence[PurePosixPath]) -> str:
    levels = _varying_levels(paths)
    stems = [path.stem for path in paths]
    words = [re.sub(r"[\d\W_]+", "", stem) for stem in stems]
    numbers = zip(*(re.findall(r"\d+", stem) for stem in stems), strict=False)
    if len(set(words)) == 1 and sum(len(set(column)) > 1 for column in numbers) > 1 and not levels:
        cause = _("It is unclear which number in names like {name} is the gesture.")
        raise whole.ask("naming", cause.format(name=paths[0].name), _NUMBER_PATTERNS)
    if not levels:
        return "file"
    by_folder = defaultdict(set)
    for path, word in zip(paths, words, strict=True):
        by_folder[path.parent].add(word)
    # anna/fist.csv and fist/anna.csv look alike.
    crossed = len(set.intersection(*by_folder.values())) > 1
    splits = all(re.search("train|test|valid", str(folder), re.I) for folder in by_folder)
    if crossed or splits or len(levels) > 1:
        cause = _("In {name}, the gesture may be the name of the folder or of the file.")
        raise whole.ask("naming", cause.format(name=paths[0]), ("folder", "file"))
    return "folder"


def _without_repetitions(stems: Sequence[str]) -> list[str]:
    """fist_1 and fist_2 are one gesture, unless the number is all that tells files apart."""
    stems = [re.sub(r" \(\d+\)$", "", stem) for stem in stems]
    for pattern in (r"(.*?[^\W\d_])[\W_]*\d+", r"\d+[\W_]*([^\W\d_].*)"):
        names = [match[1] for stem in stems if (match := re.fullmatch(pattern, stem))]
        if len(names) == len(stems) and len(set(names)) > 1:
            return names
    return stems


def _joined(whole: Source, parts: Sequence[Recording], rate: float) -> Recording:
    """Trials are numbered through, so that none runs from one file into the next."""
    trials, count = [], 0
    for part in parts:
        lengths = [stop - start for start, stop, _label in part.segments()]
        trials.append(np.repeat(np.arange(count, count + len(lengths)), lengths))
        count += len(lengths)
    shared: dict[str, Any] = {
        field: values.pop()
        for field in ("unit", "person", "sitting")
        if len(values := {getattr(part, field) for part in parts}) == 1
    }
    kind = Realizations if all(isinstance(part, Realizations) for part in parts) else Recording
    return kind(
        np.concatenate([part.samples for part in parts]),
        rate,
        parts[0].channels,
        np.concatenate([np.asarray(part.labels) for part in parts]),
        trials=np.concatenate(trials),
        name=whole.name.removesuffix(".zip"),
        simulated=any(part.simulated for part in parts),
        **shared,
    )
