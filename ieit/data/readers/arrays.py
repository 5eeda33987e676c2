"""Files of named arrays: NumPy, MATLAB and HDF5. Nothing in them is unpickled."""

import io
import math
import pickletools
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ieit._checks import require
from ieit.data.public import UCI_GRASPS
from ieit.data.readers import cells, limits
from ieit.data.readers.cells import Heading
from ieit.data.readers.matlab import load_variables
from ieit.data.readers.roles import meaning_of_shape
from ieit.data.readers.source import Source
from ieit.data.readers.table import Table, as_labels, column_names
from ieit.data.readers.tabular import from_table, from_trials
from ieit.data.readers.text import adopt, from_vendor
from ieit.data.readers.vendors import vendor_of
from ieit.data.recording import Recording
from ieit.i18n import _

Arrays: TypeAlias = Mapping[str, NDArray[Any]]

_SIGNAL = r"s?emg|emg_?data|data|samples|signals?|windows|x"
_RATE = r"fs|s?rate|sr|s?freq(uency)?|sampl(e|ing)_?(rate|freq(uency)?)"
_CHANNEL_NAMES = r"channels|(ch|channel)_?names"


def read_npy(source: Source) -> Recording:
    source.format = "NumPy"
    return _from_arrays(source, {"data": _npy(source, source.content)})


def read_npz(source: Source) -> Recording:
    source.format = "NumPy"
    with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        limits.check_archive(source.name, archive)
        arrays = {
            name.removesuffix(".npy"): _npy(source, archive.read(name))
            for name in archive.namelist()
        }
    return _from_arrays(source, arrays)


def _npy(source: Source, content: bytes) -> NDArray[Any]:
    file = io.BytesIO(content)
    npy = np.lib.format
    old = npy.read_magic(file) == (1, 0)
    shape, _order, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
    if dtype.hasobject:
        raise source.error(
            _("It holds Python objects, which are unsafe to load. Save plain numbers and text.")
        )
    limits.check_values(source.name, math.prod(shape))
    limits.check_unpacked(source.name, math.prod(shape) * dtype.itemsize)
    return np.load(io.BytesIO(content), allow_pickle=False)


def read_mat(source: Source) -> Recording:
    source.format = "MATLAB"
    if source.content.startswith(b"MATLAB 7.3"):
        return read_hdf5(source)
    return _from_arrays(source, dict(_flattened(load_variables(source.name, source.content))))


def _flattened(variables: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """The fields of structures become ``outer.inner``, and cells of text become arrays."""
    for name, value in variables.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        elif not name.startswith("__"):
            array = np.asarray(value, dtype=object if isinstance(value, list) else None)
            if not array.dtype.hasobject:
                yield prefix + name, array
            elif all(isinstance(item, str) for item in array.flat):
                yield prefix + name, array.astype(str)


def read_hdf5(source: Source) -> Recording:
    h5py = require("h5py", "formats")
    source.format = source.format or "HDF5"
    sets = {}

    def collect(name: str, node: Any) -> None:
        # External and virtual sets would read other files on this computer.
        stored = isinstance(node, h5py.Dataset) and not (node.external or node.is_virtual)
        if stored and node.shape is not None and not node.dtype.hasobject and "#" not in name:
            sets[name] = node

    with h5py.File(io.BytesIO(source.content), "r") as file:
        file.visititems(collect)
        limits.check_values(source.name, sum(node.size for node in sets.values()))
        limits.check_unpacked(source.name, sum(node.nbytes for node in sets.values()))
        for node in sets.values():
            if "pandas_type" in node.parent.attrs and (
                columns := _pandas_columns(node.parent, sets)
            ):
                return _from_columns(source, columns)
        arrays = {name.replace("/", "."): np.squeeze(node[()]) for name, node in sets.items()}
    if source.format == "MATLAB":  # which stores the axes in reverse
        arrays = {name: array.T for name, array in arrays.items()}
    return _from_arrays(source, arrays)


def _pandas_columns(group: Any, sets: Mapping[str, Any]) -> dict[str, NDArray[Any]]:
    """The numeric columns of a data frame, in either of the layouts of ``to_hdf``."""
    prefix = f"{group.name}/".lstrip("/")
    own = {
        name.removeprefix(prefix): node for name, node in sets.items() if name.startswith(prefix)
    }
    blocks = []
    if "table" in own:
        rows = own["table"][()]
        for field in rows.dtype.names[1:]:
            # The names are a pickled list: its strings are picked out, and nothing is built.
            steps = pickletools.genops(bytes(own["table"].attrs[f"{field}_kind"]))
            names = [value for _code, value, _place in steps if isinstance(value, str)]
            blocks.append((names, rows[field].reshape(len(rows), -1)))
    for name, node in own.items():
        if name.endswith("_values") and (items := name.replace("_values", "_items")) in own:
            blocks.append(([item.decode() for item in own[items][()]], node[()]))
    return {
        name: column
        for names, values in blocks
        if values.dtype.kind in "iuf"
        for name, column in zip(names, values.T, strict=True)
    }


def _from_columns(source: Source, columns: Arrays) -> Recording:
    headings = [cells.heading(name) for name in columns]
    table = Table(np.empty((len(next(iter(columns.values()))), len(columns))), headings)
    for position, column in enumerate(columns.values()):
        table.fill(position, column, source.name)
    source.columns = column_names(headings, table.width)
    header = " ".join(columns)
    return from_vendor(source, table, adopt(source, vendor_of(header)), header)


def _from_arrays(source: Source, arrays: Arrays) -> Recording:
    limits.check_values(source.name, sum(array.size for array in arrays.values()))
    rates = [
        float(array.item())
        for name, array in arrays.items()
        if _is_called(name, _RATE) and array.size == 1 and array.dtype.kind in "iuf"
    ]
    rate = next(iter(rates), None)
    if source.options.part is None and (gestures := _matrices_by_gesture(arrays)):
        return _from_gestures(source, gestures, rate)

    parts = [
        name
        for name, array in arrays.items()
        if array.size > 1 and array.ndim <= 3 and (array.dtype.kind in "iuf" or array.dtype.names)
    ]
    unmarked = [name for name in parts if _role(name) in (None, "channels")] or parts
    part = source.part(parts, [name for name in parts if _is_called(name, _SIGNAL)] or unmarked)
    signal = arrays[part]
    if signal.dtype.names:
        return _from_columns(source, {name: signal[name].ravel() for name in signal.dtype.names})
    others = {name: np.squeeze(array) for name, array in arrays.items() if name != part}
    return _from_signal(source, signal.reshape(-1, 1) if signal.ndim == 1 else signal, others, rate)


def _is_called(name: str, pattern: str) -> bool:
    return bool(re.fullmatch(pattern, name.rpartition(".")[2], re.IGNORECASE))


def _role(name: str) -> str | None:
    return "labels" if _is_called(name, "y") else Heading(name.rpartition(".")[2]).role


def _from_signal(
    source: Source, signal: NDArray[Any], others: Arrays, rate: float | None
) -> Recording:
    """A matrix or a stack of trials, with the vectors that describe it."""
    vectors = {name: array for name, array in others.items() if array.ndim == 1}
    marks: dict[str, str] = {}
    for role in ("labels", "trials", "time"):
        given = getattr(source.options, role)
        fitting = [name for name, array in vectors.items() if len(array) in signal.shape[:2]]
        # NinaPro's corrected "restimulus" is preferred to its "stimulus".
        found = [name for name in fitting if _role(name) == role]
        found.sort(key=lambda name: not _is_called(name, "restimulus|rerepetition"))
        if given in fitting or (given is None and found):
            marks[role] = given or found[0]
    lengths = {len(vectors[name]) for name in marks.values()}

    if signal.ndim == 3:
        labels = vectors.get(marks.get("labels", ""))
        if labels is not None and len(labels) != len(signal):
            raise source.ask("labels", _("The labels do not match the trials in number."), [False])
        source.understood["rows"] = "realizations"
        stack = signal.swapaxes(1, 2) if signal.shape[1] < signal.shape[2] else signal
        return from_trials(
            source, stack, None if labels is None else as_labels(labels, source.name), rate
        )

    rows = source.options.rows
    if rows is None and lengths and len(signal) not in lengths:
        rows = "channels"
    elif rows is None and not lengths:
        rows = meaning_of_shape(source, *signal.shape)
    if rows == "channels":
        signal = signal.T
        limits.check_channels(source.name, signal.shape[1])
        source.options = replace(source.options, rows="samples")
    names = [
        as_labels(np.atleast_1d(array), source.name).tolist()
        for name, array in others.items()
        if _is_called(name, _CHANNEL_NAMES) and array.dtype.kind in "US"
    ]
    channels = next((found for found in names if len(found) == signal.shape[1]), None)
    marks = {role: name for role, name in marks.items() if len(vectors[name]) == len(signal)}
    recording = _with_marks(source, signal, channels, marks, vectors, rate)
    if rows:
        source.understood["rows"] = rows
    return recording


def _with_marks(
    source: Source,
    signal: NDArray[Any],
    channels: list[str] | None,
    marks: Mapping[str, str],
    vectors: Arrays,
    rate: float | None,
) -> Recording:
    """Set the vectors beside the matrix as columns of one table."""
    width = signal.shape[1]
    table = Table(np.empty((len(signal), width + len(marks))))
    table.values[:, :width] = signal
    for position, name in enumerate(marks.values(), width):
        table.fill(position, vectors[name], source.name)
    if marks or channels:
        table.headings = [*map(Heading, channels or [""] * width), *map(Heading, marks.values())]
    chosen: dict[str, Any] = dict(marks)
    if channels and source.options.channels is None:
        chosen["channels"] = list(range(width))
    source.options = replace(source.options, **chosen)
    return from_table(source, table, rate)


def _matrices_by_gesture(arrays: Arrays) -> dict[str, list[NDArray[Any]]]:
    """Matrices named like ``fist_ch1``, with a trial in each row, as in the UCI set."""
    found: dict[str, dict[int, NDArray[Any]]] = defaultdict(dict)
    for name, array in arrays.items():
        if (match := re.fullmatch(r"(.+)_ch(\d+)", name)) and array.ndim == 2:
            found[match[1]][int(match[2])] = array
    return {name: [parts[n] for n in sorted(parts)] for name, parts in found.items()}


def _from_gestures(
    source: Source, gestures: Mapping[str, list[NDArray[Any]]], rate: float | None
) -> Recording:
    if set(gestures) == set(UCI_GRASPS):
        source.format, rate = "UCI basic hand movements", rate or 500.0
    stacks = [np.stack(channels, axis=-1) for channels in gestures.values()]
    labels = np.repeat(as_labels(list(gestures), source.name), [len(stack) for stack in stacks])
    return from_trials(source, np.concatenate(stacks), labels, rate)
