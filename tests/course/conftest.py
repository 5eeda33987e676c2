import pytest

from tests.tools import need_package


@pytest.fixture(autouse=True)
def sample_and_own_folder(tmp_path, monkeypatch):
    need_package("geomstats")
    monkeypatch.chdir(tmp_path)
