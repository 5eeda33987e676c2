"""Recordings, data sets, file readers, public sets and the local library."""

from typing import TYPE_CHECKING

from ieit._lazy import lazy_exports

if TYPE_CHECKING:
    from ieit.data.dataset import Dataset
    from ieit.data.exporting import export
    from ieit.data.grabmyo import load_grabmyo
    from ieit.data.library import Item, Library
    from ieit.data.public import SAMPLE_SITTINGS, UCI_PEOPLE, load_sample, load_uci
    from ieit.data.readers.signals import GRABMYO_GESTURES
    from ieit.data.readers.source import AmbiguousFileError
    from ieit.data.reading import Preview, preview, read
    from ieit.data.realizations import Realizations, as_dataset
    from ieit.data.recording import Recording
    from ieit.data.recording_file import RecordingWriter, read_recording

__all__ = [
    "GRABMYO_GESTURES",
    "SAMPLE_SITTINGS",
    "UCI_PEOPLE",
    "AmbiguousFileError",
    "Dataset",
    "Item",
    "Library",
    "Preview",
    "Realizations",
    "Recording",
    "RecordingWriter",
    "as_dataset",
    "export",
    "load_grabmyo",
    "load_sample",
    "load_uci",
    "preview",
    "read",
    "read_recording",
]
__getattr__ = lazy_exports(__name__)
