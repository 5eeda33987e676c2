"""Binary formats that describe themselves: WAV, EDF and BDF, WFDB, and images."""

import io
import re
import tempfile
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ieit._checks import require
from ieit.data.readers import cells, limits
from ieit.data.readers.source import Source
from ieit.data.readers.table import as_labels, column_names
from ieit.data.readers.tabular import from_channels, from_trials
from ieit.data.recording import Recording
from ieit.i18n import _

#: EDF annotations for samples that are not signal. EEG tools skip what starts with "BAD".
EDF_GAP, EDF_PADDING = "BAD_gap", "BAD_padding"

GRABMYO_GESTURES = (
    "lateral prehension",
    "thumb adduction",
    "thumb and little finger opposition",
    "thumb and index finger opposition",
    "thumb and index finger extension",
    "thumb and little finger extension",
    "index and middle finger extension",
    "little finger extension",
    "index finger extension",
    "thumb extension",
    "wrist extension",
    "wrist flexion",
    "forearm supination",
    "forearm pronation",
    "hand open",
    "hand close",
    "rest",
)
_GRABMYO_RECORD = re.compile(r"session(\d)_participant(\d+)_gesture([1-9]|1[0-7])_trial(\d+)")


def read_wav(source: Source) -> Recording:
    from scipy.io import wavfile

    source.format = "WAV"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", wavfile.WavFileWarning)  # recorders add odd chunks
        rate, samples = wavfile.read(io.BytesIO(source.content))
    start = source.content.find(b"data") + 8
    if int.from_bytes(source.content[start - 4 : start], "little") > len(source.content) - start:
        source.note(_("The file is cut short; what it holds was read."))
    limits.check_values(source.name, samples.size)
    return from_channels(source, samples[:, None] if samples.ndim == 1 else samples, None, rate)


def read_edf(source: Source) -> Recording:
    import edfio

    is_bdf = source.content.startswith(b"\xffBIOSEMI")
    source.format = "BDF" if is_bdf else "EDF"
    limits.check_values(source.name, len(source.content) // (3 if is_bdf else 2))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        read: Any = edfio.read_bdf if is_bdf else edfio.read_edf
        file = read(source.content, header_encoding="latin-1")
    if any("ncomplete" in str(warning.message) for warning in caught):
        source.note(_("The file is cut short; what it holds was read."))

    signals = file.signals
    source.columns = column_names([cells.Heading(s.label) for s in signals], len(signals))
    likely = [n for n, signal in enumerate(signals) if signal.label.lower() != "status"]
    emg = [n for n in likely if "emg" in signals[n].label.lower()]
    if len({signals[n].sampling_frequency for n in likely}) > 1:
        fastest = max(signals[n].sampling_frequency for n in emg or likely)
        likely = [n for n in emg or likely if signals[n].sampling_frequency == fastest]
        if source.options.channels is None:
            source.note(_("Only the channels at {rate:g} Hz were read.").format(rate=fastest))
    chosen = [signals[n] for n in source.channels(likely)]
    if len({signal.sampling_frequency for signal in chosen}) > 1:
        cause = _("The channels were sampled at different rates; choose some that share one.")
        raise source.ask("channels", cause)
    units = {signal.physical_dimension for signal in chosen}
    rate = chosen[0].sampling_frequency
    recording = Recording(
        np.column_stack([signal.data for signal in chosen]),
        source.rate(float(f"{rate:.7g}")),
        source.understood["channels"],
        name=source.stem,
        unit=units.pop() if len(units) == 1 else "",
        simulated="simulated" in file.local_recording_identification.split(),
    )
    if not len(recording):
        raise source.error(_("The file holds no samples."))
    return _annotated(source, recording, file.annotations, rate)


def _annotated(
    source: Source, recording: Recording, annotations: Sequence[Any], rate: float
) -> Recording:
    """Each annotation that lasts some time labels one trial."""
    samples = recording.samples
    trials = np.zeros(len(samples), dtype=np.int64)
    words, length = [""], len(samples)
    for onset, duration, text in annotations:
        start, stop = (max(0, round(time * rate)) for time in (onset, onset + (duration or 0)))
        if text == EDF_PADDING:
            length = min(length, start)
        elif text == EDF_GAP:
            samples[start:stop] = np.nan
        elif stop > start and source.options.labels is not False:
            trials[start:stop] = len(words)
            words.append(text)
    if len(words) == 1:
        return replace(recording, samples=samples[:length])
    labels = as_labels(words, source.name)[trials[:length]]
    return replace(recording, samples=samples[:length], labels=labels, trials=trials[:length])


def read_wfdb(source: Source) -> Recording:
    wfdb = require("wfdb", "formats")
    source.format = "WFDB"
    # wfdb reads only from a folder. It gets a private one, with just this record's files.
    with tempfile.TemporaryDirectory() as folder:
        record = Path(folder, "record")
        record.with_suffix(".hea").write_bytes(source.content)
        header = wfdb.rdheader(str(record))
        if isinstance(header, wfdb.MultiRecord):
            raise source.error(_("This record has several segments; open one of them."))
        limits.check_values(source.name, (header.sig_len or 0) * header.n_sig)
        for name in set(header.file_name):
            content = source.sibling(name) if re.fullmatch(r"\w[\w.-]*", name) else None
            if content is None:
                cause = _("The header is here, but its signal file {name} is missing.")
                raise source.error(cause.format(name=name))
            Path(folder, name).write_bytes(content)
        signals = wfdb.rdrecord(str(record))

    names = column_names([cells.Heading(name or "") for name in signals.sig_name], signals.n_sig)
    grabmyo = _GRABMYO_RECORD.fullmatch(source.stem)
    used = [n for n, name in enumerate(names) if not (grabmyo and re.fullmatch(r"U\d", name))]
    unit = signals.units[0] if len(set(signals.units)) == 1 else ""
    recording = from_channels(source, signals.p_signal, names, signals.fs, unit, used)
    if not grabmyo:
        return recording
    source.format = "GRABMyo"
    session, person, gesture, trial = map(int, grabmyo.groups())
    marks: dict[str, Any] = {"labels": GRABMYO_GESTURES[gesture - 1], "trials": trial}
    return replace(recording, person=f"participant{person}", sitting=f"session{session}", **marks)


def read_image(source: Source) -> Recording:
    """Each row of brightness is a realization of the class that the file is named after."""
    from PIL import Image

    source.format = "image"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", Image.DecompressionBombWarning)
        image = Image.open(io.BytesIO(source.content), formats=("BMP", "PNG"))
    with image:
        limits.check_values(source.name, image.width * image.height)
        pixels = np.asarray(image if image.mode.startswith("I") else image.convert("L"))
    labels = np.repeat(as_labels([source.stem], source.name), len(pixels))
    # An image has no time, so its rate is one sample per pixel.
    return from_trials(source, pixels[:, :, np.newaxis], labels, 1.0, "brightness")
