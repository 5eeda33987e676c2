"""The visitor's own data, whichever page opened or recorded it."""

from ieit.data.dataset import Dataset
from ieit.data.importing import ImportState
from ieit.data.recording import Recording
from ieit.errors import DataError
from ieit.i18n import _
from ieit.storage.library import Library
from ieit.storage.workspace import Workspace


def own_names() -> list[str]:
    return list(dict.fromkeys(Workspace("data").names() + Workspace("recordings").names()))


def own_data(name: str) -> Dataset:
    """What the visitor has used under this name, or else the library's; a recording is cut."""
    found = Workspace("data").recall(name) or Workspace("recordings").recall(name)
    if isinstance(found := found or Library().load(name), Recording):
        return learnable(found)
    if not isinstance(found, Dataset) or found.repeated_classes != found.classes:
        raise DataError(_("{name} is not data to learn from.").format(name=name))
    return found


def learnable(recording: Recording) -> Dataset:
    return ImportState().with_recording(recording).learnable()


def keep_recording(name: str, recording: Recording) -> None:
    Workspace("data").keep(name, None)  # it was cut from another recording
    Workspace("recordings").keep(name, recording)
