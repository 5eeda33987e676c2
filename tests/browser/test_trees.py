from playwright.sync_api import expect

import ieit
from ieit import ClassTree
from ieit_widgets import TreeEditor
from tests.browser.driving import eventually, write_notebook
from tests.tools import need_package

HOSTILE = '<b>&"'
MANY_CLASSES = f"""
import numpy as np, ieit
from ieit_widgets import *
random = np.random.default_rng(0)
names = [f"Згинання вказівного й середнього пальців, варіант {{n}}" for n in range(16)]
labels = np.repeat([*names, {HOSTILE!r}], 12)
gains = np.repeat(random.uniform(1, 3, (17, 6, 1)), 12, axis=0)
data = ieit.Dataset(random.normal(size=(204, 6, 50)) * gains, labels, 200)
many = TreeEditor(Workbench(data, description="amplitude"))
display(many, ToleranceSlider(many.stratum_bench))
"""


def leaf(tab, name):
    return tab.page.locator(".ieit-leaf").get_by_text(name, exact=True)


def drag(tab, source, target):
    source.hover()
    tab.page.mouse.down()
    box = target.bounding_box()
    tab.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=5)
    tab.page.mouse.up()


def expect_same_as(tab, twin):
    """The page shows the tree and the scores that this editor, in the test's process, has."""
    outcome = twin.outcome
    expect(tab.page.locator(".ieit-leaf")).to_have_text(list(twin.tree.leaves))
    criteria = [f"{stratum.criterion:.2f}" for stratum in outcome.rules.strata]
    expect(tab.page.locator(".ieit-stratum")).to_have_text(criteria)
    exam = outcome.exam
    figures = [f"{outcome.rules.criterion:.3f}", f"{exam.accuracy:.1%}", f"{exam.chance:.1%}"]
    expect(tab.tile("tree scores").locator(".ieit-headline b")).to_have_text(figures)


def drag_and_undo(tab, python_tree):
    need_package("geomstats")
    twin = TreeEditor()
    start, (first, *_, last) = twin.outcome, twin.tree.leaves
    expect_same_as(tab, twin)

    drag(tab, leaf(tab, first), leaf(tab, last))
    twin.tree = twin.tree.swap(first, last)
    assert twin.outcome.rules.criterion != start.rules.criterion
    expect_same_as(tab, twin)
    change = twin.outcome.rules.criterion - start.rules.criterion
    expect(tab.tile("tree scores")).to_contain_text(f"criterion {change:+.3f}")
    assert python_tree() == twin.tree

    tab.press("Undo")
    twin.undo()
    expect_same_as(tab, twin)
    assert python_tree() == start.rules.tree
    return twin


def test_editing_a_tree_in_voila(tab, voila):
    tab.page.goto(voila.address("trees"))
    twin = drag_and_undo(
        tab, lambda: ClassTree.from_json(tab.download("Download the tree").read_bytes())
    )
    strata, keys = tab.page.locator(".ieit-stratum"), tab.page.keyboard

    moved = twin.tree.leaves[0]
    drag(tab, leaf(tab, moved), tab.page.locator(".ieit-branch").last)
    twin.tree = twin.tree.move(moved, twin.tree.leaves[-1])
    expect_same_as(tab, twin)

    strata.last.click()
    twin.stratum = len(twin.tree.pairs) - 1
    expect(tab.tile("scores").locator("tbody th")).to_have_text(list(twin.tree.pairs[-1]))
    expect(tab.tile("scores")).to_contain_text(f"{twin.outcome.rules.strata[-1].criterion:.3f}")
    tab.slider("Held-out realization").press("End")
    named = twin.outcome.study.classes[twin.outcome.verdict.named[-1]]
    expect(tab.page.locator(".ieit-leaf.ieit-lit")).to_have_text(named)
    expect(tab.page.locator(".ieit-branch.ieit-lit")).to_have_count(len(twin.tree.path(named)))
    tab.screenshot("trees")
    assert not tab.scrolls_sideways()

    first, second = twin.tree.leaves[:2]
    leaf(tab, first).focus()
    for key in ("Space", "ArrowDown", "Enter"):
        keys.press(key)
    twin.tree = twin.tree.swap(first, second)
    expect_same_as(tab, twin)
    for key, action in (("Control+z", twin.undo), ("Control+y", twin.redo)):
        keys.press(key)
        action()
        expect_same_as(tab, twin)

    tab.page.locator(".ieit-chip").first.press("Shift+ArrowRight")
    twin.series = [twin.series[1], twin.series[0], *twin.series[2:]]
    expect_same_as(tab, twin)
    tab.choose("Builder", "agglomerative")
    twin.build("agglomerative")
    expect_same_as(tab, twin)
    test = twin.workbench.data.split()[1]
    model = ieit.load(tab.download("Download the model"))
    assert model.score(test.windows, test.labels) == twin.outcome.exam.accuracy

    for name in twin.tree.leaves[:3]:
        leaf(tab, name).press("Delete")
        expect(tab.page.get_by_role("checkbox", name=name)).not_to_be_checked()
    tab.page.locator(".ieit-leaf").first.press("Delete")
    expect(tab.page.get_by_role("alert")).to_have_text("A tree needs at least two classes.")
    tab.choose("Add", name)
    expect(strata).to_have_count(2)


def test_editing_a_tree_in_jupyterlab(tab, lab):
    write_notebook(
        lab.log.parent / "tree.ipynb",
        "from ieit_widgets import TreeEditor\neditor = TreeEditor()\neditor",
        "print(editor.tree.to_json())",
        f"editor.close()\n{MANY_CLASSES}",
    )
    tab.open_notebook(lab, "tree.ipynb")
    drag_and_undo(tab, lambda: ClassTree.from_json(tab.run_cell(1).inner_text()))

    tab.run_cell(2)
    leaves = tab.page.locator(".ieit-leaf")
    expect(leaves).to_have_count(17)
    expect(leaf(tab, HOSTILE)).to_be_visible()
    eventually(lambda: HOSTILE in tab.tile("scores").locator("tbody").inner_text())
    assert tab.page.locator(".ieit-tree b, .ieit-board th b, .ieit-board figcaption b").count() == 0
    clipped = leaves.evaluate_all("all => all.filter(e => e.scrollWidth > e.clientWidth).length")
    assert clipped == 0
    leaves.nth(12).scroll_into_view_if_needed()
    tab.screenshot("lab-tree-17")
