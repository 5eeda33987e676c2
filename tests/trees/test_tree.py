import numpy as np
import pytest
from scipy.cluster.hierarchy import linkage, to_tree

from ieit import ClassTree, IEITError
from ieit.trees import agglomerative, decursive, dichotomous, variational_series

TREE = ClassTree(("a", "b"), ("c", ("d", "e")))


def test_the_series_of_the_paper_gives_its_six_strata():
    strata = {(5, 7), (5, 6), (7, 3), (6, 4), (3, 2), (4, 1)}
    assert set(decursive([1, 4, 6, 5, 7, 3, 2]).pairs) == strata


def test_dichotomous_peels_one_class_at_a_time():
    assert dichotomous("abcd").nested() == ("a", ("b", ("c", "d")))


def test_the_series_steps_from_the_last_class_not_the_first():
    assert variational_series("abcd", [[0], [2], [-3], [5]]) == list("abdc")
    assert variational_series("abcd", [[0], [2], [-3], [5]], start="d") == list("dbac")


def test_agglomeration_is_centroid_linkage():
    means = np.random.default_rng(0).normal(size=(12, 4))
    nodes = to_tree(linkage(means, "centroid"), rd=True)[1]
    expected = {frozenset(node.pre_order()) for node in nodes if not node.is_leaf()}
    assert {frozenset(fork.leaves) for fork in agglomerative(range(12), means).forks()} == expected


@pytest.mark.parametrize(
    ("edited", "nested"),
    [
        (TREE.swap("a", "e"), (("e", "b"), ("c", ("d", "a")))),
        (TREE.remove("c"), (("a", "b"), ("d", "e"))),
        (TREE.add("f", ("d", "e")), (("a", "b"), ("c", (("d", "e"), "f")))),
        (TREE.move("e", "a"), ((("a", "e"), "b"), ("c", "d"))),
        (TREE.move("d", TREE), ((("a", "b"), ("c", "e")), "d")),
        (ClassTree(0, 1).move(0, 1), (1, 0)),
    ],
)
def test_edits(edited, nested):
    assert edited.nested() == nested


@pytest.mark.parametrize(
    ("edit", "reason"),
    [
        (lambda: TREE.add("a", "c"), "'a' is in the tree twice"),
        (lambda: TREE.swap("a", "z"), "'z' is not in the tree"),
        (lambda: TREE.move("a", "a"), "next to itself"),
        (lambda: TREE.move("a", ("b", "c")), "not in the tree"),
        (lambda: ClassTree("a", "b").remove("a"), "at least two classes"),
        (lambda: ClassTree("a", ("b", "c", "d")), "a class or a pair"),
        (lambda: ClassTree.from_json("[1, 2]"), "not a tree file"),
        (lambda: ClassTree.from_json(TREE.to_json().replace(": 1", ": 2")), "a newer ieit"),
    ],
)
def test_an_edit_that_makes_no_tree_gives_the_reason(edit, reason):
    with pytest.raises(IEITError, match=reason):
        edit()


def test_a_tree_file_of_version_1_opens():
    text = '{"format": "ieit tree", "version": 1, "tree": ["кулак", ["<b>&\\"", "rest"]]}'
    assert ClassTree.from_json(text) == ClassTree("кулак", ('<b>&"', "rest"))
    assert ClassTree.from_json(text).to_json() == text
