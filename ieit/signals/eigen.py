"""Eigenvalues of small symmetric matrices.

For the 10 x 10 covariance of one window, a call to LAPACK costs three times the arithmetic.
"""

import math

import numpy as np

from ieit._jit import summing_kernel
from ieit._types import Floats

_EPSILON = 2.0**-52
_MOST_ITERATIONS = 60


@summing_kernel
def _tridiagonalize(matrix: Floats, vectors: Floats) -> None:
    """Householder reflections; each is applied to both sides of ``matrix`` and to ``vectors``."""
    size = len(matrix)
    normal, image = np.empty(size), np.empty(size)
    for k in range(size - 2):
        below = 0.0
        for i in range(k + 2, size):
            below += matrix[k, i] ** 2
        if below == 0:
            continue
        head = matrix[k, k + 1]
        length = math.copysign(math.sqrt(head * head + below), head)
        scale = 1 / math.sqrt(length * (length + head))  # the reflection is I - normal normal'
        for i in range(size):
            normal[i] = matrix[k, i] * scale if i > k else 0.0
        normal[k + 1] += length * scale

        half = 0.0
        for i in range(size):
            total = along = 0.0
            for j in range(size):
                total += matrix[i, j] * normal[j]
                along += vectors[i, j] * normal[j]
            for j in range(size):
                vectors[i, j] -= along * normal[j]
            image[i] = total
            half += total * normal[i] / 2
        for i in range(size):
            image[i] -= half * normal[i]
        for i in range(size):
            for j in range(size):
                matrix[i, j] -= normal[i] * image[j] + image[i] * normal[j]


@summing_kernel
def _diagonalize(diagonal: Floats, beside: Floats, vectors: Floats) -> None:
    """QR steps with Wilkinson's shift, each chasing a bulge down the tridiagonal matrix."""
    for last in range(len(diagonal) - 1, 0, -1):
        for _ in range(_MOST_ITERATIONS):
            first = last
            while first and abs(beside[first - 1]) > _EPSILON * abs(diagonal[first]):
                first -= 1
            if first == last:
                break
            gap, square = (diagonal[last - 1] - diagonal[last]) / 2, beside[last - 1] ** 2
            shift = diagonal[last] - square / (gap + math.copysign(math.sqrt(gap**2 + square), gap))
            x, bulge = diagonal[first] - shift, beside[first]
            for k in range(first, last):
                radius = math.sqrt(x * x + bulge * bulge)
                cos, sin = (x / radius, bulge / radius) if radius else (1.0, 0.0)
                if k > first:
                    beside[k - 1] = radius
                turned = (diagonal[k + 1] - diagonal[k]) * sin + 2 * cos * beside[k]
                diagonal[k] += sin * turned
                diagonal[k + 1] -= sin * turned
                x = beside[k] = cos * turned - beside[k]
                if k + 1 < last:
                    bulge = sin * beside[k + 1]
                    beside[k + 1] *= cos
                for row in range(len(vectors)):
                    left, right = vectors[row, k], vectors[row, k + 1]
                    vectors[row, k] = cos * left + sin * right
                    vectors[row, k + 1] = cos * right - sin * left


@summing_kernel
def symmetric_eigen(matrix: Floats) -> tuple[Floats, Floats]:
    """The eigenvalues, in no order, and the eigenvectors in columns. ``matrix`` is overwritten."""
    size = len(matrix)
    vectors, diagonal, beside = np.zeros((size, size)), np.empty(size), np.zeros(size)
    for i in range(size):
        vectors[i, i] = 1
    _tridiagonalize(matrix, vectors)
    for i in range(size):
        diagonal[i] = matrix[i, i]
        if i:
            beside[i - 1] = matrix[i - 1, i]
    _diagonalize(diagonal, beside, vectors)
    return diagonal, vectors
