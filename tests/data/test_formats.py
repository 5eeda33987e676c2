"""Real files, binary formats, limits and wrong arguments."""

import io
import pickle
import zipfile
from datetime import datetime, timedelta
from pathlib import Path

import edfio
import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from scipy.io import savemat, wavfile

import ieit
from ieit.data import AmbiguousFileError, Realizations, export, preview
from ieit.data.readers import limits
from ieit.errors import FileError, ParameterError
from tests.data.questions import question
from tests.tools import need_package

STORED = Path(__file__).with_name("stored")
SIGNAL = np.random.default_rng(0).normal(size=(300, 3)).round(4)
GESTURES = np.repeat(["спокій", "кулак", "=1+1"], 100)


@pytest.mark.parametrize(
    ("name", "shape", "rate", "trials"),
    [
        ("arduino-labeled-lines.txt", (22278, 1), None, 1),
        ("arduino-coarse-timestamps.csv", (520, 1), pytest.approx(17.9, abs=0.1), 1),
        ("uneven-time-column.txt", (6000, 2), pytest.approx(4923, abs=1), 1),
        ("time-channels-class.txt", (7999, 8), 1000, 4),
        ("trial-rows-decimal-comma.txt", (30 * 3000, 1), None, 30),
        ("opensignals.txt", (24150, 1), 1000, 1),
        ("openbci-gui-v6.txt", (3000, 8), 250, 1),
        ("delsys-trigno.csv", (2519, 2), 1259.259, 1),
        ("spikerbox.wav", (70144, 1), 44100, 1),
        ("bids-example.edf", (1000, 32), 2000, 1),
    ],
)
def test_real_files(real_data, name, shape, rate, trials):
    seen = preview(real_data / "formats" / name)
    assert seen.recording.samples.shape == shape
    assert np.isfinite(seen.recording.samples).all()
    assert seen.arguments["rate"] == rate
    assert len(seen.recording.segments()) == trials
    again = preview(real_data / "formats" / name, **seen.arguments)
    assert_array_equal(again.recording.samples, seen.recording.samples)


def test_a_real_header_without_its_signal(real_data):
    need_package("wfdb")
    with pytest.raises(FileError, match=r"trial1\.dat is missing"):
        ieit.read(real_data / "formats" / "session1_participant1_gesture1_trial1.hea")


def test_xlsx_with_a_title_clock_times_and_several_sheets(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the day"])
    sheet = book.create_sheet("left")
    sheet.append(["Lab 3"])
    sheet.append(["Час", "a", "b", "c", "Жест"])
    for index, (row, gesture) in enumerate(zip(SIGNAL.tolist(), GESTURES.tolist(), strict=True)):
        moment = datetime(2025, 3, 1, 12) + timedelta(milliseconds=4 * index)
        sheet.append([moment, str(row[0]).replace(".", ","), *row[1:], gesture])
        sheet.cell(sheet.max_row, 5).data_type = "s"
    book.save(tmp_path / "lab.xlsx")
    recording = ieit.read(tmp_path / "lab.xlsx")
    assert_array_equal(recording.samples, SIGNAL)
    assert_array_equal(recording.labels, GESTURES)
    assert recording.rate == 250

    book.copy_worksheet(sheet).title = "right"
    book.save(tmp_path / "lab.xlsx")
    assert question(tmp_path / "lab.xlsx").choices == (
        "left",
        "right",
    )
    assert len(ieit.read(tmp_path / "lab.xlsx", part="right")) == 300


def test_wav_under_any_name(tmp_path):
    counts = (SIGNAL * 1000).astype(np.int16)
    wavfile.write(tmp_path / "arm.txt", 8000, counts)
    recording = ieit.read(tmp_path / "arm.txt", channels=["ch3", 0])
    assert_array_equal(recording.samples, counts[:, [2, 0]])
    assert recording.rate == 8000


def test_bdf_keeps_the_emg_among_slower_channels(tmp_path):
    signals = [
        edfio.BdfSignal(SIGNAL[:, 0], 100, label="EMG left"),
        edfio.BdfSignal(SIGNAL[:30, 1], 10, label="Force"),
        edfio.BdfSignal(SIGNAL[:, 2], 100, label="Status"),
    ]
    edfio.Bdf(signals).write(tmp_path / "arm.bdf")
    with pytest.warns(ieit.IEITWarning, match="100 Hz"):
        assert_allclose(ieit.read(tmp_path / "arm.bdf").samples, SIGNAL[:, :1], atol=1e-5)
    assert ieit.read(tmp_path / "arm.bdf", channels=["Force"]).rate == 10
    with pytest.raises(AmbiguousFileError, match="different rates"):
        ieit.read(tmp_path / "arm.bdf", channels=[0, 1])


def save_arrays(path, **arrays):
    if path.suffix == ".mat":
        savemat(path, arrays, do_compression=True)
    elif path.suffix == ".npz":
        np.savez_compressed(path, **arrays)
    else:
        need_package("h5py")
        import h5py

        with h5py.File(path, "w") as file:
            for name, array in arrays.items():
                is_text = np.asarray(array).dtype.kind == "U"
                file[name] = np.char.encode(array, "utf-8") if is_text else array
    return path


@pytest.mark.parametrize("suffix", [".mat", ".npz", ".h5"])
@pytest.mark.parametrize("signal", [SIGNAL, SIGNAL.T], ids=["tall", "wide"])
def test_named_arrays(tmp_path, suffix, signal):
    arrays = {"emg": signal, "acc": SIGNAL * 2, "labels": GESTURES, "Fs": 200}
    path = save_arrays(tmp_path / f"arm{suffix}", channels=["x", "time", "z"], **arrays)
    seen = preview(path)
    for recording in (seen.recording, ieit.read(path, **seen.arguments)):
        assert_array_equal(recording.samples, signal if len(signal) > 3 else signal.T)
        assert_array_equal(recording.labels, GESTURES)
        assert (recording.rate, recording.channels) == (200, ("x", "time", "z"))


def test_a_matlab_structure_with_ninapro_names(tmp_path):
    classes = np.repeat([0, 1, 2], 100)
    fields = {"emg": SIGNAL, "stimulus": classes * 0, "restimulus": classes, "frequency": 100}
    recording = ieit.read(save_arrays(tmp_path / "s1.mat", s=fields))
    assert (recording.classes, recording.rate) == (("0", "1", "2"), 100)


def test_matlab_7_3_stores_its_axes_in_reverse(tmp_path):
    need_package("h5py")
    import h5py

    with h5py.File(tmp_path / "big.mat", "w", userblock_size=512) as file:
        file["emg"], file["fs"] = SIGNAL.T, [[500.0]]
    with (tmp_path / "big.mat").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    assert_array_equal(ieit.read(tmp_path / "big.mat").samples, SIGNAL)


def test_a_matlab_element_of_a_wrong_type_is_refused(tmp_path):
    savemat(path := tmp_path / "arm.mat", {"emg": SIGNAL})
    content = bytearray(path.read_bytes())
    content[content.index(SIGNAL[0, 0].tobytes()) - 8] = 200
    path.write_bytes(content)
    with pytest.raises(FileError, match="damaged"):
        ieit.read(path, 100)


def test_several_matrices_need_a_choice(tmp_path):
    path = save_arrays(tmp_path / "arm.npz", left=SIGNAL, right=-SIGNAL)
    error = question(path, 100)
    assert (error.argument, error.choices) == ("part", ("left", "right", "left+right"))
    assert pickle.loads(pickle.dumps(error)).choices == error.choices
    assert_array_equal(ieit.read(path, 100, part="right").samples, -SIGNAL)


def test_npy_and_stacks_of_trials(tmp_path):
    np.save(tmp_path / "one.npy", SIGNAL[:, 0])
    assert ieit.read(tmp_path / "one.npy", 100).samples.shape == (300, 1)
    stack = SIGNAL.reshape(6, 50, 3).swapaxes(1, 2)
    seen = preview(save_arrays(tmp_path / "set.npz", X=stack, y=[1, 2] * 3), 100)
    assert isinstance(seen.recording, Realizations)
    assert_array_equal(ieit.data.as_dataset(seen.recording).windows, stack)
    assert len(ieit.read(tmp_path / "set.npz", 100, channels=["ch2"]).channels) == 1


@pytest.mark.parametrize("layout", ["table", "fixed"])
def test_putemg_as_pandas_writes_it(layout):
    need_package("h5py")
    recording = ieit.read(STORED / f"putemg-{layout}.hdf5")
    assert (recording.channels, recording.rate) == (("EMG_1", "EMG_2"), 5120)
    assert recording.samples[:2].tolist() == [[0, 0], [7, -3]]
    assert [part.label for part in recording.segments()] == ["", "idle", "fist"]


@pytest.mark.parametrize(("suffix", "mode"), [(".bmp", "L"), (".bmp", "RGB"), (".png", "RGBA")])
def test_an_image_is_a_class_and_its_rows_are_realizations(tmp_path, suffix, mode):
    pixels = np.random.default_rng(0).integers(0, 256, (10, 40), dtype=np.uint8)
    Image.fromarray(pixels).convert(mode).save(tmp_path / f"ліс{suffix}")
    data = ieit.data.as_dataset(ieit.read(tmp_path / f"ліс{suffix}"))
    assert_array_equal(data.windows[:, 0], pixels)
    assert data.classes == ("ліс",)


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


@pytest.mark.parametrize(("suffix", "save"), [(".npy", np.save), (".npz", np.savez)])
def test_nothing_is_unpickled(tmp_path, suffix, save):
    save(tmp_path / f"arm{suffix}", np.array([Trap(tmp_path / "ran")]))
    with pytest.raises(FileError, match="Python objects"):
        ieit.read(tmp_path / f"arm{suffix}", 100)
    assert not (tmp_path / "ran").exists()


def test_hdf5_cannot_point_at_other_files(tmp_path):
    need_package("h5py")
    import h5py

    (tmp_path / "other").write_bytes(bytes(range(100)))
    with h5py.File(tmp_path / "arm.h5", "w") as file:
        file.create_dataset("emg", (100,), "u1", external=[(str(tmp_path / "other"), 0, 100)])
    with pytest.raises(FileError, match="no table"):
        ieit.read(tmp_path / "arm.h5", 100)


@pytest.mark.parametrize(
    "suffix", [".xlsx", ".wav", ".edf", ".mat", ".npy", ".npz", ".png", ".zip", ".csv"]
)
@pytest.mark.parametrize("content", [b"", bytes(range(256)) * 4], ids=["empty", "noise"])
def test_a_damaged_file_is_named_without_its_folder(tmp_path, suffix, content):
    (tmp_path / f"arm{suffix}").write_bytes(content)
    with pytest.raises(FileError, match=f"arm{suffix}") as caught:
        ieit.read(tmp_path / f"arm{suffix}", 100)
    assert str(tmp_path) not in str(caught.value)


@pytest.mark.parametrize(
    ("limit", "name", "words"),
    [
        ("FILE_BYTES", "arm.csv", "bytes"),
        ("VALUES", "arm.csv", "values"),
        ("VALUES", "arm.npz", "values"),
        ("CHANNELS", "arm.csv", "channels"),
        ("LABEL_LENGTH", "arm.csv", "characters in a label"),
        ("UNPACKED_BYTES", "arm.mat", "bytes when unpacked"),
        ("UNPACKED_BYTES", "arm.npz", "bytes when unpacked"),
        ("UNPACKED_BYTES", "arm.zip", "bytes when unpacked"),
        ("FILES", "arm.zip", "files"),
    ],
)
def test_limits(tmp_path, monkeypatch, limit, name, words):
    export(ieit.Recording(SIGNAL, 100, labels=GESTURES), tmp_path / "arm.csv")
    save_arrays(tmp_path / "arm.mat", emg=SIGNAL)
    save_arrays(tmp_path / "arm.npz", emg=SIGNAL)
    with zipfile.ZipFile(tmp_path / "arm.zip", "w") as archive:
        for gesture in "abc":
            archive.write(tmp_path / "arm.csv", f"{gesture}.csv")
    assert len(ieit.read(tmp_path / name, 100))
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(FileError, match=f"too large: [0-9,]+ {words}, and the limit is 2"):
        ieit.read(tmp_path / name, 100)


def test_a_stated_size_is_refused_before_memory_is_taken(tmp_path):
    header = io.BytesIO()
    about = {"descr": "<f8", "fortran_order": False, "shape": (10**12, 8)}
    np.lib.format.write_array_header_1_0(header, about)
    (tmp_path / "arm.npy").write_bytes(header.getvalue())
    with pytest.raises(FileError, match="too large"):
        ieit.read(tmp_path / "arm.npy", 100)


@pytest.mark.parametrize(
    "arguments",
    [
        {"rate": 0},
        {"rate": "fast"},
        {"rows": "x"},
        {"channels": "a"},
        {"channels": []},
        {"colour": 1},
    ],
)
def test_wrong_arguments(tmp_path, arguments):
    with pytest.raises(ParameterError, match=next(iter(arguments))):
        preview(tmp_path / "arm.csv", **arguments)


def test_wrong_paths(tmp_path):
    with pytest.raises(FileError, match=r"absent\.csv"):
        ieit.read(tmp_path / "absent.csv")
    for path in (None, "", [], b"1,2\n3,4"):
        with pytest.raises(ParameterError, match="path"):
            ieit.read(path)
