"""The method, written as plainly as possible and sharing no code with the product."""

import math
import statistics
from fractions import Fraction
from types import SimpleNamespace

import numpy as np

TIE = 1e-12


def kullback(d1, beta, epsilon):
    def value(x):
        return x * math.log2((1 + x + epsilon) / (1 - x + epsilon))

    return value(float(d1 - beta)) / value(1)


def shannon(d1, beta, epsilon):
    alpha, d2 = 1 - d1, 1 - beta
    shares = [alpha / (alpha + d2), d2 / (alpha + d2), beta / (d1 + beta), d1 / (d1 + beta)]
    return 1 + sum(p * math.log2(p) for p in shares if p) / 2


def to_bits(X, mean, delta, scale=1.0, levels=1):
    if levels == 1:
        return np.abs(X - mean) <= delta * scale
    shares = [(level + 0.5) / levels for level in range(levels)]
    lower = [mean - X <= delta * (share * scale) for share in reversed(shares)]
    return np.hstack(lower + [X - mean <= delta * (share * scale) for share in shares])


def distance(first, second):
    return int(np.count_nonzero(first != second))


def containers(bits, y, rho=0.5, criterion="kullback", epsilon=0.1, plateau="smallest", slack=0):
    blocks = [bits[y == label] for label in np.unique(y)]
    centers = [block.sum(axis=0) / len(block) > rho for block in blocks]
    found = []
    for c, center in enumerate(centers):
        others = [other for other in range(len(centers)) if other != c]
        neighbor = min(others, key=lambda other: distance(center, centers[other]))
        apart = distance(center, centers[neighbor])
        own, foreign = ([distance(row, center) for row in blocks[i]] for i in (c, neighbor))
        scores, margins = {}, {}
        for radius in range(1, apart):
            d1 = Fraction(sum(d <= radius for d in own), len(own))
            beta = Fraction(sum(d <= radius for d in foreign), len(foreign))
            if d1 > 0.5 and beta < 0.5:
                scores[radius] = globals()[criterion](d1, beta, epsilon)
                margins[radius] = d1 - beta
        if scores:
            first = last = best = next(r for r in scores if scores[r] >= max(scores.values()) - TIE)
            level = {r for r in scores if scores[r] >= scores[best] - TIE}
            level |= {r for r in scores if slack and margins[r] >= margins[best] - slack - TIE}
            while first - 1 in level:
                first -= 1
            while last + 1 in level:
                last += 1
            radius = first if plateau == "smallest" else (first + last) // 2
        else:
            radius = max(1, math.ceil(statistics.median(own)))
        found.append((center, neighbor, radius, scores.get(radius, 0), bool(scores), apart))
    centers, neighbors, radii, criteria, working, apart = map(np.array, zip(*found, strict=True))
    return SimpleNamespace(
        centers=centers,
        neighbors=neighbors,
        radii=radii,
        criteria=criteria,
        working=working,
        criterion=criteria.mean(),
        ratio=np.mean(radii / np.maximum(apart, 1)),
    )


def best(candidates):
    """The index of the greatest criterion; on a tie the smallest ratio, then the first."""
    top = max(each.criterion for each in candidates)
    tied = [i for i, each in enumerate(candidates) if each.criterion >= top - TIE]
    least = min(candidates[i].ratio for i in tied)
    return next(i for i in tied if candidates[i].ratio <= least + TIE)


def sequential(X, y, mean, grid, start, **options):
    def score(deltas):
        return containers(to_bits(X, mean, deltas), y, **options)

    deltas = np.full(X.shape[1], start)
    while True:
        trial = deltas.copy()
        for feature in range(X.shape[1]):
            values = [trial[feature], *grid]
            tried = [score(np.where(np.arange(len(trial)) == feature, v, trial)) for v in values]
            trial[feature] = values[best(tried)]
        if score(trial).criterion <= score(deltas).criterion + TIE:
            return deltas
        deltas = trial
