"""The most recent samples, in memory of a fixed size."""

import numpy as np

from ieit._types import Floats


class Ring:
    """Samples addressed by their number since the start. The caller does the locking."""

    def __init__(self, capacity: int, channels: int) -> None:
        self.capacity = capacity
        self.written = 0
        self._rows = np.full((capacity, channels), np.nan)

    def append(self, samples: Floats) -> None:
        kept = samples[-self.capacity :]
        self.written += len(samples)
        self._rows[np.arange(self.written - len(kept), self.written) % self.capacity] = kept

    def since(self, start: int) -> Floats:
        """A copy from ``start`` on. What was overwritten is a gap, at most ``capacity`` long."""
        numbers = np.arange(max(start, self.written - 2 * self.capacity), self.written)
        samples = self._rows[numbers % self.capacity]
        samples[numbers < self.written - self.capacity] = np.nan
        return samples
