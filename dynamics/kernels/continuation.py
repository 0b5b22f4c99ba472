"""Pseudo-arclength continuation of k equations in k variables and a parameter, which is the last coordinate.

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

LEFT_RANGE, CLOSED, EXTINCT, ESCAPED, UNDEFINED, STALLED, TOO_LONG = range(7)
"""Why a curve ends."""

OVERSHOOT = 1e-4
"""How far a curve runs past the range, so that a point at its very end has rows on both sides."""
CROSSING_STEP = 1e-5
"""Curves that come nearer than this are taken to cross."""

_FIRST_STEP, _LONGEST_STEP, _SHORTEST_STEP = 1.3e-3, 0.04, 1e-10
_LONGEST_PARAMETER_STEP = 0.0157
_SHARPEST_TURN = 0.1  # Radians in one step.
_CONVERGED, _NOISE = 1e-10, 1e-7
_NEWTON_STEPS = 10
_ARRIVED = 1e-8  # The distance from a face at which a curve has reached it.
_FARTHEST = 1e7
_CONVERGES, _DIVERGES, _NO_VALUE = 0, 1, 2


class Work(NamedTuple):
    code: Integers
    registers: Floats
    outputs: Integers
    floors: Floats  # (k + 2,): added to each coordinate's magnitude to give its size; then the range's width
    size: Floats
    table: Floats  # (k + 1, k + 3): the bordered Jacobian and two right-hand sides
    tangent: Floats  # (k + 2,): the tangent at the last point solved for, then the orientation


@kernel(no_cpython_wrapper=True)
def _workspace(code: Integers, registers: Floats, outputs: Integers, floors: Floats) -> Work:
    n = len(floors) - 1
    return Work(code, registers, outputs, floors, np.empty(n), np.empty((n, n + 2)), np.empty(n + 1))


@inner
def _measure(work: Work, point: Floats) -> None:
    n = len(work.size)
    for j in range(n):
        work.size[j] = abs(point[j]) + work.floors[j]
    work.size[n - 1] = min(4 * work.size[n - 1], work.floors[n])


@inner
def _dot(work: Work, a: Floats, b: Floats) -> float:
    total = 0.0
    for j in range(len(work.size)):
        total += (a[j] / work.size[j]) * (b[j] / work.size[j])
    return total


@inner
def _distance(work: Work, a: Floats, b: Floats) -> float:
    total = 0.0
    for j in range(len(work.size)):
        total += ((a[j] - b[j]) / work.size[j]) ** 2
    return math.sqrt(total)


@inner
def _copy(source: Floats, target: Floats) -> None:
    for j in range(min(len(source), len(target))):
        target[j] = source[j]


@inner
def _eliminate(table: Floats) -> float:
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
def _linearise(work: Work, point: Floats, normal: Floats) -> int:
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
                return _NO_VALUE
            largest = max(largest, abs(table[i, j]))
        for j in range(n + 1):
            table[i, j] /= largest
        table[i, n + 1] = 0.0
    length = math.sqrt(_dot(work, normal, normal))
    for j in range(n):
        table[n - 1, j] = normal[j] / work.size[j] / length
    table[n - 1, n], table[n - 1, n + 1] = 0.0, 1.0
    work.tangent[n] = _eliminate(table)
    for j in range(n):
        work.tangent[j] = table[j, n + 1] * work.size[j]
    length = math.sqrt(_dot(work, work.tangent, work.tangent))
    for j in range(n):
        work.tangent[j] /= length
    return _CONVERGES if work.tangent[n] != 0.0 and math.isfinite(length) else _DIVERGES


@inner
def _correct(work: Work, point: Floats, normal: Floats) -> int:
    """Move `point` to the curve, at right angles to `normal`."""
    n, previous, bearing = len(work.size), math.inf, 0.0
    for _ in range(_NEWTON_STEPS):
        verdict = _linearise(work, point, normal)
        if verdict != _CONVERGES:
            return verdict
        change, last_bearing, bearing = 0.0, bearing, 0.0
        for j in range(n):
            point[j] -= work.table[j, n] * work.size[j]
            change += abs(work.table[j, n])
            bearing += (j + 1) * work.tangent[j] / work.size[j]
        # Rounding stops the progress, and so does hopping across a corner. Only that turns the tangent.
        if change < _CONVERGED or (0.5 * previous < change < _NOISE and abs(bearing - last_bearing) < 1e-3):
            return _CONVERGES
        if not change < previous:
            break
        previous = change
    return _DIVERGES


@inner
def _step(work: Work, point: Floats, heading: Floats, length: float, target: Floats) -> tuple[int, float]:
    """Predict and correct. Gives the verdict, and the angle by which the curve turned."""
    n = len(work.size)
    for j in range(n):
        target[j] = point[j] + length * heading[j]
    verdict = _correct(work, target, heading)
    if verdict != _CONVERGES:
        return verdict, math.inf
    sideways = math.sqrt(max(_distance(work, point, target) ** 2 - length**2, 0.0))
    return verdict, max(_distance(work, heading, work.tangent), 2 * (sideways - _CONVERGED) / abs(length))


@inner
def _leap(work: Work, point: Floats, heading: Floats, target: Floats, spare: Floats) -> bool:
    """Get past a corner of abs, min or max, or past a crossing where rounding blurs the tangent."""
    n = len(work.size)
    for j in range(n):
        target[j] = point[j] + 100 * _SHORTEST_STEP * heading[j]
    if _linearise(work, target, heading) == _CONVERGES:
        _copy(work.tangent, spare)
        for length in (1e-6, -1e-6):
            if _distance(work, heading, spare) > _SHARPEST_TURN and _step(work, point, spare, length, target)[1] < 0.05:
                for j in range(n + 1):
                    work.tangent[j] *= math.copysign(1.0, length)
                return True
    for length in (1e-5, 1e-4, 1e-3):  # noqa: SIM110 (numba has no generators)
        if _step(work, point, heading, length, target)[1] < _SHARPEST_TURN:
            return True
    return False


@inner
def _nearest_face(work: Work, point: Floats, heading: Floats) -> float:
    """How far along the tangent the first variable reaches zero."""
    nearest = math.inf
    for j in range(len(work.size) - 1):
        if point[j] < 1e-30 * work.floors[j] and heading[j] < 0.0:
            return 0.0
        if heading[j] < 0.0:
            nearest = min(nearest, -point[j] / heading[j])
    return nearest


@inner
def _longest_step(work: Work, point: Floats, heading: Floats, low: float, high: float, positive: bool) -> float:
    """Steps shorten towards a face, towards a parameter of zero, and at the ends of the range."""
    k = len(work.size) - 1
    value, size = point[k], work.size[k]
    room = (high - value if heading[k] > 0.0 else value - low) / size
    move = min(_LONGEST_PARAMETER_STEP, 0.7 * abs(value) / size + 1e-4, max(room, 0.0) + 0.4 * OVERSHOOT)
    longest = min(_LONGEST_STEP, move * size / abs(heading[k]))
    for j in range(k if positive else 0):
        longest = min(longest, (2.0 if heading[j] > 0.0 else 0.7) * point[j] / abs(heading[j]))
    return longest


@inner
def _record(work: Work, point: Floats, heading: Floats, row: Floats) -> None:
    n = len(work.size)
    _copy(point, row)
    row[n], row[n + 1] = heading[n - 1] / work.size[n - 1], heading[n]


@inner
def _closes(work: Work, point: Floats, heading: Floats, length: float, first: Floats, spare: Floats) -> bool:
    """Whether the step of that length passes through the curve's first point."""
    for j in range(len(work.size)):
        spare[j] = first[j] - point[j]
    along = _dot(work, spare, heading)
    if not (0.0 < along <= length and _distance(work, first, point) < 2 * along):
        return False
    return _step(work, point, heading, along, spare)[0] == _CONVERGES and _distance(work, first, spare) < _NOISE


@kernel
def trace(
    code: Integers,
    registers: Floats,
    outputs: Integers,
    floors: Floats,
    start: Floats,
    direction: float,
    low: float,
    high: float,
    positive: bool,
    rows: Floats,
) -> tuple[int, int]:
    """Fill `rows` with the curve from `start`, in one direction (±1). Gives their number and why the curve ends."""
    work = _workspace(code, registers, outputs, floors)
    n = len(start)
    point, target, heading, spare, ahead = np.empty(n), np.empty(n), np.empty(n + 1), np.empty(n + 1), np.empty(n + 1)
    _copy(start, point)
    _measure(work, point)
    for j in range(n):  # A direction that no curve is at right angles to but by accident.
        heading[j] = direction * work.size[j] * math.exp(j / 3)
    if _correct(work, point, heading) != _CONVERGES:
        return 0, STALLED
    _copy(work.tangent, heading)
    length = _FIRST_STEP
    for count in range(1, len(rows)):
        _measure(work, point)
        norm = math.sqrt(_dot(work, heading, heading))
        for j in range(n):
            heading[j] /= norm
        _record(work, point, heading, rows[count - 1])
        past = (point[n - 1] - high if heading[n - 1] > 0.0 else low - point[n - 1]) / work.size[n - 1]
        if past > 0.7 * OVERSHOOT:
            return count, LEFT_RANGE
        for j in range(n - 1):
            if abs(point[j]) > _FARTHEST * (floors[j] + abs(start[j])):
                return count, ESCAPED
        face = _nearest_face(work, point, heading) if positive else math.inf
        length = min(length, _longest_step(work, point, heading, low, high, positive))
        verdict, turn, moved = _CONVERGES, 0.0, False
        while face > _ARRIVED and length >= _SHORTEST_STEP and not moved:
            verdict, turn = _step(work, point, heading, length, target)
            moved = turn < _SHARPEST_TURN and (work.tangent[n] == heading[n] or length < CROSSING_STEP)
            for j in range(n - 1 if positive else 0):
                moved = moved and target[j] > 0.0
            length *= 1.0 if moved else 0.43
        if not moved and face < 1e-3:
            for j in range(n):
                reached = point[j] + face * heading[j]
                target[j] = 0.0 if j < n - 1 and reached < 0.6 * point[j] else reached
            _record(work, target, heading, rows[count])
            return count + 1, EXTINCT
        if not moved:
            if not _leap(work, point, heading, target, spare):
                return count, UNDEFINED if verdict == _NO_VALUE else STALLED
            length = _distance(work, point, target)
        _copy(work.tangent, ahead)
        if count > 2 and _closes(work, point, heading, length, rows[0], spare):
            _record(work, rows[0, :n], work.tangent, rows[count])
            return count + 1, CLOSED
        _copy(target, point)
        _copy(ahead, heading)
        length *= min(3.0, max(0.7 * _SHARPEST_TURN / (turn + 1e-9), 0.7)) if moved else 1.0
    return len(rows) - 1, TOO_LONG


@kernel
def settle(
    code: Integers, registers: Floats, outputs: Integers, floors: Floats, guesses: Floats, normals: Floats
) -> Floats:
    """The rows of the curve across each normal from each guess. Where there is none: the guess, with orientation 0."""
    work = _workspace(code, registers, outputs, floors)
    count, n = guesses.shape
    rows, point = np.zeros((count, n + 2)), np.empty(n)
    for index in range(count):
        _copy(guesses[index], point)
        _measure(work, point)
        if _correct(work, point, normals[index]) == _CONVERGES:
            _record(work, point, work.tangent, rows[index])
        else:
            _copy(guesses[index], rows[index])
    return rows
