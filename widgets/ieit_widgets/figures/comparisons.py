"""Methods side by side."""

from dataclasses import replace
from html import escape

import numpy as np

from ieit.evaluation import METHODS, Comparison
from ieit.i18n import _
from ieit_widgets.figures import shapes
from ieit_widgets.figures.bars import bars
from ieit_widgets.figures.chart import Axis, Chart, Layer, Note, table
from ieit_widgets.figures.theme import INK, class_colors
from ieit_widgets.figures.words import percent

_MOST_COMPARED = ("recognizer", "lda", "papers")  # they get the most distinct colors


def method_title(method: str) -> str:
    return METHODS[method].title if method in METHODS else method


def method_colors(methods: list[str]) -> list[str]:
    """A method of ``METHODS`` keeps its color in any company."""
    order = list(dict.fromkeys([*_MOST_COMPARED, *METHODS, *methods]))
    return class_colors(map(order.index, methods))


def split_names() -> dict[str, str]:
    return {"trial": _("trials"), "sitting": _("sittings"), "person": _("people")}


def _legend(comparison: Comparison) -> dict[str, str]:
    methods = [each.method for each in comparison]
    return dict(zip(map(method_title, methods), method_colors(methods), strict=True))


def method_accuracies(comparison: Comparison) -> Chart:
    """Each method's accuracy, with its folds and their standard deviation."""
    legend = _legend(comparison)
    means, spreads = 100 * np.array([(each.accuracy, each.spread) for each in comparison]).T
    chart = bars(
        "accuracy",
        _("Accuracy"),
        _("A dot is a fold, and the whisker is one standard deviation over the folds."),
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
    x = replace(chart.x, start=0, end=114)
    return replace(chart, x=x, layers=layers, height=max(chart.height, 200))


def refusal_curves(comparison: Comparison) -> Chart | Note:
    """Untaught gestures refused against taught ones accepted, as the threshold moves."""
    layers, legend, title = [], _legend(comparison), _("Refusing the untaught")
    for each, color in zip(comparison, legend.values(), strict=True):
        if refusal := each.refusal:
            curve = 100 * refusal.accepted_curve, 100 * refusal.refused_curve
            own = {"x": [100 * refusal.accepted], "y": [100 * refusal.refused]}
            layers += [
                shapes.line(f"curve {each.method}", *curve, color),
                Layer(f"own {each.method}", "scatter", own, {"color": color, "size": 9}),
            ]
    if not layers:
        hint = _("Not measured. It must be asked for, and takes three gestures or more.")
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
    """Fit time, time per decision and model size."""
    legend = _legend(comparison)
    costs = {
        "fit_seconds": (_("Fit time"), _("The median over the folds."), _("ms"), 1e3),
        "decision_seconds": (
            _("Time per decision"),
            _("One window, from samples to answer."),
            _("µs"),
            1e6,
        ),
        "model_bytes": (_("Model size"), _("What a decision reads."), _("kB"), 1e-3),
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
    """The rates of each method, with what it warned of, and why any method failed."""
    rows, remarks = [], []
    for each in comparison:
        exam, title = each.exam, method_title(each.method)
        rates = (exam.d1, exam.d2, exam.alpha, exam.beta, exam.pt)
        rows.append(
            [
                title,
                f"{percent(each.accuracy)} ± {percent(each.spread)}",
                percent(1 - exam.accepted),
                *(f"{rate.mean():.3f}" for rate in rates),
                f"{each.refusal.auroc:.3f}" if each.refusal else "–",
            ]
        )
        remarks += [("warning", title, text) for text in each.warnings[:1]]
    remarks += [("error", method_title(method), reason) for method, reason in comparison.failures]
    symbols = ("D1", "D2", "α", "β", "Pt")
    head = [_("Method"), _("Accuracy"), _("Unknown"), *symbols, _("Refusal AUROC")]
    name = comparison.data_name or _("Your data")
    return Note(
        "methods",
        _("{name} (simulated)").format(name=name) if comparison.simulated else name,
        _(
            "Held out: {what}, in {count} folds. The rates are means over the gestures, and count "
            "unknown as a miss."
        ).format(what=split_names()[comparison.by], count=len(comparison.evaluations[0].folds)),
        table(head, rows, list(_legend(comparison).values()))
        + "".join(
            f'<p class="ieit-{level}">{escape(title)}: {escape(text)}</p>'
            for level, title, text in remarks
        ),
        width=12,
    )


def rounded(value: float) -> str:
    """Three significant digits, but every digit of a whole part."""
    return f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}"
