import pytest

import ieit


@pytest.fixture(scope="session")
def model():
    recording = ieit.SimulatedArm(seed=1).record(["rest", "fist", "open"], repetitions=8)
    data = ieit.Dataset.from_recordings(recording)
    return ieit.GestureRecognizer(rate=data.rate).fit(data.windows, data.labels)
