"""The input description: how a window becomes a row of the training matrix."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ieit._checks import check_option, check_positive
from ieit._jit import on_all_cores
from ieit._types import Floats
from ieit.errors import DataError
from ieit.i18n import _
from ieit.signals.features import FEATURE_SETS, extract
from ieit.signals.profile import SHORTEST_WINDOW, profile
from ieit.signals.windows import as_windows

DESCRIPTIONS = ("unchanged", "raw", "envelope", *FEATURE_SETS, "recognizer")
_ENVELOPE_SECONDS = 0.1
_ENVELOPE_POINTS = 25
_BATCH = 128  # windows


def describe(windows: ArrayLike, description: str | Sequence[str], rate: float) -> Floats:
    """Describe ``(n, channels, samples)`` windows as an ``(n, features)`` matrix.

    Every description but the first takes each channel's mean off the window.

    ``"unchanged"``
        The numbers as they are, channel after channel: for images and ready-made features.
    ``"raw"``
        The samples, channel after channel, as in the papers.
    ``"envelope"``
        Per channel, the mean absolute value over 0.1 s, at up to 25 evenly spaced moments.
    ``"amplitude"``, ``"hudgins"``, ``"network"``, or a list of names
        Features from the catalog, ``ieit.signals.FEATURES``.
    ``"recognizer"``
        Strength, spectrum and shape of each channel, and the covariance between channels.
    """
    return describe_checked(as_windows(windows), description, rate)


def describe_checked(windows: Floats, description: str | Sequence[str], rate: float) -> Floats:
    """:func:`describe`, for windows that have been through ``as_windows``."""
    if not isinstance(description, str) or description in FEATURE_SETS:
        return extract(windows, description, rate)
    if description == "recognizer":
        return _profile(windows)
    check_option("description", description, DESCRIPTIONS)
    if description != "unchanged":
        windows = windows - windows.mean(axis=2, keepdims=True)
    if description == "envelope":
        starts, span = envelope_spans(windows.shape[2], check_positive("rate", rate))
        sizes = np.abs(windows)
        windows = np.stack([sizes[..., at : at + span].mean(axis=2) for at in starts], axis=2)
    return windows.reshape(len(windows), -1)


def _profile(windows: Floats) -> Floats:
    if windows.shape[2] < SHORTEST_WINDOW:
        raise DataError(
            _("A window needs at least {least} samples; got {got}.").format(
                least=SHORTEST_WINDOW, got=windows.shape[2]
            )
        )
    if len(windows) <= _BATCH:
        return profile(windows)
    batches = [windows[at : at + _BATCH] for at in range(0, len(windows), _BATCH)]
    return np.concatenate(list(on_all_cores(profile, batches)))


def envelope_spans(size: int, rate: float) -> tuple[list[int], int]:
    """Where each point of the envelope starts in a window, and how many samples it averages."""
    span = min(size, max(1, round(_ENVELOPE_SECONDS * rate), size // _ENVELOPE_POINTS))
    starts = np.linspace(0, size - span, _ENVELOPE_POINTS).round().astype(int)
    return np.unique(starts).tolist(), span
