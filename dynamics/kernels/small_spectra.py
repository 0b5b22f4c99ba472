"""Jacobians along a curve. For one or two variables also their spectra, at a small share of the cost of LAPACK."""

import math

import numpy as np

from dynamics.kernels.arrays import Complexes, Floats, Integers
from dynamics.kernels.intervals import inner
from dynamics.kernels.jit import kernel
from dynamics.kernels.machine import run

LARGEST = 2


@inner
def _pair(a: float, b: float, c: float, d: float) -> tuple[complex, complex]:
    """The eigenvalues of [[a, b], [c, d]]. A small one comes from the determinant, which keeps its digits."""
    if b == 0.0 or c == 0.0:
        return complex(a), complex(d)
    mean, discriminant = 0.5 * (a + d), 0.25 * (a - d) ** 2 + b * c
    root = math.sqrt(abs(discriminant))
    if discriminant <= 0.0:
        return complex(mean, -root), complex(mean, root)
    large = mean + math.copysign(root, mean)
    return complex((a * d - b * c) / large), complex(large)


@kernel
def jacobians(
    code: Integers, registers: Floats, outputs: Integers, points: Floats
) -> tuple[Floats, Floats, Floats, Complexes]:
    """At each point: the Jacobian, its largest entry, and up to LARGEST variables its determinant and eigenvalues.

    A Jacobian that is not finite is given as zeros, with a largest entry of NaN.
    """
    count, n = points.shape[0], points.shape[1] - 1
    slopes, largest, determinants = np.empty((count, n, n)), np.empty(count), np.zeros(count)
    eigenvalues = np.zeros((count, n), np.complex128)
    for index in range(count):
        for j in range(n + 1):
            registers[j] = points[index, j]
        run(code, registers)
        size, m = 0.0, slopes[index]
        for entry in range(n * n):
            value = registers[outputs[entry]]
            size = max(size, abs(value)) if abs(value) < 1e150 else math.inf
        for entry in range(n * n):
            m[entry // n, entry % n] = registers[outputs[entry]] if size < math.inf else 0.0
        largest[index] = size if size < math.inf else math.nan
        if n == 1:
            determinants[index] = eigenvalues[index, 0] = m[0, 0]
        elif n == LARGEST:
            determinants[index] = m[0, 0] * m[1, 1] - m[0, 1] * m[1, 0]
            eigenvalues[index, 0], eigenvalues[index, 1] = _pair(m[0, 0], m[0, 1], m[1, 0], m[1, 1])
    return slopes, largest, determinants, eigenvalues
