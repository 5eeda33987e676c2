"""A simulated forearm, from the two signal models of Piatachenko (2023), eq. 2.1 and 2.2."""

from collections.abc import Sequence

import numpy as np

from ieit._checks import check_count, check_number, check_option, check_positive
from ieit._types import Floats
from ieit.data.recording import Recording

# How hard each of six muscles, in order around the forearm, works in each gesture.
_EFFORTS = {
    "rest": (0.03, 0.03, 0.03, 0.03, 0.03, 0.03),
    "fist": (0.80, 0.70, 0.45, 0.30, 0.35, 0.55),
    "open": (0.20, 0.20, 0.45, 0.80, 0.70, 0.30),
    "pinch": (0.45, 0.25, 0.20, 0.30, 0.30, 0.55),
    "point": (0.45, 0.55, 0.25, 0.50, 0.25, 0.25),
    "hook": (0.65, 0.70, 0.30, 0.25, 0.40, 0.35),
}
_MUSCLES = 6
_UNITS = 8  # motor units in a muscle, recruited from the smallest
_BLOCK_SECONDS = 0.04  # made at a time, so that the samples do not depend on how they are asked for


class SimulatedArm:
    """Seeded EMG in millivolts: trains of motor-unit potentials plus amplitude-modulated noise.

    Neighboring electrodes hear the same muscles, and no two repetitions are made alike, so the
    gestures overlap as real ones do.

    Parameters
    ----------
    channels : int
        The number of electrodes, evenly spaced around the forearm.
    rate : float
        Samples per second, at least 100.
    seed : int
        The same seed and the same calls give the same samples.

    Attributes
    ----------
    gestures : tuple of str
        The gestures that the arm can make.
    turn : int
        Set it to turn the band around the arm by so many electrodes.

    Examples
    --------
    >>> SimulatedArm(channels=4, rate=1000).record(repetitions=2)
    <Simulated recording 'simulated arm': 4 channels, 24.0 s at 1000 Hz, 6 gestures>
    """

    gestures = tuple(_EFFORTS)

    def __init__(self, channels: int = 4, rate: float = 1000.0, seed: int = 0) -> None:
        self.channels = check_count("channels", channels)
        self.rate = check_number("rate", rate, 100)
        self._random = np.random.default_rng(check_count("seed", seed, 0))
        self._block = round(_BLOCK_SECONDS * self.rate)

        around = np.arange(_MUSCLES)[:, None] / _MUSCLES - np.arange(channels) / channels
        self._pickup = np.exp(1.5 * (np.cos(2 * np.pi * around) - 1))
        time = (np.arange(self._block) - self._block // 2) / self.rate
        widths = self._random.uniform(0.002, 0.005, (_MUSCLES, _UNITS, 1)) + 0.5 / self.rate
        sizes = np.linspace(0.3, 1.0, _UNITS)[:, None]
        self._potentials = sizes * time / widths * np.exp(-((time / widths) ** 2))

        self._gesture, self._force, self.turn = "rest", 1.0, 0
        self._target = self._effort = np.array(_EFFORTS["rest"])
        self._tremor = np.zeros(_MUSCLES)
        self._tail = np.zeros((_MUSCLES, self._block - 1))
        self._ready: Floats = np.empty((0, channels))

    @property
    def gesture(self) -> str:
        """What the arm is doing. Setting it starts a new repetition."""
        return self._gesture

    @gesture.setter
    def gesture(self, name: str) -> None:
        check_option("gesture", name, self.gestures)
        self._gesture = name
        spread = self._random.normal(0, 0.12) + self._random.normal(0, 0.12, _MUSCLES)
        self._target = np.array(_EFFORTS[name]) * np.exp(spread)

    @property
    def effort(self) -> float:
        """How hard a gesture is made: 1 is usual, 0 is no more than rest, and 2 is the most."""
        return self._force

    @effort.setter
    def effort(self, effort: float) -> None:
        self._force = check_number("effort", effort, 0, 2)

    def read(self, count: int) -> Floats:
        """Go on with the present gesture.

        Parameters
        ----------
        count : int
            The number of samples.

        Returns
        -------
        array of shape (count, channels)
            Millivolts.
        """
        missing = check_count("count", count, 0) - len(self._ready)
        blocks = [self._next_block() for _ in range(-(-missing // self._block))]
        samples, self._ready = np.split(np.concatenate([self._ready, *blocks]), [count])
        return samples

    def record(
        self,
        gestures: Sequence[str] | None = None,
        *,
        repetitions: int = 6,
        seconds: float = 2.0,
        efforts: Sequence[float] = (),
    ) -> Recording:
        """Hold each gesture in turn, and repeat the round.

        Parameters
        ----------
        gestures : sequence of str, optional
            Some of :attr:`gestures`; by default all.
        repetitions : int
            The number of rounds.
        seconds : float
            The length of each trial.
        efforts : sequence of float, optional
            The :attr:`effort` of each round, in turn; by default the present one.

        Returns
        -------
        Recording
            Labeled, in millivolts, and without the moves from one gesture to the next.
        """
        names = list(self.gestures if gestures is None else gestures)
        script = names * check_count("repetitions", repetitions)
        count = round(check_positive("seconds", seconds) * self.rate)
        trials, before = [], self.effort
        for at, name in enumerate(script):
            self.gesture = name
            self.effort = efforts[at // len(names) % len(efforts)] if len(efforts) else before
            self.read(round(0.3 * self.rate))  # the hand is on its way
            trials.append(self.read(count))
        self.effort = before
        return Recording(
            np.concatenate(trials),
            self.rate,
            labels=np.repeat(script, count),
            trials=np.repeat(np.arange(len(script)) // len(names), count),
            name="simulated arm",
            unit="mV",
            simulated=True,
        )

    def _next_block(self) -> Floats:
        random, size = self._random, self._block
        target = self._target
        if self._gesture != "rest":
            target = target + (self._force - 1) * (target - np.array(_EFFORTS["rest"]))
        self._effort = self._effort + 0.5 * (target - self._effort)
        self._tremor = 0.9 * self._tremor + random.normal(0, 0.04, _MUSCLES)
        effort = (self._effort * np.exp(self._tremor))[:, None]

        drive = effort - np.linspace(0, 0.7, _UNITS)
        firings_per_second = np.where(drive > 0, 8 + 30 * drive, 0)
        fired = random.random((_MUSCLES, _UNITS, size)) < firings_per_second[..., None] / self.rate
        trains = np.pad(self._tail, ((0, 0), (0, size)))
        for muscle, unit, start in np.argwhere(fired):
            trains[muscle, start : start + size] += self._potentials[muscle, unit]
        self._tail = trains[:, size:]

        muscles = trains[:, :size] + 0.2 * effort * random.standard_normal((_MUSCLES, size))
        heard = muscles.T @ np.roll(self._pickup, self.turn, axis=1)
        return heard + random.normal(0, 0.01, (size, self.channels))
