"""Newton's method that knows its rounding error, for any number of equations and any rank.

A tape here gives m residuals and then their Jacobian by k inputs; its first `split` rows give the residuals.
"""

import math
from typing import NamedTuple

import numpy as np

from dynamics.kernels.arrays import Floats, Integers
from dynamics.kernels.intervals import EPSILON, TINY, as_bool, as_int, enclose, inner, pad
from dynamics.kernels.jit import kernel
from dynamics.kernels.machine import run

NO_ROOT, SIMPLE, DEGENERATE = range(3)


class Work(NamedTuple):
    """A loaded tape and scratch space. A last axis of 2 holds a value and its error."""

    residual_code: Integers
    slope_code: Integers
    outputs: Integers
    registers: Floats
    bounds: Floats
    residual: Floats  # (m, 2)
    slope: Floats  # (m, k, 2)
    table: Floats  # (m, k + m, 2), for the elimination
    pivots: Integers  # (k,): the equation that settles each input, or -1
    inverse: Floats  # (k, m)
    spread: Floats  # (k, k): |I − inverse·slope|
    scratch: Floats  # (3, k)


@kernel(no_cpython_wrapper=True)
def workspace(code: Integers, split: int, outputs: Integers, registers: Floats, bounds: Floats, k: int) -> Work:
    m = len(outputs) // (k + 1)
    return Work(
        code[:split],
        code[split:],
        outputs,
        registers,
        bounds,
        np.empty((m, 2)),
        np.empty((m, k, 2)),
        np.empty((m, k + m, 2)),
        np.empty(k, np.int64),
        np.empty((k, m)),
        np.empty((k, k)),
        np.empty((3, k)),
    )


@inner
def measure_residual(work: Work, point: Floats) -> float:
    """Fill `residual` at a point. Gives the worst ratio of value to error: at most 1 at a root, inf if undefined."""
    for j in range(len(point)):
        work.registers[j] = point[j]
        work.bounds[j, 0], work.bounds[j, 1] = pad(point[j], point[j], 1.0)
    run(work.residual_code, work.registers)
    enclose(work.residual_code, work.bounds, as_bool(True))
    worst = 0.0
    for i in range(len(work.residual)):
        output = work.outputs[i]
        low, high, value = work.bounds[output, 0], work.bounds[output, 1], work.registers[output]
        if not high - low < math.inf:
            return math.inf
        if not low <= value <= high:
            value = 0.5 * low + 0.5 * high
        error = max(high - value, value - low) + TINY
        work.residual[i, 0], work.residual[i, 1] = value, error
        worst = max(worst, min(abs(value) / error, 1e300))
    return worst


@inner
def measure_slope(work: Work, one_sided: bool) -> bool:
    """Fill `slope` from the bounds that the residual rows left. False if it is unbounded."""
    enclose(work.slope_code, work.bounds, one_sided)
    m, k = work.slope.shape[0], work.slope.shape[1]
    finite = True
    for i in range(m):
        for j in range(k):
            output = work.outputs[m + i * k + j]
            low, high = work.bounds[output, 0], work.bounds[output, 1]
            if high - low < math.inf:
                work.slope[i, j, 0], work.slope[i, j, 1] = 0.5 * low + 0.5 * high, 0.5 * (high - low)
            else:
                work.slope[i, j, 0], work.slope[i, j, 1] = 0.0, math.inf
                finite = False
    return finite


@inner
def _eliminate(table: Floats, row: int, column: int) -> None:
    for i in range(table.shape[0]):
        if i != row and table[i, column, 0] != 0.0:
            factor = table[i, column, 0] / table[row, column, 0]
            doubt = (table[i, column, 1] + abs(factor) * table[row, column, 1]) / abs(table[row, column, 0])
            for j in range(table.shape[1]):
                term = factor * table[row, j, 0]
                table[i, j, 0] -= term
                table[i, j, 1] += abs(factor) * table[row, j, 1] + doubt * abs(table[row, j, 0])
                table[i, j, 1] += 4 * EPSILON * abs(term)
            table[i, column, 0] = 0.0


@inner
def invert(work: Work, scale: Floats, doubt: float) -> int:
    """A generalised inverse of `slope` by complete pivoting, and its rank. An entry within `doubt` errors is zero."""
    m, k, table = work.slope.shape[0], work.slope.shape[1], work.table
    for i in range(m):
        size = TINY
        for j in range(k):
            size = max(size, abs(work.slope[i, j, 0] * scale[j]))
        for j in range(k + m):
            table[i, j, 0] = work.slope[i, j, 0] / size if j < k else (1.0 / size if j - k == i else 0.0)
            table[i, j, 1] = doubt * work.slope[i, j, 1] / size if j < k else 0.0
    for j in range(k):
        work.pivots[j] = -1
    rank = used = 0
    for _ in range(k):
        best, row, column = 0.0, as_int(-1), as_int(-1)
        for i in range(m):
            for j in range(k):
                entry = abs(table[i, j, 0])
                weight = entry * (abs(scale[j]) + 1e-100)
                if not used >> i & 1 and entry > table[i, j, 1] and weight > best:
                    best, row, column = weight, i, j
        if row < 0:
            break
        _eliminate(table, row, column)
        work.pivots[column], used, rank = row, used | 1 << row, rank + 1
    for j in range(k):
        row = work.pivots[j]
        for i in range(m):
            work.inverse[j, i] = table[row, k + i, 0] / table[row, j, 0] if row >= 0 else 0.0
    return rank


@inner
def correction(work: Work, j: int) -> tuple[float, float]:
    """Newton's step in one input, to be subtracted, and its rounding error."""
    step = error = 0.0
    for i in range(len(work.residual)):
        step += work.inverse[j, i] * work.residual[i, 0]
        error += abs(work.inverse[j, i]) * (work.residual[i, 1] + 4 * EPSILON * abs(work.residual[i, 0]))
    return step, error


@inner
def contracts(work: Work, radius: Floats) -> bool:
    """Fill `spread`, and say whether its spectral radius is under ½: then the box holds at most one root."""
    m, k = work.slope.shape[0], work.slope.shape[1]
    weight, image = work.scratch[0], work.scratch[1]
    for j in range(k):
        weight[j] = radius[j] + 1e-200
        for column in range(k):
            centre, error = (1.0 if j == column else 0.0), 0.0
            for i in range(m):
                term = work.inverse[j, i] * work.slope[i, column, 0]
                centre -= term
                error += abs(work.inverse[j, i]) * work.slope[i, column, 1] + 4 * EPSILON * abs(term)
            work.spread[j, column] = abs(centre) + error
    for _ in range(k + 1):
        shrinks = True
        for j in range(k):
            image[j] = 0.0
            for column in range(k):
                image[j] += work.spread[j, column] * weight[column]
            shrinks = shrinks and image[j] < 0.5 * weight[j]
        if shrinks:
            return True
        for j in range(k):
            weight[j] = max(weight[j], 4 * image[j])
    return False


@inner
def _converge(work: Work, point: Floats, steps: int) -> bool:
    previous = work.scratch[2]
    for count in range(steps):
        misfit = measure_residual(work, point)
        if misfit == math.inf:
            if count == 0:
                return False
            for j in range(len(point)):
                point[j] = 0.5 * (point[j] + previous[j])
            continue
        measure_slope(work, as_bool(True))
        invert(work, point, 4.0)
        if misfit <= 1.0:
            return True
        moved = False
        for j in range(len(point)):
            previous[j] = point[j]
            point[j] -= correction(work, j)[0]
            moved = moved or point[j] != previous[j]
        if not moved:
            return misfit <= 4.0
    return False


@inner
def solve(work: Work, point: Floats, radius: Floats, steps: int) -> int:
    """Move `point` to a root. It is SIMPLE if the Jacobian is regular over all of its rounding error, `radius`."""
    if not _converge(work, point, steps):
        return NO_ROOT
    for j in range(len(point)):
        step, error = correction(work, j)
        radius[j] = error + abs(step)
        work.bounds[j, 0], work.bounds[j, 1] = point[j] - radius[j], point[j] + radius[j]
    enclose(work.residual_code, work.bounds, as_bool(True))
    if not (measure_slope(work, as_bool(True)) and contracts(work, radius)):
        return DEGENERATE
    for _ in range(2):
        for j in range(len(point)):
            work.scratch[2, j] = point[j]
            point[j] -= correction(work, j)[0]
        if measure_residual(work, point) == math.inf:
            for j in range(len(point)):
                point[j] = work.scratch[2, j]
            break
    return SIMPLE


@kernel
def solve_many(
    code: Integers, split: int, outputs: Integers, registers: Floats, bounds: Floats, points: Floats
) -> tuple[Integers, Floats, Integers]:
    """Move each row of `points` to a root. Gives the verdicts, the radii and the pivots."""
    count, k = points.shape
    work = workspace(code, split, outputs, registers, bounds, k)
    verdicts, radii, pivots = np.empty(count, np.int64), np.empty((count, k)), np.empty((count, k), np.int64)
    for index in range(count):
        verdicts[index] = solve(work, points[index], radii[index], as_int(50))
        for j in range(k):
            pivots[index, j] = work.pivots[j]
    return verdicts, radii, pivots


@kernel
def survey(
    code: Integers, outputs: Integers, registers: Floats, bounds: Floats, points: Floats, radii: Floats
) -> Floats:
    """Shape (3, points, outputs): the values, how far they move within `radii`, and 1 if no jump lies that near."""
    count, k = points.shape
    result = np.empty((3, count, len(outputs)))
    for index in range(count):
        for j in range(k):
            x = registers[j] = points[index, j]
            bounds[j, 0], bounds[j, 1] = pad(x - radii[index, j], x + radii[index, j], 1.0)
        run(code, registers)
        unbroken = enclose(code, bounds, as_bool(False))
        for i in range(len(outputs)):
            value = result[0, index, i] = registers[outputs[i]]
            result[1, index, i] = max(bounds[outputs[i], 1] - value, value - bounds[outputs[i], 0])
            result[2, index, i] = 1.0 if unbroken else 0.0
    return result
