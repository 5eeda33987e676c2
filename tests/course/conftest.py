import pytest

from tests.tools import need_package


@pytest.fixture(autouse=True)
def sample_and_own_folder(tmp_path, monkeypatch):
    need_package("geomstats")
    monkeypatch.setenv("IEIT_LANGUAGE", "en")  # so that a lab's own choice is undone afterward
    monkeypatch.chdir(tmp_path)
