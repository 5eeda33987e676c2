"""Lab 6: class trees."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from ieit._warnings import collecting
from ieit.estimators.tree import IEITreeClassifier
from ieit.i18n import _
from ieit.trees.builders import decursive, dichotomous, variational_series
from ieit.trees.tree import ClassTree
from ieit_widgets.course.lab import Lab, described
from ieit_widgets.course.marking import Wrong, expect, expect_function, require

_MARKS = (0, 1, 4, 10, 12, 17)  # no two pairs are equally far apart
_GAIN = 0.05


class TreesLab(Lab):
    number = 6

    @cached_property
    def means(self) -> dict[str, int]:
        """Six classes on a line. The first lies between others."""
        random = self._random(1)
        first = int(random.choice(_MARKS[1:-1]))
        places = [first, *random.permutation([mark for mark in _MARKS if mark != first]).tolist()]
        shift = int(random.integers(1, 20))
        return {name: place + shift for name, place in zip("ABCDEF", places, strict=True)}

    @cached_property
    def series(self) -> list[str]:
        return self._random(3).permutation(list("PQRSTU")).tolist()

    @cached_property
    def poor_tree(self) -> ClassTree:
        """The worst of a few trees of the five gestures, drawn by lot."""
        random = np.random.default_rng(self._deal.number)
        drawn = [decursive(random.permutation(self.data.classes).tolist()) for _n in range(12)]
        return min(drawn, key=self._criterion)

    @cached_property
    def _matrix(self) -> tuple[Any, Any]:
        return described(self.data, "envelope")[:2]

    def _criterion(self, tree: ClassTree) -> float:
        with collecting():
            return float(IEITreeClassifier(tree).fit(*self._matrix).criteria_.mean())

    def _series_by_hand(self, answer: Any) -> None:
        means = self.means
        slips = {
            _("Step from the class you have just reached, not from A."): _by_distance(means, "A"),
            _("That is their order on the line. Start at A."): sorted(means, key=means.__getitem__),
        }
        hint = _("List all six letters, from A, each time taking the nearest that remains.")
        expect(
            list(answer) if isinstance(answer, str) else answer, _series(means, "A"), hint, slips
        )

    def _series(self, answer: Any) -> None:
        slips = {_("Measure from the last class of the series, not from the first."): _by_distance}
        points = dict(zip("abcdef", self._random(2).normal(size=(6, 3)).round(2), strict=True))
        small = {"a": np.array([3, 0]), "b": np.array([0, 0]), "c": np.array([5, 0])}
        cases = [(small | {"d": np.array([7, 3])}, "a"), (points, "c"), (points, "f")]
        hint = _(
            "While classes remain, append the one with the least np.linalg.norm from the last."
        )
        expect_function(answer, _series, cases, hint, slips)

    def _decursive(self, answer: Any) -> None:
        series = self.series
        slips = {
            _("The left half starts at the cut, and runs backward."): _sorted_sides(
                ClassTree(dichotomous(series[:3]), dichotomous(series[3:]))
            ),
            _("That tree is dichotomous. Cut the series in half first."): _sorted_sides(
                dichotomous(series)
            ),
        }
        hint = _("Each half is (the class at the cut, (the next, the last)).")
        expect(_sorted_sides(answer), _sorted_sides(decursive(series)), hint, slips)

    def _walk(self, answer: Any) -> None:
        def toward(goal: str) -> Callable[[Any], bool]:
            return lambda fork: goal in ClassTree(fork[0], "").leaves

        slips: dict[str, Any] = {
            _("Go on until you reach a name."): lambda tree, left: tree[0 if left(tree) else 1]
        }
        tree = decursive(self.data.classes).nested()
        cases = [(tree, toward(name)) for name in self.data.classes]
        hint = _("While the tree is a tuple, ask goes_left(tree), and step into that side.")
        expect_function(answer, _walk, cases, hint, slips)

    def _better_tree(self, answer: Any) -> None:
        require(isinstance(answer, ClassTree), _("Give an ieit.ClassTree."))
        require(set(answer.leaves) == set(self.data.classes), _("Use all five gestures."))
        reached, goal = self._criterion(answer), self._criterion(self.poor_tree) + _GAIN
        if reached < goal:
            message = _(
                "Its mean criterion is {reached:.3f}, and the goal is {goal:.3f}. Find the weakest "
                "stratum: does one of its sides mix gestures that are unlike?"
            )
            raise Wrong(message.format(reached=reached, goal=goal))

    exercises = (_series_by_hand, _series, _decursive, _walk, _better_tree)


def _series(means: dict[str, Any], start: str) -> list[str]:
    return variational_series(list(means), np.vstack(list(means.values())), start)


def _by_distance(means: dict[str, Any], start: str) -> list[str]:
    return sorted(means, key=lambda name: float(np.linalg.norm(means[name] - means[start])))


def _sorted_sides(tree: Any) -> Any:
    """A stratum asks the same question whichever of its sides is written first."""
    if isinstance(tree, ClassTree):
        tree = tree.nested()
    return sorted(map(_sorted_sides, tree), key=str) if isinstance(tree, tuple | list) else tree


def _walk(tree: Any, goes_left: Callable[[Any], bool]) -> Any:
    return _walk(tree[0 if goes_left(tree) else 1], goes_left) if isinstance(tree, tuple) else tree
