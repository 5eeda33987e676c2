import subprocess
import sys

import pytest

from tests.hardware.isolation import why_impossible
from tests.sources import ROOT
from tests.tools import need_package


def test_lsl_in_a_network_of_its_own():
    need_package("pylsl")
    if reason := why_impossible():
        pytest.skip(f"LSL is tried only in a network namespace with loopback alone: {reason}")
    cases = [sys.executable, "-m", "pytest", "-q", "tests/hardware/lsl_cases.py"]
    command = [sys.executable, "-m", "tests.hardware.isolation", *cases]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "skipped" not in done.stdout
