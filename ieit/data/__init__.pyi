from .dataset import Dataset as Dataset
from .exporting import export as export
from .grabmyo import load_grabmyo as load_grabmyo
from .public import (
    SAMPLE_SESSIONS as SAMPLE_SESSIONS,
    UCI_PEOPLE as UCI_PEOPLE,
    load_sample as load_sample,
    load_uci as load_uci,
)
from .readers.doubts import AmbiguousFileError as AmbiguousFileError
from .readers.formats.signals import GRABMYO_GESTURES as GRABMYO_GESTURES
from .reading import Preview as Preview, preview as preview, read as read
from .realizations import Realizations as Realizations, as_dataset as as_dataset
from .recording import Recording as Recording
from .recording_file import RecordingWriter as RecordingWriter, read_recording as read_recording
