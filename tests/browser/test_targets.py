"""A scripted player at the keyboard, through the simulated arm and the real recognizer."""

import csv
from pathlib import Path

from playwright.sync_api import expect

from tests.browser.driving import write_notebook
from tests.browser.test_live import fill

PLAY = Path(__file__).with_name("player.js").read_text(encoding="utf-8")
GRIPS = {
    "fist": [1, 1, 1, 1, 1],
    "open": [0, 0, 0, 0, 0],
    "pinch": [0.6, 0.6, 0, 0, 0],
    "point": [1, 0, 1, 1, 1],
}


def play(tab, title, picture):
    tab.choose("Test", title)
    fill(tab, {"Repetitions": 1})
    tab.press("Start the test")
    arena = tab.page.locator(".ieit-arena")
    expect(arena).to_have_attribute("data-waiting", "false")
    expect(arena).to_be_focused()
    tab.page.evaluate(f"(grips) => void (globalThis.played = ({PLAY})(grips))", GRIPS)
    expect(arena.locator(".ieit-made")).to_be_visible()
    tab.screenshot(picture)
    between = tab.page.evaluate("played")
    expect(tab.tile("results")).to_contain_text("Throughput")
    tab.screenshot(f"{picture}-results")
    rows = [*csv.DictReader(tab.download("Download the results").read_text("utf-8").splitlines())]
    assert any(row["throughput"] for row in rows)
    return rows, between


def test_a_player_matches_postures_in_voila(tab, voila):
    tab.page.goto(voila.address("live"))
    tab.open_tab("Tests")
    rows, between = play(tab, "Match the posture (TAC)", "targets")
    assert len(rows) == len(GRIPS)
    assert between > 0  # the cursor glides


def test_a_player_hits_targets_in_jupyterlab(tab, lab):
    write_notebook(
        lab.log.parent / "game.ipynb", "from ieit_widgets.dashboards import Live\nLive()"
    )
    tab.open_notebook(lab, "game.ipynb")
    tab.open_tab("Tests")
    rows, between = play(tab, "Hit the target (Fitts)", "lab-targets")
    assert len(rows) == 2
    assert between > 0  # the cursor glides
