"""Methods side by side."""

from dataclasses import replace

import numpy as np

from ieit._compat import current
from ieit.core.advice import options_to_try
from ieit.evaluation import METHODS, Comparison
from ieit.evaluation.results import ADAPTING
from ieit.i18n import _
from ieit_widgets.figures import shapes
from ieit_widgets.figures.bars import bars
from ieit_widgets.figures.chart import Axis, Chart, Layer, Note, remark, shortened, table
from ieit_widgets.figures.theme import INK, class_colors
from ieit_widgets.figures.words import percent

_MOST_TICKS = 7
_MOST_COMPARED = ("recognizer", "lda", "papers")  # they get the most distinct colors


def method_title(method: str) -> str:
    if method.endswith(ADAPTING):
        return _("{method}, adapting").format(method=method_title(method.removesuffix(ADAPTING)))
    return METHODS[method].title if method in METHODS else method


def method_colors(methods: list[str]) -> list[str]:
    """A color for each method. One from ``METHODS`` always gets the same."""
    order = list(dict.fromkeys([*_MOST_COMPARED, *METHODS, *methods]))
    return class_colors(map(order.index, methods))


def split_names() -> dict[str, str]:
    return {
        "trial": _("trials"),
        "session": _("sessions"),
        "person": _("people"),
        "later": _("later sessions"),
    }


def _legend(comparison: Comparison) -> dict[str, str]:
    methods = [each.method for each in comparison]
    return dict(zip(map(method_title, methods), method_colors(methods), strict=True))


def _chance(comparison: Comparison) -> str:
    text = _("Always answering the commonest gesture would get {count} right.")
    return text.format(count=percent(comparison.evaluations[0].chance))


def method_accuracies(comparison: Comparison) -> Chart:
    """Plot each method's accuracy.

    Parameters
    ----------
    comparison : Comparison
        The result of :func:`ieit.evaluation.compare`.

    Returns
    -------
    Chart
        A bar for each method, in percent, with its folds and their standard deviation.
    """
    legend = _legend(comparison)
    means, spreads = 100 * np.array([(each.accuracy, each.spread) for each in comparison]).T
    chart = bars(
        "accuracy",
        _("Accuracy"),
        _("A dot is one round of testing, and the line is their standard deviation.")
        + f" {_chance(comparison)}",
        unit=_("held-out windows named correctly, %"),
        values=dict(zip(legend, means, strict=True)),
        colors=list(legend.values()),
        wording="{:.1f}%".format,
        points=[[100 * fold.exam.accuracy for fold in each.folds] for each in comparison],
        width=6,
    )
    filled, points, labels = chart.layers
    places = np.arange(len(means))
    ends = {"x0": (means - spreads).clip(0), "x1": (means + spreads).clip(max=100)}
    layers = [
        replace(filled, data={**filled.data, "id": places}),
        Layer("spread", "segment", ends | {"y0": places, "y1": places}, {"color": INK}),
        points,
        replace(labels, data={**labels.data, "x": np.full(len(means), 100)}),
    ]
    x = replace(chart.x, start=0, end=126, ticks={at: str(at) for at in range(0, 101, 25)})
    return replace(chart, x=x, layers=layers, height=max(chart.height, 200))


def accuracy_over_time(comparison: Comparison) -> Chart:
    """Plot each method's accuracy on one round of trials after another.

    Parameters
    ----------
    comparison : Comparison
        The result of :func:`ieit.evaluation.compare` with ``by="later"``.

    Returns
    -------
    Chart
        A line for each method, in percent.
    """
    legend, names = _legend(comparison), [fold.name for fold in comparison.evaluations[0].folds]
    places, layers = np.arange(len(names)), []
    for each, color in zip(comparison, legend.values(), strict=True):
        points = {"x": places, "y": [100 * fold.exam.accuracy for fold in each.folds]}
        layers += [
            Layer(f"line {each.method}", "line", points, {"color": color, "line_width": 2}),
            Layer(f"dots {each.method}", "scatter", points, {"color": color, "size": 5}),
        ]
    ticks = {float(at): shortened(names[at], 24) for at in places[:: -(-len(names) // _MOST_TICKS)]}
    return Chart(
        "over time",
        _("Accuracy on later sessions"),
        _("All learned from the first session. One that adapts sees a round only after its score."),
        Axis(_("Rounds of trials, in time order"), -0.5, len(names) - 0.5, ticks),
        Axis(_("named correctly, %"), 0, 103),
        layers,
        legend=legend,
        width=12,
    )


def refusal_curves(comparison: Comparison) -> Chart | Note:
    """Plot untaught gestures refused against taught ones accepted, as the threshold moves.

    Parameters
    ----------
    comparison : Comparison
        The result of :func:`ieit.evaluation.compare`.

    Returns
    -------
    Chart or Note
        A curve for each method, or a note if refusal was not measured.
    """
    layers, legend, title = [], _legend(comparison), _("Refusing untaught gestures")
    for each, color in zip(comparison, legend.values(), strict=True):
        if refusal := each.refusal:
            curve = 100 * refusal.accepted_curve, 100 * refusal.refused_curve
            own = {"x": [100 * refusal.accepted], "y": [100 * refusal.refused]}
            layers += [
                shapes.line(f"curve {each.method}", *curve, color),
                Layer(f"own {each.method}", "scatter", own, {"color": color, "size": 9}),
            ]
    if not layers:
        hint = _("Not measured. It needs Measure refusal, and three gestures or more.")
        return Note("no refusal", title, hint, "")
    return Chart(
        "refusal",
        title,
        _("The upper right corner is best. A dot marks the method's own threshold."),
        Axis(_("taught gestures accepted, %"), 0, 102),
        Axis(_("untaught refused, %"), -3, 104),
        layers,
        legend=legend,
        height=max(200, 20 * len(legend)),
    )


def method_costs(comparison: Comparison) -> list[Chart]:
    """Plot what each method costs.

    Parameters
    ----------
    comparison : Comparison
        The result of :func:`ieit.evaluation.compare`.

    Returns
    -------
    list of Chart
        Fit time in ms, time per decision in µs, and model size in kB.
    """
    legend = _legend(comparison)
    costs = {
        "fit_seconds": (_("Fit time"), _("The median over the folds."), _("ms"), 1e3),
        "decision_seconds": (
            _("Time per decision"),
            _("One window, from samples to answer."),
            _("µs"),
            1e6,
        ),
        "model_bytes": (_("Model size"), _("The numbers needed to decide."), _("kB"), 1e-3),
    }
    return [
        bars(
            key,
            title,
            hint,
            unit=unit,
            values={method_title(each.method): scale * getattr(each, key) for each in comparison},
            colors=list(legend.values()),
            wording=rounded,
        )
        for key, (title, hint, unit, scale) in costs.items()
    ]


def method_table(comparison: Comparison) -> Note:
    """Tabulate each method's accuracy and rates.

    Parameters
    ----------
    comparison : Comparison
        The result of :func:`ieit.evaluation.compare`.

    Returns
    -------
    Note
        The table, with each method's first warning and the reason for any failure.
    """
    first = comparison.evaluations[0]
    uneven = first.exam.is_uneven
    rows, remarks = [], []
    for each in comparison:
        exam, title = each.exam, method_title(each.method)
        right = exam.accepted_and_right
        rates = (exam.d1, exam.d2, exam.alpha, exam.beta, exam.pt)
        rows.append(
            [
                title,
                f"{percent(each.accuracy)} ± {percent(each.spread)}",
                *[percent(each.balanced_accuracy)] * uneven,
                *map(percent, (right, exam.accepted - right, 1 - exam.accepted)),
                *(f"{rate.mean():.3f}" for rate in rates),
                f"{each.refusal.auroc:.3f}" if each.refusal else "–",
            ]
        )
        facts = [text.removesuffix(options_to_try()).rstrip() for text in each.warnings[:1]]
        remarks += [("warning", title, text) for text in facts]
    remarks += [("error", method_title(method), reason) for method, reason in comparison.failures]
    symbols = ("D1", "D2", "α", "β", "Pt")
    answers = (_("Right"), _("Wrong"), _("Unknown"))
    accuracies = [_("Accuracy"), *[_("balanced accuracy").capitalize()] * uneven]
    head = [_("Method"), *accuracies, *answers, *symbols, _("Refusal AUROC")]
    name = comparison.data_name or _("Your data")
    return Note(
        "methods",
        _("{name} (simulated)").format(name=name) if comparison.simulated else name,
        _(
            "Tested on held-out {what}, in {count} rounds (folds). For Accuracy, a method must "
            "name a gesture every time. In the other columns it may answer unknown instead, so "
            "Right, Wrong and Unknown add up to 100%."
        ).format(what=split_names()[current(comparison.by)], count=len(first.folds)),
        table(head, rows, list(_legend(comparison).values()))
        + f"<p>{_chance(comparison)}</p>"
        + "".join(remark(caveat, "warning") for caveat in comparison.caveats)
        + "".join(remark(f"{title}: {text}", level) for level, title, text in remarks),
        width=12,
    )


def rounded(value: float) -> str:
    """Three significant digits, but every digit of a whole part."""
    return f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}"
