"""Sharing one progress report among stages of work."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

from ieit._types import Progress


def stages(progress: Progress | None, weights: Sequence[float]) -> list[Progress]:
    """A report for each stage; each runs from 0 to 1 and moves ``progress`` by its weight."""
    total = sum(weights)

    def stage(start: float, stop: float) -> Progress:
        def report(share: float) -> None:
            if progress is not None:
                progress((start + share * (stop - start)) / total)

        return report

    return [stage(start, stop) for start, stop in pairwise([0, *accumulate(weights)])]


def unwatched(_share: float) -> None:
    """A progress callback that does nothing."""
