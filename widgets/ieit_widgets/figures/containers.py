"""Containers, and one realization's place among them."""

from html import escape

import numpy as np

from ieit.i18n import _
from ieit.study.split import Study
from ieit.study.tuning import Outcome
from ieit_widgets.figures import shapes
from ieit_widgets.figures.chart import Axis, Chart, Layer, Note, table
from ieit_widgets.figures.theme import CLEAR, CORRIDOR, CRITERION, INK, WORKING, class_colors
from ieit_widgets.figures.tolerances import shown_bits

_TURN = np.linspace(0, 2 * np.pi, 97)


def two_center_map(outcome: Outcome, index: int, selected: int | None = None) -> Chart:
    """A class and its neighbor, each realization at its true distances from the two centers."""
    study, containers = outcome.study, outcome.rules.containers
    pair = [index, containers.neighbors[index]]
    apart, colors = containers.between[*pair], np.array(class_colors(study.hues))
    rows, x, y = outcome.two_center_map(index)
    layers = []
    for name, c, at in zip(("own", "neighbor"), pair, (0, apart), strict=True):
        radius = containers.radii[c]
        wall = {"x": at + radius * np.cos(_TURN), "y": radius * np.sin(_TURN)}
        style = {"color": str(colors[c]), "fill_alpha": 0.1, "line_width": 2}
        layers.append(Layer(f"{name} container", "patch", wall, style))
    points = {
        "x": x,
        "y": y,
        "id": rows,
        "color": colors[study.codes[rows]],
        "marker": np.where(rows < study.n_train, "circle", "triangle"),
    }
    ring = {"size": 16, "fill_color": None, "line_color": INK, "line_width": 2}
    cross = {"marker": "cross", "size": 16, "color": INK, "line_width": 2}
    layers += [
        Layer("realizations", "scatter", points, {"size": 8, "alpha": 0.7}),
        Layer("centers", "scatter", {"x": [0, apart], "y": [0, 0]}, cross),
        Layer("selected", "scatter", {"x": x[rows == selected], "y": y[rows == selected]}, ring),
    ]
    return Chart(
        "map",
        _("Containers"),
        _(
            "Click a point: ● training above, ▲ held out below. The centers are {apart} bits apart."
        ).format(apart=apart)
        if apart
        else _("The two centers coincide, so no radius can part the classes. Try another δ."),
        Axis(_("Hamming distance, bits")),
        Axis(_("bits")),
        layers,
        legend={study.classes[c]: colors[c] for c in pair},
        width=5,
        height=300,
        equal_scales=True,
    )


def radius_curve(outcome: Outcome, index: int) -> Chart:
    """The criterion of one container against its radius."""
    curve, colors = outcome.radius_curve(index), class_colors(outcome.study.hues)
    containers, shown = outcome.rules.containers, shapes.spread(len(curve.radii), 400)
    own, other, best = colors[index], colors[containers.neighbors[index]], outcome.best_radii[index]
    radii, thin = curve.radii[shown], {"line_width": 1.2}
    at_best = min(best, len(curve.radii)) - 1
    return Chart(
        "radius",
        _("Radius"),
        _("The star holds most of the class and little of its neighbor."),
        Axis(_("radius, bits"), 0, max(curve.radii[-1], containers.radii[index]) + 0.5),
        Axis(_("score, 0 to 1"), 0, 1.05),
        [
            shapes.working_area(curve.radii, curve.working),
            shapes.line("hits", radii, curve.hit_rates[shown], own, **thin),
            shapes.line("alarms", radii, curve.false_alarm_rates[shown], other, **thin),
            shapes.line("criterion", radii, curve.criteria[shown], CRITERION, line_width=2.5),
            shapes.star("optimum", best, curve.criteria[at_best]),
            shapes.marker("now", containers.radii[index]),
        ],
        legend={_("criterion"): CRITERION, "D1": own, "β": other, _("working area"): WORKING},
        width=4,
        height=300,
    )


def center_distances(outcome: Outcome) -> Chart:
    between, names = outcome.rules.containers.between, outcome.study.classes.tolist()
    return Chart(
        "between",
        _("Distances between centers"),
        _("In bits; the nearest is a row's neighbor."),
        Axis.of_names("", names),
        Axis.of_names("", names, downward=True),
        shapes.cells(between, between / max(1, between.max()), class_colors(outcome.study.hues)),
        width=3,
        height=max(300, 16 * len(names) + 60),
    )


def realization_name(study: Study, row: int) -> str:
    pattern = _("{gesture}, trial {trial}, training")
    if row >= study.n_train:
        pattern = _("{gesture}, trial {trial}, held out")
    source = study.sources[row]
    return pattern.format(gesture=study.data.labels[source], trial=study.data.trials[source] + 1)


def realization_signal(study: Study, row: int) -> Chart:
    """The window behind a realization, its channels stacked."""
    data, window = study.data, study.data.windows[study.sources[row]]
    shown = shapes.spread(window.shape[1], max(100, 3000 // len(window)))
    signals = (window - window.mean(axis=1, keepdims=True))[:, shown]
    spacing = 2 * np.abs(signals).max() or 1
    lanes = np.arange(len(window))[:, np.newaxis] - signals / spacing
    ticks = {c: data.channels[c] for c in shapes.spread(len(window), 8).tolist()}
    color = class_colors(study.hues)[study.codes[row]]
    return Chart(
        "signal",
        _("Its signal"),
        _("{name}. Lanes are {spacing:.3g} signal units apart.").format(
            name=realization_name(study, row), spacing=spacing
        ),
        Axis(_("time, s"), 0, window.shape[1] / data.rate),
        Axis("", len(window) - 0.4, -0.6, ticks),
        [Layer("signal", "line", shapes.strands(shown / data.rate, lanes), {"color": color})],
        width=4,
        height=170,
    )


def realization_bits(outcome: Outcome, row: int) -> Chart:
    """A realization's bits, and where they differ from each center."""
    study, columns, width = outcome.study, shown_bits(outcome), outcome.bits.shape[1]
    bits, count = outcome.bits[row, columns], len(study.classes)
    differences = outcome.rules.containers.centers[:, columns] != bits
    shades = np.vstack([bits, differences]) * np.arange(1, count + 2)[:, np.newaxis]
    palette = [CLEAR, CORRIDOR, *class_colors(study.hues)]
    return Chart(
        "differences",
        _("Its bits"),
        _("Below them, the bits in which it differs from each center."),
        Axis(_("bit"), 0, width),
        Axis.of_names("", [_("its bits"), *study.classes], downward=True),
        [shapes.image("differences", shades, palette, (0, -0.5, width, count + 1))],
        width=4,
        height=max(170, 14 * count + 60),
    )


def explanation(outcome: Outcome, row: int) -> Note:
    """Why a realization got its answer."""
    study, radii, verdict = outcome.study, outcome.rules.containers.radii, outcome.verdict
    memberships, named = verdict.memberships[row], verdict.named[row]
    if memberships.max() < outcome.threshold:
        why = _("Unknown: its greatest membership, {best:.2f}, is below the threshold {least:g}.")
    elif outcome.rules.naming == "nearest":
        why = _("{name}: that center is nearest, and a membership of {best:.2f} meets {least:g}.")
    else:
        why = _("{name}: that membership, {best:.2f}, is the greatest and meets {least:g}.")
    why = why.format(name=study.classes[named], best=memberships.max(), least=outcome.threshold)
    rows = [
        [name, outcome.distances[row, c], radii[c], f"{memberships[c]:.2f}"]
        for c, name in enumerate(study.classes)
    ]
    head = [_("Class"), _("Distance"), _("Radius"), _("Membership")]
    return Note(
        "answer",
        _("Its answer"),
        _("Membership is 1 − distance / radius."),
        f"<p><b>{escape(why)}</b></p>" + table(head, rows, class_colors(study.hues)),
        width=4,
    )
