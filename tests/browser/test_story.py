from playwright.sync_api import expect

from ieit.grips import Grips
from ieit.server.site import write_site
from ieit.story.worked import WorkedExample


def test_the_story_works_from_a_disk_on_a_phone(tab, tmp_path):
    page, example = tab.page, WorkedExample.load()
    page.set_viewport_size({"width": 390, "height": 800})
    page.emulate_media(reduced_motion="reduce")
    page.goto(write_site(tmp_path).as_uri())
    assert not tab.scrolls_sideways()

    page.locator("#tolerance").get_by_role("slider").press("End")
    expect(page.locator("#tolerance figcaption")).to_contain_text("0 of 32")

    decision, bends = page.locator("#decision"), Grips()[example.taught[1]]
    for gesture, answer in ((example.taught[1], "Recognized"), (example.untaught, "Unknown")):
        decision.get_by_role("button", name=gesture).click()
        expect(decision.locator('[data-part="answer"]')).to_contain_text(answer)
        hand = decision.locator('[data-part="hand"] svg')
        expect(hand).to_have_attribute("data-grip", " ".join(f"{bend:.2f}" for bend in bends))

    page.get_by_role("link", name="Українська").click()
    expect(page.locator("html")).to_have_attribute("lang", "uk")
    assert not tab.scrolls_sideways()
