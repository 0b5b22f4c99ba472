"""Points on the curve that k equations define in k variables and a parameter, the last coordinate.

The tape gives, equation by equation, the k + 1 derivatives and then the value. Lengths and angles are measured
after dividing each coordinate by its `size`, so that units do not matter. A row of a curve holds the coordinates,
the parameter's share of the tangent, and the orientation: a sign that flips where another curve crosses.
"""

import math
from typing import NamedTuple

import numpy as np

from dynamics.kernels.arrays import Floats, Integers
from dynamics.kernels.intervals import inner
from dynamics.kernels.jit import kernel
from dynamics.kernels.machine import run

CONVERGED, NOISE = 1e-10, 1e-7
_NEWTON_STEPS = 10
CONVERGES, DIVERGES, NO_VALUE = 0, 1, 2


class Work(NamedTuple):
    code: Integers
    registers: Floats
    outputs: Integers
    floors: Floats  # (k + 2,): added to each coordinate's magnitude to give its size; then the range's width
    size: Floats
    table: Floats  # (k + 1, k + 3): the bordered Jacobian and two right-hand sides
    tangent: Floats  # (k + 2,): the tangent at the last point solved for, then the orientation


@kernel(no_cpython_wrapper=True)
def workspace(code: Integers, registers: Floats, outputs: Integers, floors: Floats) -> Work:
    n = len(floors) - 1
    return Work(code, registers, outputs, floors, np.empty(n), np.empty((n, n + 2)), np.empty(n + 1))


@inner
def measure(work: Work, point: Floats) -> None:
    n = len(work.size)
    for j in range(n):
        work.size[j] = abs(point[j]) + work.floors[j]
    work.size[n - 1] = min(4 * work.size[n - 1], work.floors[n])


@inner
def dot(work: Work, a: Floats, b: Floats) -> float:
    total = 0.0
    for j in range(len(work.size)):
        total += (a[j] / work.size[j]) * (b[j] / work.size[j])
    return total


@inner
def distance(work: Work, a: Floats, b: Floats) -> float:
    total = 0.0
    for j in range(len(work.size)):
        total += ((a[j] - b[j]) / work.size[j]) ** 2
    return math.sqrt(total)


@inner
def copy(source: Floats, target: Floats) -> None:
    for j in range(min(len(source), len(target))):
        target[j] = source[j]


@inner
def eliminate(table: Floats) -> float:
    """Replace the right-hand sides by the solutions. Gives the sign of the determinant."""
    n, sign = len(table), 1.0
    for column in range(n):
        best = column
        for i in range(column + 1, n):
            if abs(table[i, column]) > abs(table[best, column]):
                best = i
        pivot = table[best, column]
        if pivot == 0.0:
            return 0.0
        sign *= math.copysign(1.0, pivot) * (1.0 if best == column else -1.0)
        for j in range(column, n + 2):
            entry = table[best, j] / pivot
            table[best, j] = table[column, j]
            table[column, j] = entry
        for i in range(n):
            factor = 0.0 if i == column else table[i, column]
            for j in range(column, n + 2):
                table[i, j] -= factor * table[column, j]
    return sign


@inner
def linearise(work: Work, point: Floats, normal: Floats) -> int:
    """Newton's step across `normal` goes to column n of the table, and the tangent along it to `tangent`."""
    n, table = len(work.size), work.table
    for j in range(n):
        work.registers[j] = point[j]
    run(work.code, work.registers)
    for i in range(n - 1):
        largest = 1e-300
        for j in range(n + 1):
            table[i, j] = work.registers[work.outputs[i * (n + 1) + j]] * (work.size[j] if j < n else 1.0)
            if not math.isfinite(table[i, j]):
                return NO_VALUE
            largest = max(largest, abs(table[i, j]))
        for j in range(n + 1):
            table[i, j] /= largest
        table[i, n + 1] = 0.0
    length = math.sqrt(dot(work, normal, normal))
    for j in range(n):
        table[n - 1, j] = normal[j] / work.size[j] / length
    table[n - 1, n], table[n - 1, n + 1] = 0.0, 1.0
    work.tangent[n] = eliminate(table)
    for j in range(n):
        work.tangent[j] = table[j, n + 1] * work.size[j]
    length = math.sqrt(dot(work, work.tangent, work.tangent))
    for j in range(n):
        work.tangent[j] /= length
    return CONVERGES if work.tangent[n] != 0.0 and math.isfinite(length) else DIVERGES


@inner
def correct(work: Work, point: Floats, normal: Floats) -> int:
    """Move `point` to the curve, at right angles to `normal`."""
    n, previous, bearing = len(work.size), math.inf, 0.0
    for _ in range(_NEWTON_STEPS):
        verdict = linearise(work, point, normal)
        if verdict != CONVERGES:
            return verdict
        change, last_bearing, bearing = 0.0, bearing, 0.0
        for j in range(n):
            point[j] -= work.table[j, n] * work.size[j]
            change += abs(work.table[j, n])
            bearing += (j + 1) * work.tangent[j] / work.size[j]
        # Rounding stops the progress, and so does hopping across a corner. Only that turns the tangent.
        if change < CONVERGED or (0.5 * previous < change < NOISE and abs(bearing - last_bearing) < 1e-3):
            return CONVERGES
        if not change < previous:
            break
        previous = change
    return DIVERGES


@inner
def record(work: Work, point: Floats, heading: Floats, row: Floats) -> None:
    n = len(work.size)
    copy(point, row)
    row[n], row[n + 1] = heading[n - 1] / work.size[n - 1], heading[n]


@kernel
def settle(
    code: Integers, registers: Floats, outputs: Integers, floors: Floats, guesses: Floats, normals: Floats
) -> Floats:
    """The rows of the curve across each normal from each guess. Where there is none: the guess, with orientation 0."""
    work = workspace(code, registers, outputs, floors)
    count, n = guesses.shape
    rows, point = np.zeros((count, n + 2)), np.empty(n)
    for index in range(count):
        copy(guesses[index], point)
        measure(work, point)
        if correct(work, point, normals[index]) == CONVERGES:
            record(work, point, work.tangent, rows[index])
        else:
            copy(guesses[index], rows[index])
    return rows


@kernel
def place_of(
    code: Integers,
    registers: Floats,
    outputs: Integers,
    floors: Floats,
    rows: Floats,
    target: Floats,
    tolerance: float,
    aside: float,
) -> float:
    """The row's number plus the share of the next step at which the curve passes through `target`, or else −1.

    The curve is solved for on both sides, `aside` of a step away, since at a crossing Newton's method fails.
    """
    work = workspace(code, registers, outputs, floors)
    n = len(target)
    chord, offset, point, mean = np.empty(n), np.empty(n), np.empty(n), np.empty(n)
    measure(work, target)
    best, place = math.inf, -1.0
    for step in range(len(rows) - 1):
        for j in range(n):
            chord[j], offset[j], mean[j] = rows[step + 1, j] - rows[step, j], target[j] - rows[step, j], 0.0
        square = dot(work, chord, chord) + 1e-300
        share = min(max(dot(work, offset, chord) / square, 0.0), 1.0)
        for j in range(n):
            point[j] = rows[step, j] + share * chord[j]
        miss = distance(work, point, target)
        # A step turns so little that the curve stays within a twentieth of its length from the chord.
        if tolerance < miss < 0.05 * math.sqrt(min(square, 0.01)):
            for side in (-aside, aside):
                for j in range(n):
                    point[j] = rows[step, j] + (share + side) * chord[j]
                solved = correct(work, point, chord) == CONVERGES
                for j in range(n):
                    mean[j] += 0.5 * point[j] if solved else math.inf
            miss = distance(work, mean, target)
        if miss <= min(tolerance, best):
            best, place = miss, step + share
    return place
