"""What happens to a realization before the tolerances: time step, quantization, axes."""

from dataclasses import dataclass

import numpy as np

from ieit._checks import check_count, check_number, check_option, check_shapes
from ieit._types import Floats, Ints
from ieit.core.axes import project

QUANTIZERS = ("threshold", "round")


@dataclass(frozen=True, eq=False)
class Transform:
    """Keep every ``tau``-th feature, quantize at level ``q``, then project on ``axes``.

    Quantizing takes ``offset`` off first. Then ``"threshold"`` zeroes what is smaller than ``q``,
    which gives the sparse matrix, and ``"round"`` rounds to steps of ``q``.
    """

    n_features: int
    tau: float = 1.0
    q: float = 0.0
    quantizer: str = "threshold"
    offset: float = 0.0
    axes: Floats | None = None

    def __post_init__(self) -> None:
        check_count("n_features", self.n_features)
        check_number("tau", self.tau, 1)
        check_number("q", self.q, 0)
        check_option("quantizer", self.quantizer, QUANTIZERS)
        if self.axes is not None:
            check_shapes(axes=(self.axes, (len(self.kept), None)))

    @property
    def kept(self) -> Ints:
        """The indices of the features that the time step keeps."""
        return np.arange(0, self.n_features, self.tau).astype(np.int64).clip(0, self.n_features - 1)

    @property
    def n_outputs(self) -> int:
        return len(self.kept) if self.axes is None else self.axes.shape[1]

    def __call__(self, rows: Floats) -> Floats:
        rows = self.quantized(rows)
        return rows if self.axes is None else project(rows, self.axes)

    def quantized(self, rows: Floats) -> Floats:
        """The rows after the time step and quantization, before any axes."""
        if self.tau != 1:
            rows = rows.take(self.kept, axis=1)
        if self.q:
            rows = rows - self.offset
            if self.quantizer == "threshold":
                rows = rows * (np.abs(rows) >= self.q)
            else:
                rows = np.rint(rows / self.q) * self.q
        return rows
