"""Information-extreme intelligent technology (IEI) for recognizing hand gestures from EMG."""

from typing import TYPE_CHECKING

from ieit._lazy import lazy_exports
from ieit.errors import Canceled, IEITError, IEITWarning

if TYPE_CHECKING:
    from ieit.data.dataset import Dataset
    from ieit.data.library import Library
    from ieit.data.reading import read
    from ieit.data.recording import Recording
    from ieit.signals.simulation import SimulatedArm

__version__ = "0.1.0"
__all__ = [
    "Canceled",
    "Dataset",
    "IEITError",
    "IEITWarning",
    "Library",
    "Recording",
    "SimulatedArm",
    "read",
]
__getattr__ = lazy_exports(__name__)
