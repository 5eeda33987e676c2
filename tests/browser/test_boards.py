from playwright.sync_api import expect

from tests.browser.test_live import fill
from tests.hardware.vendors import Cyton
from tests.tools import need_package


def test_a_board_is_detected_and_another_comes_through_brainflow(tab, voila, tmp_path):
    tab.page.goto(voila.address("live"))
    tab.choose("Source", "A board on a serial port")
    with Cyton(tmp_path, channels=16) as board:
        fill(tab, {"Port": board.port})
        tab.press("Detect")
        found = "Found Cyton + Daisy ('cyton') at 115200 baud: 16 channels at 125 Hz."
        expect(tab.page.get_by_text(found)).to_be_visible()
        expect(tab.tile("traces")).to_contain_text(board.port)
        tab.screenshot("live-detected")
        assert not tab.scrolls_sideways()

        need_package("brainflow")
        tab.choose("Source", "A board through BrainFlow")
        tab.choose("Channels", "4")
        tab.press("Connect")
        expect(tab.tile("traces")).to_contain_text("brainflow:synthetic")
        tab.screenshot("live-brainflow")
