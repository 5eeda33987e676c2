"""What can be wrong with a channel: it is flat, it is clipped, or it hears the mains."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ieit._checks import check_positive
from ieit._types import Floats
from ieit._warnings import warn
from ieit.i18n import _
from ieit.signals.windows import as_samples

_MAINS = (50, 60)
_FLAT_SHARE = 0.05  # of the windows
_CLIPPED_SHARE = 0.01  # of the samples
_HUM_SHARE = 0.3  # of the power
_HUM_SECONDS = 0.5  # a shorter signal cannot tell a line from the spectrum around it
_DRIFT_HZ = 10


@dataclass(frozen=True)
class ChannelQuality:
    """The state of one channel.

    Attributes
    ----------
    flat : bool
        The signal never changes, or all of it was lost.
    clipped : float
        The share of samples piled up at the highest or the lowest value.
    hum : float
        The share of the power above 10 Hz that is a line at 50 or 60 Hz.
    mains : int or None
        The frequency of that line, if it is strong enough to matter.
    """

    flat: bool = False
    clipped: float = 0.0
    hum: float = 0.0
    mains: int | None = None

    @property
    def problem(self) -> str | None:
        """The worst of ``"flat"``, ``"clipped"`` and ``"hum"``, or None for a sound channel."""
        if self.flat:
            return "flat"
        if self.clipped >= _CLIPPED_SHARE:
            return "clipped"
        return "hum" if self.mains else None

    @property
    def advice(self) -> str:
        """The problem and its remedy in words; empty for a sound channel."""
        return {
            None: "",
            "flat": _("The signal is flat. Check the electrode and its cable."),
            "clipped": _("{share:.0%} of the samples are clipped. Lower the gain.").format(
                share=self.clipped
            ),
            "hum": _(
                "{share:.0%} of the power is {mains} Hz hum. Check the reference electrode, "
                "or use the notch filter."
            ).format(share=self.hum, mains=self.mains),
        }[self.problem]


def assess_channels(samples: ArrayLike, rate: float) -> list[ChannelQuality]:
    """Judge each channel: is it flat, clipped, or full of hum?

    Parameters
    ----------
    samples : array of shape (n, channels)
        Unfiltered signal. A second of it is enough.
    rate : float
        Samples per second.

    Returns
    -------
    list of ChannelQuality
        One for each channel.

    Examples
    --------
    >>> time = np.arange(1000) / 1000
    >>> noise = np.random.default_rng(0).normal(size=1000)
    >>> channels = [noise, 0 * noise, noise.clip(-1, 1), noise + 3 * np.sin(2 * np.pi * 50 * time)]
    >>> [quality.problem for quality in assess_channels(np.transpose(channels), rate=1000)]
    [None, 'flat', 'clipped', 'hum']
    """
    rate = check_positive("rate", rate)
    return [_assess(signal, rate) for signal in as_samples(samples).T]


def warn_about_channels(windows: Floats) -> None:
    """Warn, once, of the flat and clipped channels in ``(n, channels, samples)`` windows."""
    tops, bottoms = windows.max(axis=2), windows.min(axis=2)
    findings = []
    for channel in range(windows.shape[1]):
        top, bottom = tops[:, channel], bottoms[:, channel]
        if (flat := np.mean(top == bottom)) >= _FLAT_SHARE:
            findings.append(
                _(
                    "Channel {number} is constant in {share:.0%} of the windows. "
                    "Check the electrode and its cable."
                ).format(number=channel + 1, share=flat)
            )
            continue
        at_limit = (top == top.max()) | (bottom == bottom.min())  # only these can be clipped
        clipped = _count_clipped(windows[at_limit, channel]) / windows[:, channel].size
        if clipped >= _CLIPPED_SHARE:
            findings.append(
                _(
                    "Channel {number} is clipped in {share:.0%} of its samples. Lower the gain."
                ).format(number=channel + 1, share=clipped)
            )
    if findings:
        warn(" ".join(findings), stacklevel=3)


def _assess(signal: Floats, rate: float) -> ChannelQuality:
    arrived = np.isfinite(signal)
    values = signal[arrived]
    if not len(values) or values.min() == values.max():
        return ChannelQuality(flat=True)
    hums = _hum_shares(np.where(arrived, signal - values.mean(), 0), rate)
    mains = max(_MAINS, key=hums.__getitem__)
    return ChannelQuality(
        clipped=_count_clipped(values) / len(values),
        hum=hums[mains],
        mains=mains if hums[mains] >= _HUM_SHARE else None,
    )


def _count_clipped(values: Floats) -> int:
    """Samples piled up at either extreme.

    A quiet signal from a coarse converter also repeats its extremes, but it visits the next level
    inward more often still.
    """
    counts = np.unique(values, return_counts=True)[1]
    ends = [counts[:2], counts[::-1][:2]]
    return sum(int(end[0]) for end in ends if end[0] > 2 * end[-1] + 2)


def _hum_shares(signal: Floats, rate: float) -> dict[int, float]:
    shares = dict.fromkeys(_MAINS, 0.0)
    if len(signal) < _HUM_SECONDS * rate:
        return shares
    frequencies = np.fft.rfftfreq(len(signal), 1 / rate)
    power = np.square(np.abs(np.fft.rfft(signal * np.hanning(len(signal)))))
    total = power[frequencies > _DRIFT_HZ].sum()
    width = max(1.5, 2 * rate / len(signal))  # a board's clock may be off by a few percent
    for mains in _MAINS:
        distance = np.abs(frequencies - mains)
        line, around = power[distance <= width], power[(distance > width) & (distance <= 20)]
        if mains < rate / 2 and total > 0:
            background = np.median(around) / np.log(2)  # the mean, were it noise alone
            shares[mains] = max(0.0, float((line - background).sum() / total))
    return shares
