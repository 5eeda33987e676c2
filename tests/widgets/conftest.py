import pytest

from ieit_widgets.dashboards.live import Live


@pytest.fixture
def live(tmp_path, monkeypatch):
    monkeypatch.setenv("IEIT_LIBRARY", str(tmp_path / "library"))
    page = Live()
    yield page
    page.close()
