from playwright.sync_api import expect


def test_the_language_switch_keeps_the_settings(voila, tab):
    page = tab.page
    page.goto(voila.address("explore", "theme=dark&tab=0"))
    tab.choose("Criterion", "Shannon")
    page.wait_for_url("**criterion=shannon**")
    tab.open_tab("Examine")
    page.wait_for_url("**tab=2**")
    figures = page.locator(".ieit-headline:visible", has_text="named correctly").locator("b")
    expect(figures).to_have_count(4)
    in_english = figures.all_inner_texts()

    page.get_by_role("link", name="Українська").click()
    figures = page.locator(".ieit-headline:visible", has_text="правильно й прийнято").locator("b")
    expect(figures).to_have_text(in_english)
    expect(page.locator("html")).to_have_attribute("lang", "uk")
    expect(page.get_by_role("link", name="Світла тема")).to_be_visible()
    tab.open_tab("Допуски")
    criterion = page.locator(".widget-dropdown:visible", has_text="Критерій").locator("select")
    expect(criterion).to_have_value("Шеннона")
    assert not tab.scrolls_sideways()
    tab.screenshot("explore-uk")

    page.get_by_role("link", name="ieit", exact=True).click()
    expect(page.get_by_text("Жести кисті за сигналами м’язів")).to_be_visible()
    page.get_by_role("link", name="English").click()
    expect(page.get_by_text("Hand gestures from muscle signals")).to_be_visible()
