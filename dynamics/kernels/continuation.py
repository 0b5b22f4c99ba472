"""Pseudo-arclength continuation: predict along the tangent, correct across it, and choose the next step."""

import math

import numpy as np

from dynamics.kernels.arclength import (
    CONVERGED,
    CONVERGES,
    NO_VALUE,
    NOISE,
    Work,
    copy,
    correct,
    distance,
    dot,
    linearise,
    measure,
    record,
    workspace,
)
from dynamics.kernels.arrays import Floats, Integers
from dynamics.kernels.intervals import inner
from dynamics.kernels.jit import kernel

LEFT_RANGE, CLOSED, EXTINCT, ESCAPED, UNDEFINED, STALLED, TOO_LONG = range(7)
"""Why a curve ends."""

OVERSHOOT = 1e-4
"""How far a curve runs past the range, so that a point at its very end has rows on both sides."""
CROSSING_STEP = 1e-5
"""Curves that come nearer than this are taken to cross."""

_FIRST_STEP, _LONGEST_STEP, _SHORTEST_STEP = 1.3e-3, 0.05, 1e-10
_LONGEST_PARAMETER_STEP = 0.0193
_SHARPEST_TURN = 0.1  # Radians in one step.
_ARRIVED = 1e-8  # The distance from a face at which a curve has reached it.
_FARTHEST = 1e7


@inner
def _step(work: Work, point: Floats, heading: Floats, length: float, target: Floats) -> tuple[int, float]:
    """Predict and correct. Gives the verdict, and the angle by which the curve turned."""
    n = len(work.size)
    for j in range(n):
        target[j] = point[j] + length * heading[j]
    verdict = correct(work, target, heading)
    if verdict != CONVERGES:
        return verdict, math.inf
    sideways = math.sqrt(max(distance(work, point, target) ** 2 - length**2, 0.0))
    return verdict, max(distance(work, heading, work.tangent), 2 * (sideways - CONVERGED) / abs(length))


@inner
def _leap(work: Work, point: Floats, heading: Floats, target: Floats, spare: Floats) -> bool:
    """Get past a corner of abs, min or max, or past a crossing where rounding blurs the tangent."""
    n = len(work.size)
    for j in range(n):
        target[j] = point[j] + 100 * _SHORTEST_STEP * heading[j]
    if linearise(work, target, heading) == CONVERGES:
        copy(work.tangent, spare)
        for length in (1e-6, -1e-6):
            if distance(work, heading, spare) > _SHARPEST_TURN and _step(work, point, spare, length, target)[1] < 0.05:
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
def _closes(work: Work, point: Floats, heading: Floats, length: float, first: Floats, spare: Floats) -> bool:
    """Whether the step of that length passes through the curve's first point."""
    for j in range(len(work.size)):
        spare[j] = first[j] - point[j]
    along = dot(work, spare, heading)
    if not (0.0 < along <= length and distance(work, first, point) < 2 * along):
        return False
    return _step(work, point, heading, along, spare)[0] == CONVERGES and distance(work, first, spare) < NOISE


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
    work = workspace(code, registers, outputs, floors)
    n = len(start)
    point, target, heading, spare, ahead = np.empty(n), np.empty(n), np.empty(n + 1), np.empty(n + 1), np.empty(n + 1)
    copy(start, point)
    measure(work, point)
    for j in range(n):  # A direction that no curve is at right angles to but by accident.
        heading[j] = direction * work.size[j] * math.exp(j / 3)
    if correct(work, point, heading) != CONVERGES:
        return 0, STALLED
    copy(work.tangent, heading)
    length = _FIRST_STEP
    for count in range(1, len(rows)):
        measure(work, point)
        norm = math.sqrt(dot(work, heading, heading))
        for j in range(n):
            heading[j] /= norm
        record(work, point, heading, rows[count - 1])
        past = (point[n - 1] - high if heading[n - 1] > 0.0 else low - point[n - 1]) / work.size[n - 1]
        if past > 0.7 * OVERSHOOT:
            return count, LEFT_RANGE
        for j in range(n - 1):
            if abs(point[j]) > _FARTHEST * (floors[j] + abs(start[j])):
                return count, ESCAPED
        face = _nearest_face(work, point, heading) if positive else math.inf
        length = min(length, _longest_step(work, point, heading, low, high, positive))
        verdict, turn, moved = CONVERGES, 0.0, False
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
            record(work, target, heading, rows[count])
            return count + 1, EXTINCT
        if not moved:
            if not _leap(work, point, heading, target, spare):
                return count, UNDEFINED if verdict == NO_VALUE else STALLED
            length = distance(work, point, target)
        copy(work.tangent, ahead)
        if count > 2 and _closes(work, point, heading, length, rows[0], spare):
            record(work, rows[0, :n], work.tangent, rows[count])
            return count + 1, CLOSED
        copy(target, point)
        copy(ahead, heading)
        length *= min(3.0, max(0.7 * _SHARPEST_TURN / (turn + 1e-9), 0.7)) if moved else 1.0
    return len(rows) - 1, TOO_LONG
