"""Data sets that are ready to learn from, by name."""

from ieit._checks import check_option
from ieit.data.dataset import Dataset
from ieit.data.public import UCI_PEOPLE, load_sample, load_uci
from ieit.data.simulation import SimulatedArm

EXAMPLES = (
    "sample",
    "sample/rr_s1",
    "sample/mg_s2",
    *(f"uci/{person}" for person in UCI_PEOPLE),
    "simulated",
)


def example(name: str = "sample", *, download: bool = True) -> Dataset:
    """Load a data set that is ready to learn from.

    ``"sample"``
        Rock, paper, scissors, ok and rest on 8 channels, recorded by Marius Guerard: the session
        ``rr_s2``, in windows of half a second. Two more sessions are harder to learn.
    ``"uci/female_1"`` and so on
        The thesis's six grasps on 2 channels (Sapsanis, Tzes and Georgoulas), a trial per window.
    ``"simulated"``
        Six gestures of the simulated arm on 4 channels, in windows of a quarter second.

    Parameters
    ----------
    name : str
        One of the names above.
    download : bool
        Whether a UCI set may be downloaded if it is not on this computer.

    Returns
    -------
    Dataset
        The labeled windows.
    """
    check_option("name", name, EXAMPLES)
    kind, _slash, part = name.partition("/")
    if kind == "sample":
        return Dataset.from_recordings(load_sample(part or "rr_s2"), window=0.5, step=1, skip=1)
    if kind == "uci":
        return Dataset.from_recordings(load_uci(part, download=download), window=None)
    return Dataset.from_recordings(SimulatedArm().record(repetitions=9))
