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
