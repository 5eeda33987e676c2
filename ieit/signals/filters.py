"""Filters for ``(n, channels)`` samples. A lost sample (NaN) stays lost and spoils no other."""

from functools import partial
from typing import Literal

import numpy as np
import scipy.signal
from numpy.typing import ArrayLike

from ieit._checks import check_count, check_number, check_option, check_positive
from ieit._types import Floats
from ieit.errors import DataError, ParameterError
from ieit.i18n import _
from ieit.signals.windows import as_samples

Corner = float | Literal["auto"] | None

_DESIGNS = {
    "butterworth": scipy.signal.butter,
    "chebyshev": partial(scipy.signal.cheby1, rp=0.5),
    "bessel": partial(scipy.signal.bessel, norm="mag"),
}
FILTER_FAMILIES = tuple(_DESIGNS)
_NOTCH_QUALITY = 30
_PASS_ALL = np.array([1.0, 0, 0, 1, 0, 0])


class Filter:
    """A causal filter that remembers its state: call it on each chunk as the chunk arrives.

    The result does not depend on how the signal is cut into chunks. The filter starts as if the
    first sample had always been there, so an offset causes no transient.

    Parameters
    ----------
    rate : float
        Samples per second.
    low, high : float, "auto" or None
        The corners of the pass band in hertz; None leaves that side open. By default 20 and 450,
        but at most 10% and 45% of the rate.
    family : {"butterworth", "chebyshev", "bessel"}
        Chebyshev is of type I, with 0.5 dB of ripple.
    order : int
        Of each side of the band.
    mains : float, optional
        Add a notch at this frequency: 50 or 60, by country.
    harmonics : int
        How many multiples of ``mains`` to notch, as far as the rate carries them.

    Examples
    --------
    >>> band = Filter(rate=250, mains=50)
    >>> band.low, band.high
    (20.0, 112.5)
    >>> band([512, 512, np.nan, 512]).ravel()
    array([ 0.,  0., nan,  0.])
    """

    _offset: Floats  # each channel's first sample; NaN until it has come
    _last: Floats
    _state: Floats

    def __init__(
        self,
        rate: float,
        low: Corner = "auto",
        high: Corner = "auto",
        *,
        family: str = "butterworth",
        order: int = 4,
        mains: float | None = None,
        harmonics: int = 1,
    ) -> None:
        check_option("family", family, FILTER_FAMILIES)
        self.rate = check_positive("rate", rate)
        self.low = self._corner("low", min(20, 0.1 * self.rate) if low == "auto" else low)
        self.high = self._corner("high", min(450, 0.45 * self.rate) if high == "auto" else high)
        if self.low and self.high and self.low >= self.high:
            message = _("low must be below high; got {low:g} and {high:g} Hz.")
            raise ParameterError(message.format(low=self.low, high=self.high))
        self.family, self.order = family, check_count("order", order)
        self.mains = self._corner("mains", mains)
        self.harmonics = check_count("harmonics", harmonics)
        #: Second-order sections, as SciPy lays them out.
        self.sections: Floats = np.vstack([*self._band(), *self._notches()] or [_PASS_ALL])
        # An offset is taken off before filtering; this much of it belongs in the result.
        gains = self.sections[:, :3].sum(axis=1) / self.sections[:, 3:].sum(axis=1)
        self._offset_gain = 0.0 if self.low else gains.prod()
        self.reset()

    def __repr__(self) -> str:
        return (
            f"Filter({self.rate:g}, {self.low}, {self.high}, family={self.family!r}, "
            f"order={self.order}, mains={self.mains}, harmonics={self.harmonics})"
        )

    def reset(self) -> None:
        """Forget the past, before a new signal."""
        self._start(channels=0)

    def __call__(self, samples: ArrayLike) -> Floats:
        """Filter the next chunk. Through a gap, the filter is fed the last sample that came.

        Parameters
        ----------
        samples : array of shape (n, channels)
            What came since the last call.

        Returns
        -------
        array of shape (n, channels)
            In the signal's unit; NaN where a sample was lost.
        """
        chunk = as_samples(samples)
        if not len(chunk):
            return chunk
        if not len(self._offset):
            self._start(chunk.shape[1])
        check_channel_count(chunk, len(self._offset))

        arrived = np.isfinite(chunk)
        channels = np.arange(chunk.shape[1])
        first = np.where(arrived.any(axis=0), chunk[arrived.argmax(axis=0), channels], np.nan)
        self._offset = np.where(np.isnan(self._offset), first, self._offset)
        signal = chunk - self._offset
        if not arrived.all():
            newest = np.maximum.accumulate(arrived * np.arange(1, len(chunk) + 1)[:, None])
            signal = np.vstack([self._last, signal])[newest, channels]
        self._last = signal[-1]
        filtered, self._state = scipy.signal.sosfilt(self.sections, signal, axis=0, zi=self._state)
        return np.where(arrived, filtered + self._offset_gain * self._offset, np.nan)

    def zero_phase(self, samples: ArrayLike) -> Floats:
        """Filter a whole signal forward and backward: no delay, but not for live use.

        Parameters
        ----------
        samples : array of shape (n, channels)
            The whole signal.

        Returns
        -------
        array of shape (n, channels)
            In the signal's unit; NaN where a sample was lost.
        """
        whole = as_samples(samples)
        if not len(whole):
            return whole
        signal, offset = _bridged(whole)
        padding = min(len(whole) - 1, round(self.rate))
        filtered = scipy.signal.sosfiltfilt(self.sections, signal, 0, "even", padding)
        return np.where(np.isfinite(whole), filtered + self._offset_gain**2 * offset, np.nan)

    def _start(self, channels: int) -> None:
        self._offset = np.full(channels, np.nan)
        self._last = np.zeros(channels)
        self._state = np.zeros((len(self.sections), 2, channels))

    def _corner(self, name: str, value: object) -> float | None:
        if value is None:
            return None
        hertz = check_positive(name, value)
        if hertz >= self.rate / 2:
            message = _("{name} must be below {limit:g} Hz, half the sampling rate; got {value:g}.")
            raise ParameterError(message.format(name=name, limit=self.rate / 2, value=hertz))
        return hertz

    def _band(self) -> list[Floats]:
        design = partial(_DESIGNS[self.family], self.order, fs=self.rate, output="sos")
        sides = {"highpass": self.low, "lowpass": self.high}
        return [design(Wn=corner, btype=side) for side, corner in sides.items() if corner]

    def _notches(self) -> list[Floats]:
        lines = [self.mains * (n + 1) for n in range(self.harmonics)] if self.mains else []
        return [
            np.concatenate(scipy.signal.iirnotch(line, _NOTCH_QUALITY, self.rate))
            for line in lines
            if line < self.rate / 2
        ]


class Envelope:
    """The strength of a signal: drift removed, rectified, then smoothed below ``cutoff`` hertz.

    It is causal and remembers its state, as :class:`Filter` does.

    Parameters
    ----------
    rate : float
        Samples per second.
    cutoff : float, default 5
        The corner of the smoothing, in hertz.
    mains : float, optional
        Notch this frequency first: 50 or 60, by country.

    Examples
    --------
    >>> wave = 512 + np.sin(2 * np.pi * 93 * np.arange(1000) / 1000)
    >>> Envelope(rate=1000)(wave)[-1].round(2)  # 2 / pi
    array([0.64])
    """

    def __init__(self, rate: float, cutoff: float = 5.0, *, mains: float | None = None) -> None:
        self._clean = Filter(rate, high=None, mains=mains)
        cutoff = check_number("cutoff", check_positive("cutoff", cutoff), 0, 0.45 * rate)
        self._smooth = Filter(rate, None, cutoff, family="bessel", order=2)

    def reset(self) -> None:
        """Forget the past, before a new signal."""
        self._clean.reset()
        self._smooth.reset()

    def __call__(self, samples: ArrayLike) -> Floats:
        """The envelope of the next chunk.

        Parameters
        ----------
        samples : array of shape (n, channels)
            What came since the last call.

        Returns
        -------
        array of shape (n, channels)
            In the signal's unit; NaN where a sample was lost.
        """
        return np.maximum(self._smooth(np.abs(self._clean(samples))), 0)

    def zero_phase(self, samples: ArrayLike) -> Floats:
        """The envelope of a whole signal, without delay.

        Parameters
        ----------
        samples : array of shape (n, channels)
            The whole signal.

        Returns
        -------
        array of shape (n, channels)
            In the signal's unit; NaN where a sample was lost.
        """
        return np.maximum(self._smooth.zero_phase(np.abs(self._clean.zero_phase(samples))), 0)


def wiener(
    samples: ArrayLike, rate: float, *, seconds: float = 0.05, noise: float | None = None
) -> Floats:
    """Smooth a whole signal where it is no stronger than the noise, and keep the bursts.

    Parameters
    ----------
    samples : array of shape (n, channels)
        The whole signal.
    rate : float
        Samples per second.
    seconds : float, default 0.05
        The span over which the local variance is taken.
    noise : float, optional
        The variance of the noise; by default, each channel's mean local variance.

    Returns
    -------
    array of shape (n, channels)
        In the signal's unit; NaN where a sample was lost.
    """
    whole = as_samples(samples)
    reach = max(1, round(check_positive("seconds", seconds) * check_positive("rate", rate) / 2))
    noise = None if noise is None else check_positive("noise", noise)
    if not len(whole):
        return whole
    signal, offset = _bridged(whole)
    with np.errstate(divide="ignore", invalid="ignore"):  # a constant stretch has no variance
        filtered = np.transpose(
            [scipy.signal.wiener(one, 2 * reach + 1, noise) for one in signal.T]
        )
    return np.where(np.isfinite(whole), np.nan_to_num(filtered) + offset, np.nan)


def check_channel_count(chunk: Floats, expected: int) -> None:
    if chunk.shape[1] != expected:
        message = _("The signal had {expected} channels, and now has {found}.")
        raise DataError(message.format(expected=expected, found=chunk.shape[1]))


def _bridged(samples: Floats) -> tuple[Floats, Floats]:
    """The samples with straight lines across their gaps, less their offset; and that offset."""
    time = np.arange(len(samples))
    bridged = np.zeros_like(samples)
    for channel, arrived in enumerate(np.isfinite(samples).T):
        if arrived.any():
            bridged[:, channel] = np.interp(time, time[arrived], samples[arrived, channel])
    offset = np.median(bridged, axis=0)
    return bridged - offset, offset
