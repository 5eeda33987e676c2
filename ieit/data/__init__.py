"""Recordings, data sets, file readers, public sets and the local library."""

from typing import TYPE_CHECKING

from ieit._lazy import lazy_exports

if TYPE_CHECKING:
    from ieit.data.dataset import Dataset
    from ieit.data.public import SAMPLE_SITTINGS, UCI_PEOPLE, load_sample, load_uci
    from ieit.data.recording import Recording
    from ieit.data.recording_file import RecordingWriter, read_recording

__all__ = [
    "SAMPLE_SITTINGS",
    "UCI_PEOPLE",
    "Dataset",
    "Recording",
    "RecordingWriter",
    "load_sample",
    "load_uci",
    "read_recording",
]
__getattr__ = lazy_exports(__name__)
