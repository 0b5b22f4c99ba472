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


@inner
def _eigenvector(a: float, b: float, c: float, d: float, value: complex, axis: int) -> tuple[complex, complex]:
    """Of unit length, from the row of the shifted matrix that cancels less. Without such a row, along `axis`."""
    if c == 0.0 and (b == 0.0 or axis == 0):
        x, y = complex(1 - axis), complex(axis)
    elif b == 0.0 and axis == 1:
        x, y = 0j, 1 + 0j
    elif c == 0.0 or (b != 0.0 and abs(value - a) >= abs(value - d)):
        x, y = complex(b), value - a
    else:
        x, y = value - d, complex(c)
    # As LAPACK does, the larger part is made real.
    larger = x if abs(x) >= abs(y) else y
    scale = larger.conjugate() / (abs(larger) * math.hypot(abs(x), abs(y)))
    return x * scale, y * scale


@kernel
def planar_spectra(matrices: Floats, errors: Floats, signs: Floats) -> tuple[bool, Complexes, Floats, Complexes]:
    """For 2 × 2 matrices: eigenvalues, how far they move as the entries do by `signs` × `errors`, and eigenvectors.

    First comes whether all entries were of a size at which their products are safe.
    """
    count = len(matrices)
    values, moves = np.empty((count, 2), np.complex128), np.zeros((count, 2))
    vectors = np.empty((count, 2, 2), np.complex128)
    for index in range(count):
        m, e = matrices[index], errors[index]
        for entry in range(4):
            size = abs(m[entry // 2, entry % 2])
            if 0.0 < size < 1e-100 or not size + e[entry // 2, entry % 2] < 1e100:
                return False, values, moves, vectors
        a, b, c, d = m[0, 0], m[0, 1], m[1, 0], m[1, 1]
        values[index, 0], values[index, 1] = _pair(a, b, c, d)
        for s in signs:
            one, other = _pair(
                a + s[0, 0] * e[0, 0], b + s[0, 1] * e[0, 1], c + s[1, 0] * e[1, 0], d + s[1, 1] * e[1, 1]
            )
            for j in range(2):
                moves[index, j] = max(moves[index, j], min(abs(one - values[index, j]), abs(other - values[index, j])))
        for j in range(2):
            vectors[index, 0, j], vectors[index, 1, j] = _eigenvector(a, b, c, d, values[index, j], j)
    return True, values, moves, vectors
