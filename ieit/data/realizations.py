"""From any labeled recording to a data set, with windows that suit it."""

from collections.abc import Iterable

from ieit._checks import check_number
from ieit._warnings import warn
from ieit.data.dataset import Dataset
from ieit.data.recording import Recording
from ieit.i18n import _

_WINDOW = 0.25  # seconds
_FEWEST_SAMPLES = 8  # in a window, however slow the device
_PIECES = 3
#: The arguments of ``read`` for rows of ready-made features.
FEATURE_ROWS = {"rows": "realizations", "rate": 1}


class Realizations(Recording):
    """A recording whose trials are learned whole: the rows of an image or of a matrix."""


def is_timeless(data: Recording | Dataset) -> bool:
    """Images and ready-made features have a rate of 1, and need the description "unchanged"."""
    return isinstance(data, Realizations | Dataset) and data.rate == 1


def as_dataset(
    recordings: Recording | Iterable[Recording],
    *,
    window: float | None = None,
    step: float | None = None,
    skip: float = 0.0,
) -> Dataset:
    """Cut labeled recordings into windows from which a held-out figure can be had.

    :class:`Realizations` are taken whole. Other recordings get windows of a quarter second, or
    as long as the typical trial of the briefest gesture allows. If a gesture has a single trial,
    every trial is cut in three, with a warning. ``window``, ``step`` and ``skip`` are in seconds,
    as in :meth:`Dataset.from_recordings`.
    """
    sources = [recordings] if isinstance(recordings, Recording) else list(recordings)
    lengths: dict[str, list[int]] = {}
    for source in sources:
        for start, stop, label in source.segments():
            if label:
                lengths.setdefault(label, []).append(stop - start)
    whole = window is None and all(isinstance(source, Realizations) for source in sources)
    if whole or not lengths:
        return Dataset.from_recordings(sources, window=None, skip=skip)

    rate = sources[0].rate
    skipped = round(check_number("skip", skip, 0) * rate)
    single = [label for label, trials in lengths.items() if len(trials) == 1]
    pieces = _PIECES if single else 1
    if window is None:
        briefest = min(sorted(trials)[len(trials) // 2] for trials in lengths.values())
        room = (briefest - skipped) // pieces
        window = max(_FEWEST_SAMPLES, min(round(_WINDOW * rate), room)) / rate
    data = Dataset.from_recordings(sources, window=window, step=step, skip=skip, pieces=pieces)
    if single:
        message = _(
            "{names}: recorded only once, so each trial was cut in three. Test figures will be "
            "optimistic; record each gesture several times for honest ones."
        )
        warn(message.format(names=", ".join(single)), stacklevel=2)
    return data
