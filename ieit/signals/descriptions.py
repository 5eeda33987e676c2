"""The input description: how a window becomes a row of the training matrix."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ieit._checks import check_option, check_positive
from ieit._jit import on_all_cores
from ieit._types import Floats
from ieit.errors import DataError
from ieit.i18n import _
from ieit.signals.features import FEATURE_SETS, extract
from ieit.signals.pattern import pairs_of, pattern
from ieit.signals.profile import SHORTEST_WINDOW, profile
from ieit.signals.windows import as_windows

DESCRIPTIONS = ("unchanged", "raw", "envelope", *FEATURE_SETS, "recognizer", "pattern")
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
    ``"pattern"``
        Strength, spectrum and shape of each channel, and its correlation with those near it.
        The recognizer's default.
    ``"recognizer"``
        Most of the same, but with the logarithm of the covariance of all the channels. It
        depends on their polarity, and grows with the square of their number.

    Parameters
    ----------
    windows : array of shape (n, channels, samples)
        Raw signal.
    description : str or list of str
        One of the above.
    rate : float
        Samples per second.

    Returns
    -------
    array of shape (n, features)
    """
    return describe_checked(as_windows(windows), description, rate)


def describe_checked(
    windows: Floats, description: str | Sequence[str], rate: float, signed: bool = False
) -> Floats:
    """:func:`describe`, for windows that have been through ``as_windows``.

    With ``signed``, the correlations of ``"pattern"`` keep their signs.
    """
    if not isinstance(description, str) or description in FEATURE_SETS:
        return extract(windows, description, rate)
    if description == "pattern":
        return _in_batches(pattern, windows, pairs_of(windows.shape[1]), signed)
    if description == "recognizer":
        return _in_batches(profile, windows)
    check_option("description", description, DESCRIPTIONS)
    if description != "unchanged":
        windows = windows - windows.mean(axis=2, keepdims=True)
    if description == "envelope":
        starts, span = envelope_spans(windows.shape[2], check_positive("rate", rate))
        sizes = np.abs(windows)
        windows = np.stack([sizes[..., at : at + span].mean(axis=2) for at in starts], axis=2)
    return windows.reshape(len(windows), -1)


def _in_batches(kernel: Callable[..., Floats], windows: Floats, *options: Any) -> Floats:
    if windows.shape[2] < SHORTEST_WINDOW:
        message = _("A window needs at least {least} samples; got {got}.")
        raise DataError(message.format(least=SHORTEST_WINDOW, got=windows.shape[2]))
    if len(windows) <= _BATCH:
        return kernel(windows, *options)
    batches = [windows[at : at + _BATCH] for at in range(0, len(windows), _BATCH)]
    return np.concatenate(list(on_all_cores(lambda some: kernel(some, *options), batches)))


def envelope_spans(size: int, rate: float) -> tuple[list[int], int]:
    """Where each point of the envelope starts in a window, and how many samples it averages."""
    span = min(size, max(1, round(_ENVELOPE_SECONDS * rate), size // _ENVELOPE_POINTS))
    starts = np.linspace(0, size - span, _ENVELOPE_POINTS).round().astype(int)
    return np.unique(starts).tolist(), span
