"""Making inputs for the readers, and catching what they ask."""

import numpy as np
import pytest

import ieit
from ieit.data import AmbiguousFileError


def question(path, *args, **arguments):
    """What ``read`` asks; it must name the file and the argument."""
    with pytest.raises(AmbiguousFileError) as caught:
        ieit.read(path, *args, **arguments)
    assert f"{caught.value.argument}=" in str(caught.value)
    assert path.name in str(caught.value)
    return caught.value


def table(*columns, header=None, delimiter=","):
    lines = [delimiter.join(map(str, row)) for row in zip(*columns, strict=True)]
    return "\n".join([header] * bool(header) + lines) + "\n"


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def noise(*shape, seed=0):
    return np.random.default_rng(seed).normal(0, 10, shape).round(2)


def trial_labels(recording):
    return [part.label for part in recording.segments()]
