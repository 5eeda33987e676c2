"""Learning speed against vectorized NumPy: ``python -m tests.benchmarks.fitting DATA``."""

import sys
import time
import tracemalloc
import warnings

import numpy as np

from ieit import IEIClassifier
from tests.benchmarks.sets import uci


def numpy_curve(X, y, grid, rho=0.5):
    """The mean criterion at each delta, vectorized over rows, features and radii."""
    members = [y == label for label in np.unique(y)]
    gone, curve = np.abs(X - X[members[0]].mean(axis=0)), []
    for delta in grid:
        bits = gone <= delta
        centers = np.array([bits[rows].mean(axis=0) > rho for rows in members])
        between = np.count_nonzero(centers[:, None] != centers, axis=2)
        np.fill_diagonal(between, X.shape[1] + 1)
        total = 0
        for center, rows, apart in zip(centers, members, between, strict=True):
            d1, beta = (
                np.bincount(
                    np.count_nonzero(bits[of] != center, axis=1), minlength=apart.min()
                ).cumsum()[1 : apart.min()]
                / of.sum()
                for of in (rows, members[apart.argmin()])
            )
            x = (d1 - beta)[(d1 > 0.5) & (beta < 0.5)]
            total += (x * np.log2((1.1 + x) / (1.1 - x))).max(initial=0) / np.log2(21)
        curve.append(total / len(members))
    return np.array(curve)


def timed(work, repeats):
    """The median time in seconds, and the last result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return float(np.median(times)), result


def one_curve(data):
    X, y = np.ascontiguousarray(data.windows[:, 0]), data.labels
    ours, model = timed(lambda: IEIClassifier().fit(X, y), 51)
    curve = model.curves_["delta"]
    theirs, criteria = timed(lambda: numpy_curve(X, y, curve.values), 5)
    assert np.allclose(criteria, curve.criteria)
    print(
        f"| 200 steps of delta, 180 x 3000 | {ours * 1e3:.1f} ms | {theirs * 1e3:.0f} ms", end=" "
    )
    print(f"| {theirs / ours:.1f}x |")


def full_search(data):
    X, y = data.windows.reshape(len(data), -1), data.labels
    rhos = np.arange(31) / 30  # every level that gives a class of 30 a different center
    grid = IEIClassifier().fit(X, y).curves_["delta"].values
    options = {"delta": grid, "rho": rhos, "q": "search", "joint": True}
    ours, model = timed(lambda: IEIClassifier(**options).fit(X, y), 3)
    levels, offset = model.curves_["q"].values, model.rules_.transform.offset or np.median(X)

    def plain():
        sparse = (np.where(np.abs(X - offset) < q, 0, X - offset) for q in levels)
        return max(numpy_curve(Z, y, grid, rho).max() for Z in sparse for rho in rhos)

    theirs, best = timed(plain, 1)
    assert np.isclose(best, model.criteria_.mean())
    size = f"{len(levels)} q x {len(rhos)} rho x {len(grid)} delta, 180 x 6000"
    print(f"| {size} | {ours:.1f} s | {theirs:.0f} s | {theirs / ours:.0f}x |")


def cost(rows, features):
    random = np.random.default_rng(0)
    y = np.arange(rows) * 6 // rows
    X = random.normal(size=(rows, features)) * random.uniform(0.5, 2, (6, features))[y]
    seconds, _model = timed(lambda: IEIClassifier().fit(X, y), 7)
    tracemalloc.start()
    IEIClassifier().fit(X, y)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return np.array([seconds, peak])


def main(folder):
    warnings.simplefilter("ignore")
    data = uci("uci-trial", "female_1", folder)
    print("| Search, six grasps | ieit | NumPy | Ratio |\n|---|---|---|---|")
    one_curve(data)
    full_search(data)
    print("\n| From 180 x 3000 to | Time | Memory |\n|---|---|---|")
    base = cost(180, 3000)
    for size in ((1800, 3000), (180, 30000)):
        print("| {} x {} | {:.1f}x | {:.1f}x |".format(*size, *cost(*size) / base))


if __name__ == "__main__":
    main(sys.argv[1])
