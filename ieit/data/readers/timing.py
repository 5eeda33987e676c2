"""The sampling rate that a column of times implies."""

import numpy as np

from ieit._types import Floats, Ints
from ieit.data.readers.doubts import Reading
from ieit.data.readers.names import SECONDS
from ieit.i18n import _

_PAUSE = 50  # a step this many times the usual one is a pause, not a sample


def rate_from_times(reading: Reading, times: Floats, unit: str | None) -> float | None:
    """Samples per second, or None when the times do not tell; ``reading`` then knows why."""
    steps = np.diff(times)
    steps = steps[np.isfinite(steps)]
    ticks = np.flatnonzero(steps > 0)
    if not len(ticks):
        return None
    usual = float(np.median(steps[ticks]))
    if len(ticks) < 0.6 * len(steps):
        # A coarse clock: its first and last ticks are only partly filled.
        steps = steps[ticks[0] + 1 : ticks[-1] + 1]
    elif (burst := int(np.argmax(steps > usual / 4))) > 2:
        steps = steps[burst + 1 :]  # rows that waited in a buffer arrive all at once
    # A clock that starts again is left out, but jitter that steps back is not.
    running = steps[(steps > -usual) & (steps < _PAUSE * usual)]
    if not len(running) or running.sum() <= 0:
        return None
    regular = _without_losses(running, usual)
    step = float(regular.mean())

    seconds = SECONDS[unit] if unit else _seconds_per_unit(reading, times, steps, step)
    if seconds is None:
        return None
    rate = 1 / (step * seconds)
    # The ends of the span are known to within the scatter of the steps.
    doubt = min(float(np.ptp(regular) / regular.sum()), 2e-3) + 1e-6
    rate = float(round(rate) if abs(rate - round(rate)) <= doubt * rate else f"{rate:.7g}")
    if len(regular) < len(running) or steps.max() >= _PAUSE * usual:
        cause = _("The times skip here and there; the rows were taken as unbroken, at {rate:g} Hz.")
        reading.note(cause.format(rate=rate))
    elif running.min() > 0 and running.max() > 2.5 * running.min():
        reading.note(_("The times are uneven; {rate:g} Hz is their mean rate.").format(rate=rate))
    return rate


def restarts(times: Floats) -> Ints | None:
    """Trial numbers, where the clock starts anew for each trial."""
    steps = np.diff(times, prepend=times[:1])
    if not ((steps > 0).any() and (steps < 0).any()):
        return None
    anew = steps < -5 * np.median(steps[steps > 0])
    return np.cumsum(anew) if anew.any() else None


def _without_losses(steps: Floats, usual: float) -> Floats:
    """The steps of a steady clock without those across lost samples; of any other clock, all."""
    steady = np.abs(steps - usual) <= 0.01 * usual
    others = steps[~steady]
    if steady.mean() < 0.9 or not len(others) or others.min() < 1.9 * usual:
        return steps
    # At 990 Hz, a clock of whole milliseconds also shows a double step now and then.
    one_digit = np.isclose(np.log10(usual), round(np.log10(usual)), atol=1e-3)
    return steps if one_digit and len(others) > 2 and others.max() < 2.1 * usual else steps[steady]


def _seconds_per_unit(reading: Reading, times: Floats, steps: Floats, step: float) -> float | None:
    """The only unit that gives a rate at which EMG is recorded."""
    start = float(np.nanmin(times))
    for seconds in (1.0, 1e-3, 1e-6, 1e-9):
        if 1e9 < start * seconds < 4e9 and 1 < 1 / (step * seconds) < 1e6:
            return seconds  # Unix time
    if step <= 0.11:  # 10 Hz, and a little slower
        return 1.0
    counts = (steps[steps > 0] == 1).all() and step == 1
    if not counts and step <= 50:
        return 1e-3
    if 250 <= step <= 50_000:
        return 1e-6
    rates = [float(f"{1 / (step * seconds):.7g}") for seconds in (1e-3, 1e-6)]
    cause = _("The time column has no unit and goes up by {step:g}, which does not tell the rate.")
    reading.missing_rate = reading.ask(
        "rate", cause.format(step=step), [rate for rate in rates if 1 <= rate <= 50_000]
    )
    return None
