from playwright.sync_api import expect

from tests.browser.driving import write_notebook

BREAK_A_LEAD = """
arm = live.setup.device.arm
arm.read = lambda count, read=arm.read: read(count) * [1, 1, 0, 1]
"""


def test_a_turned_band_and_a_dead_lead(tab, lab):
    write_notebook(
        lab.log.parent / "day.ipynb",
        "from ieit_widgets.dashboards import Live\nlive = Live()\nlive",
        "live.setup.device.arm.turn = 1\nprint('turned')",
        BREAK_A_LEAD + "print('broken')",
    )
    tab.open_notebook(lab, "day.ipynb")
    expect(tab.run_cell(1)).to_have_text("turned")
    tab.open_tab("Another day")
    tab.press("Put it on again")
    expect(tab.tile("adapting")).to_contain_text("turned by one electrode")
    tab.screenshot("lab-another-day")

    expect(tab.run_cell(2)).to_have_text("broken")
    tab.open_tab("Recognize")
    expect(tab.tile("gesture")).to_contain_text("ch3: the signal is flat")
    tab.screenshot("lab-fault")
    tab.press("Go on without ch3")
    expect(tab.tile("gesture").get_by_role("status")).to_have_text("rest")
