"""Which reader a file gets."""

from collections.abc import Callable
from pathlib import PurePosixPath

from ieit.data.readers import arrays, signals, text
from ieit.data.readers.source import Source
from ieit.data.recording import Recording
from ieit.errors import IEITError
from ieit.i18n import _

READERS: dict[str, Callable[[Source], Recording]] = {
    **dict.fromkeys((".csv", ".tsv", ".txt", ".log", ".dat", ".asc", ".prn"), text.read_text),
    **dict.fromkeys((".xlsx", ".xlsm"), text.read_xlsx),
    **dict.fromkeys((".edf", ".bdf"), signals.read_edf),
    **dict.fromkeys((".bmp", ".png"), signals.read_image),
    **dict.fromkeys((".h5", ".hdf5"), arrays.read_hdf5),
    ".wav": signals.read_wav,
    ".hea": signals.read_wfdb,
    ".mat": arrays.read_mat,
    ".npy": arrays.read_npy,
    ".npz": arrays.read_npz,
}
# What a file starts with counts for more than what it is called.
_SIGNATURES = {
    b"RIFF": ".wav",
    b"\x89PNG": ".png",
    b"\x89HDF": ".h5",
    b"\x93NUMPY": ".npy",
    b"MATLAB 5.0 MAT": ".mat",
    b"MATLAB 7.3 MAT": ".mat",
    b"\xffBIOSEMI": ".bdf",
}


def suffix_of(name: str) -> str:
    return PurePosixPath(name).suffix.lower()


def read_source(source: Source) -> Recording:
    content = source.content
    if not content:
        raise source.error(_("The file is empty."))
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise source.error(_("This is an old or locked Excel file. Save it as .xlsx or .csv."))
    signed = (suffix for start, suffix in _SIGNATURES.items() if content.startswith(start))
    suffix = next(signed, suffix_of(source.name))
    if content.startswith(b"PK\3\4") and suffix != ".npz":
        suffix = ".xlsx"
    try:
        return READERS.get(suffix, text.read_text)(source)
    except IEITError:
        raise
    except Exception as error:  # each library has its own many ways to refuse a damaged file
        raise source.error(
            _("The file is damaged, or is not {format} ({reason}).").format(
                format=source.format, reason=str(error)[:200] or type(error).__name__
            )
        ) from error
