"""Information-extreme intelligent technology (IEI) for recognizing hand gestures from EMG."""

from typing import TYPE_CHECKING

from ieit._lazy import lazy_exports
from ieit.errors import Canceled, IEITError, IEITWarning

if TYPE_CHECKING:
    from ieit.data.dataset import Dataset
    from ieit.data.library import Library
    from ieit.data.reading import read
    from ieit.data.recording import Recording
    from ieit.estimators.flat import IEIClassifier
    from ieit.estimators.recognizer import GestureRecognizer
    from ieit.estimators.tree import IEITreeClassifier
    from ieit.examples import example
    from ieit.signals.simulation import SimulatedArm
    from ieit.storage.models import load, save
    from ieit.trees.tree import ClassTree

__version__ = "0.1.0"
__all__ = [
    "Canceled",
    "ClassTree",
    "Dataset",
    "GestureRecognizer",
    "IEIClassifier",
    "IEITError",
    "IEITWarning",
    "IEITreeClassifier",
    "Library",
    "Recording",
    "SimulatedArm",
    "example",
    "load",
    "read",
    "save",
]
__getattr__ = lazy_exports(__name__)
