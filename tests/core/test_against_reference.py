"""The kernels agree exactly with the plain reference, on the awkward cases too."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from ieit import IEIClassifier
from ieit.core import radii
from ieit.core.bits import hamming, pack
from ieit.core.learner import Learner, View
from ieit.core.matrix import TrainingMatrix
from ieit.core.settings import Settings
from tests.core import reference

pytestmark = pytest.mark.filterwarnings("ignore::ieit.IEITWarning")

WIDTHS = (1, 2, 7, 63, 64, 65, 130)


@st.composite
def problems(draw, widths=WIDTHS):
    """Unequal classes in any order; small whole numbers, so that ties are everywhere."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    sizes = draw(st.lists(st.integers(1, 9), min_size=2, max_size=4))
    width, noise = draw(st.sampled_from(widths)), draw(st.sampled_from([0.4, 1, 2]))
    blocks = [random.normal(random.integers(0, 5, width), noise, (size, width)) for size in sizes]
    if draw(st.booleans()):
        blocks[-1] = blocks[0]  # identical classes
    X = np.concatenate(blocks)
    if draw(st.booleans()):
        X = X.round()
    X[:, random.random(width) < 0.15] = 0.1  # constant columns
    y = np.repeat(np.arange(len(blocks)), [len(block) for block in blocks])
    order = random.permutation(len(y))
    return X[order], y[order]


OPTIONS = st.fixed_dictionaries(
    {
        "rho": st.sampled_from([0, 0.25, 1 / 3, 0.5, 0.5, 0.5, 0.8, 1]),
        "criterion": st.sampled_from(["kullback", "shannon"]),
        "epsilon": st.sampled_from([0.1, 1e-3]),
        "plateau": st.sampled_from(["smallest", "middle"]),
        "slack": st.sampled_from([0, 0, 0.25]),
    }
)
GRIDS = st.lists(
    st.sampled_from([0, 0.25, 0.5, 1, 1.5, 2, 3, 4.5, 1e3]) | st.floats(0, 5),
    min_size=2,
    max_size=9,
).map(np.unique)


@given(st.sampled_from(WIDTHS), st.integers(0, 2**32))
def test_packed_distances(width, seed):
    rows, centers = np.split(np.random.default_rng(seed).random((8, width)) < 0.5, [5])
    plain = [[reference.distance(row, center) for center in centers] for row in rows]
    assert hamming(pack(rows), pack(centers)).tolist() == plain


@given(problems(), OPTIONS, st.sampled_from([0, 0.5, 1, 2, 3]), st.booleans())
@settings(max_examples=200)
def test_one_delta(problem, options, delta, scaled):
    X, y = problem
    model = IEIClassifier(delta, base_class=1, scaled=scaled, **options).fit(X, y)
    scale = model.rules_.tolerances.scale
    bits = reference.to_bits(X, X[y == 1].mean(axis=0), delta, scale)
    plain = reference.containers(bits, y, **options)
    assert np.array_equal(model.centers_, plain.centers)
    assert np.array_equal(model.rules_.containers.neighbors, plain.neighbors)
    assert np.array_equal(model.rules_.containers.working, plain.working)
    assert np.array_equal(model.radii_, plain.radii)
    assert model.criteria_ == pytest.approx(plain.criteria, abs=1e-12)
    distances = [[reference.distance(row, center) for center in plain.centers] for row in bits]
    assert np.array_equal(model.membership(X), 1 - distances / plain.radii)


@given(problems(), OPTIONS, GRIDS, st.sampled_from([1, 1, 3]), st.booleans())
@settings(max_examples=120)
def test_every_step_of_the_one_pass_curve(problem, options, grid, levels, scaled):
    X, y = problem
    chosen = Settings(delta=grid, levels=levels, scaled=scaled, **options)
    learner = Learner(TrainingMatrix.of(X, y), chosen, View(1.0, 0.0, 0))
    (swept,) = learner.sweeps(np.array([options["rho"]]), grid)
    named = learner.named_along(swept, grid, X)
    mean, scale = X[y == 0].mean(axis=0), learner.tolerances(1).scale
    plain = []
    for step, delta in enumerate(grid):
        bits = reference.to_bits(X, mean, delta, scale, levels)
        plain.append(reference.containers(bits, y, **options))
        assert np.array_equal(swept.center_steps <= step, plain[-1].centers)
        assert np.array_equal(swept.tables[step, :, radii.RADIUS], plain[-1].radii)
        assert swept.tables[step, :, radii.CRITERION] == pytest.approx(
            plain[-1].criteria, abs=1e-12
        )
        assert np.array_equal(named[:, step], learner.rules(options["rho"], delta).judge(X).named)
    model = IEIClassifier(**vars(chosen) | {"base_class": 0}).fit(X, y)
    assert model.delta_ == grid[reference.best(plain)]


@given(problems(widths=(7, 20)), st.booleans(), st.sampled_from(["threshold", "round"]))
@settings(max_examples=15)
def test_all_depths_together(problem, joint, quantizer):
    X, y = problem
    taus, levels, rhos, deltas = [1, 2.5], [0, 1.5], [0.2, 0.5, 0.9], [0.5, 1, 2]

    def score(tau, q, base, rho, delta):
        Z = X[:, np.arange(0, X.shape[1], tau).astype(int)]
        if q:
            Z = Z - np.median(X)
            Z = np.where(np.abs(Z) < q, 0, Z) if quantizer == "threshold" else np.round(Z / q) * q
        return reference.containers(reference.to_bits(Z, Z[y == base].mean(axis=0), delta), y, rho)

    def winner(candidates):
        return candidates[reference.best([score(*each) for each in candidates])]

    expected = winner(list(product(taus, levels, np.unique(y), rhos if joint else [0.5], deltas)))
    if not joint:
        expected = winner([(*expected[:3], rho, expected[4]) for rho in rhos])
    model = IEIClassifier(
        deltas, rhos, "search", q=levels, tau=taus, joint=joint, quantizer=quantizer
    )
    model.fit(X, y)
    assert (model.tau_, model.q_, model.base_class_, model.rho_, model.delta_) == expected
    assert set(model.curves_) == {"delta", "rho", "q", "tau", "base_class"}
    assert model.curves_["rho"].criteria.max() == pytest.approx(model.criteria_.mean())


@given(problems(widths=(4, 9)), OPTIONS)
@settings(max_examples=40)
def test_sequential_tolerances(problem, options):
    X, y = problem
    grid = [0.5, 1, 2, 3]
    model = IEIClassifier(grid, sequential=True, **options).fit(X, y)
    plain = reference.sequential(X, y, X[y == 0].mean(axis=0), grid, model.delta_, **options)
    assert np.array_equal(model.deltas_, plain)
    assert (np.diff(model.curves_["sequential"].criteria) > 0).all()
