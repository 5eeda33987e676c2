import csv

import openpyxl
import pytest
from playwright.sync_api import expect

import ieit
from ieit.evaluation import compare
from tests.browser.driving import eventually
from tests.tools import need_package


def test_compare_in_voila(tab, voila):
    need_package("geomstats")
    tab.page.goto(voila.address("compare"))
    expected = compare(ieit.example(), ["papers", "recognizer", "lda"])
    names = tab.tile("methods").locator("tbody th")
    expect(names).to_have_text(["The papers' method", "Recognizer", "LDA"])
    accuracies = [100 * each.accuracy for each in expected]
    assert tab.drawn("accuracy", "bars", "right") == pytest.approx(accuracies)
    assert len(tab.drawn("accuracy", "points", "x")) == 9
    refused = 100 * expected["lda"].refusal.refused_curve
    assert tab.drawn("refusal", "curve lda", "y") == pytest.approx(refused)
    assert min(tab.drawn("decision_seconds", "bars", "right")) > 0
    assert not tab.scrolls_sideways()
    tab.screenshot("compare")

    tab.click_point("accuracy", 20, 2)
    counts = expected["lda"].exam.confusion.ravel().astype(str).tolist()
    eventually(lambda: tab.drawn("confusion", "counts", "text") == counts)
    tab.tile("confusion").scroll_into_view_if_needed()
    tab.screenshot("compare-confusion")

    with tab.download("Download CSV").open(encoding="utf-8-sig") as file:
        assert [100 * float(row["accuracy"]) for row in csv.DictReader(file)] == accuracies
    with tab.download("Download Excel").open("rb") as file:
        assert "confusion" in openpyxl.load_workbook(file).sheetnames

    tab.page.get_by_label("Random forest").check()
    tab.press("Compare")
    tab.press("Cancel")
    expect(tab.page.get_by_role("alert")).to_contain_text("Canceled")
    expect(tab.page.get_by_text("Press Compare to update the charts.")).to_be_visible()
    tab.choose("Hold out", "people")
    tab.press("Compare")
    expect(tab.page.get_by_role("alert")).to_contain_text("at least two people")
    expect(names).to_have_count(3)


def test_the_address_chooses_and_sessions_can_be_held_out(tab, voila):
    need_package("geomstats")
    tab.page.goto(voila.address("compare", "theme=dark&methods=lda|svm|knn&refusal=False"))
    names = tab.tile("methods").locator("tbody th")
    expect(names).to_have_text(["LDA", "SVM", "Nearest neighbors"])
    tab.choose("or several together", "Sample, two sessions")
    expect(tab.tile("methods")).to_contain_text("held-out sessions, in 2 rounds")
    tab.screenshot("compare-dark")
