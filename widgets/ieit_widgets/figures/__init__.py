"""Each chart, written once: a function from a result to a :class:`Chart` or a :class:`Note`.

``chart.figure()`` gives the plain Bokeh figure.
"""

from ieit_widgets.figures.chart import Chart, Note
from ieit_widgets.figures.comparisons import (
    method_accuracies,
    method_costs,
    method_table,
    refusal_curves,
)
from ieit_widgets.figures.containers import (
    center_distances,
    explanation,
    radius_curve,
    realization_bits,
    realization_signal,
    two_center_map,
)
from ieit_widgets.figures.exams import confusion, exam_rates
from ieit_widgets.figures.printing import show
from ieit_widgets.figures.searches import ladder, search_curve
from ieit_widgets.figures.tolerances import binary_matrix, corridor, delta_curve, scores

__all__ = [
    "Chart",
    "Note",
    "binary_matrix",
    "center_distances",
    "confusion",
    "corridor",
    "delta_curve",
    "exam_rates",
    "explanation",
    "ladder",
    "method_accuracies",
    "method_costs",
    "method_table",
    "radius_curve",
    "realization_bits",
    "realization_signal",
    "refusal_curves",
    "scores",
    "search_curve",
    "show",
    "two_center_map",
]
