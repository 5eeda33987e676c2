"""Class trees: the tree type, its builders, and the routing of a realization through it."""

from ieit.trees.builders import agglomerative, decursive, dichotomous, variational_series
from ieit.trees.tree import ClassTree

__all__ = ["ClassTree", "agglomerative", "decursive", "dichotomous", "variational_series"]
