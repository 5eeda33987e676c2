import subprocess
import sys

import numpy as np
import pytest

from ieit import Canceled, Dataset, IEITError, SimulatedArm
from ieit.baselines import MLP, RecurrentNetwork
from ieit.evaluation import compare
from tests.tools import need_package


@pytest.fixture(scope="module")
def data():
    recording = SimulatedArm(rate=400).record(["fist", "open", "rest"], seconds=1.5)
    return Dataset.from_recordings(recording)


@pytest.fixture
def torch():
    need_package("torch")
    import torch

    return torch


def test_the_perceptron_has_the_layers_of_the_thesis(torch, data):
    layers = MLP(400, updates=1).fit(data.windows, data.labels).network_
    sizes = [tuple(layer.weight.shape) for layer in layers if isinstance(layer, torch.nn.Linear)]
    assert sizes == [(128, 4 * 26), (34, 128), (3, 34)]
    assert {layer.p for layer in layers if isinstance(layer, torch.nn.Dropout)} == {0.25}


@pytest.mark.parametrize("network", [MLP, RecurrentNetwork])
def test_fine_tuning_adapts_a_copy_to_a_new_wearer(torch, data, network):
    general = network(400, updates=60).fit(data.windows, data.labels)
    train, test = data.split()
    calibration, later = (np.roll(part.windows, 2, axis=1) for part in (train, test))  # band turned
    before = general.membership(later)
    tuned = general.fine_tuned(calibration, train.labels, updates=80)
    assert general.score(later, test.labels) < 0.7
    assert tuned.score(later, test.labels) > 0.9
    np.testing.assert_array_equal(general.membership(later), before)
    with pytest.raises(IEITError, match="cannot add the gesture 'wave'"):
        general.fine_tuned(calibration[:1], ["wave"])


def test_the_seed_alone_decides_and_the_callers_generator_is_left_alone(torch, data):
    def membership(seed):
        return (
            MLP(400, updates=3, seed=seed).fit(data.windows, data.labels).membership(data.windows)
        )

    state = torch.get_rng_state()
    first = membership(0)
    assert torch.equal(torch.get_rng_state(), state)
    torch.rand(5)
    np.testing.assert_array_equal(membership(0), first)
    assert not np.allclose(membership(1), first)


def test_a_comparison_can_be_canceled_in_the_middle_of_training(torch, data):
    shares = []

    def progress(share):
        shares.append(share)
        if len(shares) == 5:
            raise Canceled

    with pytest.raises(Canceled):
        compare(data, ["mlp"], progress=progress)
    assert 0 < shares[-1] < 0.001


WITHOUT_TORCH = """
import sys

class Hiding:
    def __init__(self, finder):
        self.finder = finder

    def find_spec(self, name, *rest):
        return None if name == "torch" else self.finder.find_spec(name, *rest)

sys.meta_path[:] = map(Hiding, sys.meta_path)

from ieit import Dataset, IEITError, SimulatedArm
from ieit.evaluation import METHODS, compare
from ieit.baselines import MLP

data = Dataset.from_recordings(SimulatedArm(rate=200).record(["fist", "rest"], seconds=1))
print([name for name in METHODS if not METHODS[name].available])
print(compare(data, ["lda"])["lda"].accuracy)
for work in lambda: compare(data, ["lda", "mlp"]), lambda: MLP(200).fit(data.windows, data.labels):
    try:
        work()
    except IEITError as error:
        print(error)
"""


def test_without_torch_the_networks_say_how_to_get_it_and_the_rest_works():
    output = subprocess.check_output([sys.executable, "-c", WITHOUT_TORCH], text=True)
    assert output.splitlines()[:2] == ["['mlp', 'recurrent']", "1.0"]
    assert output.count('pip install ".[deep]"') == 2
