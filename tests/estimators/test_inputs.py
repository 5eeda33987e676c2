from dataclasses import replace

import numpy as np
import pytest

import ieit
from ieit import IEITError, IEITWarning, SimulatedArm
from ieit.storage.models import dumps, loads

NAMES = ["flexor", "extensor", "radial", "ulnar"]
SAMPLES = np.arange(8.0).reshape(2, 4)


@pytest.fixture(scope="module")
def model():
    recording = replace(SimulatedArm().record(["rest", "fist"], repetitions=3), channels=NAMES)
    return loads(dumps(ieit.train(recording).model))


def test_training_notes_the_channels_and_the_unit(model):
    assert (model.channels_, model.unit_) == (tuple(NAMES), "mV")
    assert model.match(NAMES, "mV").notes == model.match(4).notes == ()


@pytest.mark.parametrize(("unit", "scale"), [("µV", 1e-3), ("uV", 1e-3), ("volts", 1e3), ("", 1)])
def test_channels_are_taken_by_name_and_volts_converted(model, unit, scale):
    match = model.match([*(name.upper() for name in NAMES[::-1]), "spare"], unit)
    assert match(np.c_[SAMPLES[:, ::-1], [9, 9]]) == pytest.approx(SAMPLES * scale)


@pytest.mark.parametrize(
    ("channels", "unit", "doubt"), [(NAMES, "counts", "cannot be converted"), ("abcd", "", "order")]
)
def test_what_cannot_be_settled_is_said(model, channels, unit, doubt):
    with pytest.warns(IEITWarning, match=doubt):
        assert np.array_equal(model.match(list(channels), unit)(SAMPLES), SAMPLES)


@pytest.mark.parametrize(
    ("channels", "reason"),
    [(NAMES[:3], "takes 4 channels"), (["extensor", "flexor", "a", "b"], "changed places")],
)
def test_what_cannot_be_right_is_refused(model, channels, reason):
    with pytest.raises(IEITError, match=reason):
        model.match(channels)
