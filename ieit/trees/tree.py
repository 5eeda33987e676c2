"""The binary tree of classes, and its edits."""

import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from ieit.errors import ParameterError
from ieit.i18n import _

_FORMAT, _VERSION = "ieit tree", 1


@dataclass(frozen=True, repr=False)
class ClassTree:
    """A binary tree of classes.

    Every fork is a *stratum*, a two-class problem. The first leaf of a side is its *head*: the
    class that stands for that side where a stratum is trained on two classes alone. Trees never
    change; an edit returns a new one.

    Parameters
    ----------
    left, right : label, pair or ClassTree
        The two sides. No class may occur twice.

    Examples
    --------
    >>> tree = ClassTree("rest", ("fist", "open"))
    >>> tree.pairs
    (('rest', 'fist'), ('fist', 'open'))
    >>> tree.swap("rest", "open")
    ClassTree('open', ('fist', 'rest'))
    """

    left: Any
    right: Any

    def __post_init__(self) -> None:
        vars(self).update(left=_as_side(self.left), right=_as_side(self.right))
        if twice := [name for name, count in Counter(self.leaves).items() if count > 1]:
            raise ParameterError(_("{name!r} is in the tree twice.").format(name=twice[0]))

    def __repr__(self) -> str:
        return f"ClassTree{self.nested()!r}"

    @cached_property
    def leaves(self) -> tuple[Any, ...]:
        """The classes, from left to right."""
        return leaves_of(self.left) + leaves_of(self.right)

    @property
    def pairs(self) -> tuple[tuple[Any, Any], ...]:
        """The two heads of each stratum."""
        return tuple((leaves_of(fork.left)[0], leaves_of(fork.right)[0]) for fork in self.forks())

    def forks(self) -> Iterator["ClassTree"]:
        """Iterate over the strata.

        Yields
        ------
        ClassTree
            This tree, then the strata on its left, then those on its right.
        """
        yield self
        for side in (self.left, self.right):
            if isinstance(side, ClassTree):
                yield from side.forks()

    def path(self, label: Any) -> list[tuple[int, int]]:
        """Find the way from the top down to a class.

        Parameters
        ----------
        label : label
            A class in the tree.

        Returns
        -------
        list of (int, int)
            Each stratum's index in :meth:`forks`, and the side taken: 0 for left, 1 for right.
        """
        self._check_holds(label)
        return [
            (index, int(label in leaves_of(fork.right)))
            for index, fork in enumerate(self.forks())
            if label in fork.leaves
        ]

    def nested(self) -> tuple[Any, Any]:
        """Convert the tree to plain tuples.

        Returns
        -------
        tuple
            Nested pairs of labels, such as ``("rest", ("fist", "open"))``.
        """
        left, right = (
            side.nested() if isinstance(side, ClassTree) else side
            for side in (self.left, self.right)
        )
        return left, right

    def swap(self, first: Any, second: Any) -> "ClassTree":
        """Exchange the places of two classes.

        Parameters
        ----------
        first, second : label
            Two different classes in the tree.

        Returns
        -------
        ClassTree
            The edited tree.
        """
        self._check_holds(first, second)
        if first == second:
            raise ParameterError(_("A class cannot be swapped with itself."))
        return _rewrite(self, lambda side: {first: second, second: first}.get(side, side))

    def add(self, label: Any, beside: Any) -> "ClassTree":
        """Put a new class next to a class or a branch; the heads stay as they were.

        Parameters
        ----------
        label : label
            A class that is not in the tree.
        beside : label, pair or ClassTree
            The class or branch with which it forms a new stratum.

        Returns
        -------
        ClassTree
            The edited tree.
        """
        wanted = self._branch(beside)
        return _rewrite(self, lambda side: ClassTree(side, label) if side == wanted else side)

    def remove(self, label: Any) -> "ClassTree":
        """Take a class out; the other side of its stratum moves up.

        Parameters
        ----------
        label : label
            A class in the tree. At least two must remain.

        Returns
        -------
        ClassTree
            The edited tree.
        """
        self._check_holds(label)
        if len(self.leaves) == 2:
            raise ParameterError(_("A tree needs at least two classes."))
        return _without(self, label)

    def move(self, label: Any, beside: Any) -> "ClassTree":
        """Take a class out and put it next to another class or a branch.

        Parameters
        ----------
        label : label
            A class in the tree.
        beside : label, pair or ClassTree
            The class or branch with which it forms a new stratum.

        Returns
        -------
        ClassTree
            The edited tree.
        """
        self._check_holds(label)
        target = _without(self._branch(beside), label)
        if target is None:
            raise ParameterError(_("A class cannot be moved next to itself."))
        rest = _without(self, label)
        return rest.add(label, target) if isinstance(rest, ClassTree) else ClassTree(rest, label)

    def to_json(self) -> str:
        """Convert the tree to JSON.

        Returns
        -------
        str
            The content of a tree file, which :meth:`from_json` reads.
        """
        document = {"format": _FORMAT, "version": _VERSION, "tree": self.nested()}
        return json.dumps(document, ensure_ascii=False)

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        """Read a tree from JSON.

        Parameters
        ----------
        text : str or bytes
            The content of a tree file, as :meth:`to_json` gives it.

        Returns
        -------
        ClassTree
            The tree.
        """
        try:
            document = json.loads(text)
            kind, version, (left, right) = (document[key] for key in ("format", "version", "tree"))
        except (ValueError, LookupError, TypeError, RecursionError) as error:
            raise ParameterError(
                _("This is not a tree file: {reason}").format(reason=error)
            ) from error
        if (kind, version) != (_FORMAT, _VERSION):
            raise ParameterError(
                _("Cannot read {kind!r} of version {version!r}; a newer ieit may.").format(
                    kind=kind, version=version
                )
            )
        return cls(left, right)

    def _check_holds(self, *labels: Any) -> None:
        for label in labels:
            if label not in self.leaves:
                raise ParameterError(_("{name!r} is not in the tree.").format(name=label))

    def _branch(self, side: Any) -> Any:
        branch = _as_side(side)
        if branch not in self.forks():
            self._check_holds(branch)
        return branch


def leaves_of(side: Any) -> tuple[Any, ...]:
    """The classes on one side of a fork."""
    return side.leaves if isinstance(side, ClassTree) else (side,)


def chain(labels: Iterable[Any]) -> Any:
    """Each class against all that follow it."""
    *others, side = labels
    for label in reversed(others):
        side = ClassTree(label, side)
    return side


def _as_side(side: Any) -> Any:
    if isinstance(side, np.generic):
        return side.item()
    if isinstance(side, list | tuple) and len(side) == 2:
        return ClassTree(*side)
    if isinstance(side, ClassTree | str | int | float):
        return side
    raise ParameterError(
        _("Each side of a fork must be a class or a pair; got {side!r}.").format(side=side)
    )


def _rewrite(side: Any, change: Callable[[Any], Any]) -> Any:
    """Apply ``change`` from the leaves upward. A side that becomes None leaves its sibling."""
    if isinstance(side, ClassTree):
        left, right = _rewrite(side.left, change), _rewrite(side.right, change)
        if left is None or right is None:
            return right if left is None else left
        side = ClassTree(left, right)
    return change(side)


def _without(side: Any, label: Any) -> Any:
    return _rewrite(side, lambda each: None if each == label else each)
