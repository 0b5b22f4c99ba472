"""The trapping ellipsoid of a stable equilibrium: a level set of the linearisation's Lyapunov function.

The level is the largest at which the whole model, sampled on that shell and on those inside it, still moves inwards.
"""

import math

import numpy as np

from dynamics.kernels import machine
from dynamics.kernels.arclength import eliminate
from dynamics.kernels.arrays import Floats, Integers
from dynamics.kernels.intervals import inner
from dynamics.kernels.jit import kernel

_LARGEST, _SHRINK, _SHELLS = 4.0, 0.75, 80
_LEAST_DESCENT = 0.1
"""Of the linearisation's, which is |y|². Where the descent all but stops, a pair of cycles may lie close by."""
_ENOUGH, _FEWEST = 12, 4
"""So many good shells in a row end the search, as does one that is about linear. Rounding can spoil the smallest."""


@kernel(no_cpython_wrapper=True)
def _lyapunov_factor(jacobian: Floats, discrete: bool) -> Floats:
    """The upper triangle W for which |Wy| always shrinks in the linearised model. It holds NaN if there is none."""
    m = len(jacobian)
    table = np.zeros((m * m, m * m + 2))
    for i in range(m):
        for j in range(m):
            row = i * m + j
            table[row, m * m] = -1.0 if i == j else 0.0
            table[row, row] -= 1.0 if discrete else 0.0
            for k in range(m):
                if discrete:
                    for column in range(m):
                        table[row, k * m + column] += jacobian[k, i] * jacobian[column, j]
                else:
                    table[row, k * m + j] += jacobian[k, i]
                    table[row, i * m + k] += jacobian[k, j]
    solved = eliminate(table) != 0.0
    factor = np.zeros((m, m))
    for i in range(m):
        for j in range(i, m):
            rest = 0.5 * (table[i * m + j, m * m] + table[j * m + i, m * m]) if solved else math.nan
            for k in range(i):
                rest -= factor[k, i] * factor[k, j]
            factor[i, j] = math.sqrt(rest) if i == j else rest / factor[i, i]
    return factor


@inner
def _product(factor: Floats, one: Floats, other: Floats) -> float:
    total = 0.0
    for i in range(len(factor)):
        a = b = 0.0
        for j in range(i, len(factor)):
            a, b = a + factor[i, j] * one[j], b + factor[i, j] * other[j]
        total += a * b
    return total


@kernel
def fit(
    code: Integers,
    registers: Floats,
    outputs: Integers,
    centre: Floats,
    jacobian: Floats,
    basis: Floats,
    axes: Integers,
    directions: Floats,
    others: Floats,
    populations: bool,
    steps: int,
) -> Floats:
    """W such that the ellipsoid is |Wy| < 1, or a matrix with NaN in it if none was found.

    The state is centre + basis·y, where y[j] moves the variable axes[j], and `jacobian` is that of y. A flow has
    `steps` = 0; a map must move inwards over that many. The ellipsoid leaves out the rows of `others`.
    """
    factor = _lyapunov_factor(jacobian, steps > 0)
    n, m = basis.shape
    y, moved, state = np.empty(m), np.empty(m), np.empty(n)
    surface, widest = np.empty(directions.shape), 0.0
    for sample in range(len(directions)):
        for i in range(m - 1, -1, -1):
            y[i] = directions[sample, i]
            for j in range(i + 1, m):
                y[i] -= factor[i, j] * y[j]
            y[i] /= factor[i, i]
        for j in range(m):
            y[j] = abs(y[j]) if populations and centre[axes[j]] == 0.0 else y[j]
        length = math.sqrt(_product(factor, y, y))
        for j in range(m):
            surface[sample, j] = y[j] / length
            widest = max(widest, abs(surface[sample, j]))
    radius = _LARGEST / widest
    for other in range(len(others)):
        for j in range(m):
            y[j] = (others[other, axes[j]] - centre[axes[j]]) / basis[axes[j], j]
        gap = math.sqrt(_product(factor, y, y))
        radius = min(radius, gap) if gap * widest > 1e-9 else radius
    best, streak = math.nan, 0
    for shell in range(_SHELLS if 0.0 < radius < math.inf else 0):
        inwards = linear = True
        for sample in range(len(surface)):
            # Each direction has a radius of its own, so that no thin ring can hide between two shells.
            own, square = radius * _SHRINK ** ((0.618034 * sample) % 1.0), 0.0
            for j in range(m):
                y[j] = own * surface[sample, j]
                square += y[j] * y[j]
            for i in range(n):
                state[i] = centre[i]
                for j in range(m):
                    state[i] += basis[i, j] * y[j]
            for step in range(max(steps, 1) + 1):
                for i in range(n):
                    inwards &= state[i] >= 0.0 or not populations or (step > 0 and steps == 0)
                    registers[i] = state[i]
                if step < max(steps, 1):
                    machine.run(code, registers)
                    for i in range(n):
                        state[i] = registers[outputs[i]]
            for j in range(m):
                moved[j] = (state[axes[j]] - (centre[axes[j]] if steps else 0.0)) / basis[axes[j], j]
            change = _product(factor, moved, moved) - own**2 if steps else 2.0 * _product(factor, y, moved)
            inwards &= change < -_LEAST_DESCENT * square
            linear &= abs(change + square) < 0.5 * square
            if not inwards:
                break
        if not inwards and streak >= _FEWEST and shell > _SHELLS // 2:
            break
        best, streak = (best if streak else radius, streak + 1) if inwards else (math.nan, 0)
        if streak == _ENOUGH or (linear and streak >= 2):
            streak = _ENOUGH
            break
        radius *= _SHRINK
    for i in range(m):
        for j in range(m):
            factor[i, j] /= _SHRINK * best if streak >= _FEWEST else math.nan
    return factor


@kernel(_nrt=False)
def distance(ellipsoid: Floats, state: Floats) -> float:
    """|W(x − c)|, which is below 1 inside. `ellipsoid` holds the rows of W, then the centre c."""
    n, total = ellipsoid.shape[1], 0.0
    for i in range(n):
        term = 0.0
        for j in range(n):
            term += ellipsoid[i, j] * (state[j] - ellipsoid[n, j])
        total += term * term
    return math.sqrt(total)
