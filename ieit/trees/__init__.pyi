from .builders import (
    agglomerative as agglomerative,
    decursive as decursive,
    dichotomous as dichotomous,
    variational_series as variational_series,
)
from .tree import ClassTree as ClassTree
