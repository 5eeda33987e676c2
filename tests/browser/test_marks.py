"""The teacher's page: reading a class's answers, and marking them."""

import csv
import shutil

from playwright.sync_api import expect

from ieit.batch.results import Results
from ieit.teaching.marking import write_marks
from ieit.teaching.submissions import read_submissions
from tests.course import classroom
from tests.tools import need_package


def test_marks_typed_into_the_page_reach_the_sheet_and_stay(tab, tmp_path):
    need_package("geomstats")
    classroom.hand_in(tmp_path)
    results, page = Results(tmp_path / "marks"), tab.page
    write_marks(read_submissions(tmp_path), results)
    page.goto((results.folder / "index.html").as_uri())
    expect(page.locator(".answers").first.locator("tr")).to_have_count(28)

    page.get_by_label("Student 01, question 2").fill("1,5")
    page.keyboard.press("Enter")
    page.keyboard.type("2")
    page.reload()
    totals = page.locator("[data-shows=total]")
    expect(totals.nth(0)).to_have_text("1.5")
    expect(totals.nth(1)).to_have_text("2")
    expect(page.get_by_role("status")).to_contain_text("2 of 84. Some marks are only in")
    assert not tab.scrolls_sideways()

    shutil.copy(tab.download("Save marks.csv"), results.folder / "marks.csv")
    with (results.folder / "marks.csv").open(encoding="utf-8-sig", newline="") as file:
        saved = {row["student"]: row["total"] for row in csv.DictReader(file)}
    assert (saved["Student 01"], saved["Student 02"], saved["Student 03"]) == ("1.5", "2", "0")

    write_marks(read_submissions(tmp_path), results)
    page.evaluate("localStorage.clear()")
    page.reload()
    expect(page.get_by_label("Student 01, question 2")).to_have_value("1.5")
    expect(page.get_by_role("status")).to_have_text("Answers marked: 2 of 84.")
