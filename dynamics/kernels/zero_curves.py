"""Moves a rough contour of a factor onto its true zero curve, and keeps the parts where the whole rate vanishes.

A point is a complex number in the unit square. A field is a tape and the frame that places the square:
(code, registers, output, frame), with frame = (first input, its low end, its width, the same for the second, floor).
An input never goes below `floor`.
"""

import math
from typing import Any

import numpy as np

from dynamics.kernels.arrays import Complexes, Floats
from dynamics.kernels.jit import kernel
from dynamics.kernels.machine import run

Field = tuple[Any, Floats, int, Floats]

AXIS_STRIP = 1e-7
"""Grid lines keep this far from an axis, which is tested on its own."""
CHORD_ERROR = 1e-4
_GAP = complex(math.nan, math.nan)
_DEPTH = 12
_EXTENSIONS = 30


@kernel(_nrt=False)
def _value(field: Field, point: complex) -> float:
    code, registers, output, frame = field
    x, y = frame[1] + frame[2] * point.real, frame[4] + frame[5] * point.imag
    if x < frame[6] or y < frame[6]:
        return math.nan
    registers[int(frame[0])], registers[int(frame[3])] = x, y
    run(code, registers)
    return registers[output]


@kernel(_nrt=False)
def _crossing(field: Field, a: complex, b: complex) -> complex:
    """Where the sign changes between a and b, by false position; every third step bisects, for jumps."""
    at_a, at_b = _value(field, a), _value(field, b)
    if not ((at_a <= 0.0 < at_b) or (at_b <= 0.0 < at_a)):
        return _GAP
    for step in range(120):
        share = at_a / (at_a - at_b)
        if at_a != 0.0 and at_b != 0.0 and (not 0.0 < share < 1.0 or (step > 6 and step % 3 == 0)):
            share = 0.5
        point = a + share * (b - a)
        value = _value(field, point)
        if value != value:
            return _GAP
        if value == 0.0 or abs(b.real - a.real) + abs(b.imag - a.imag) < 1e-13:
            break
        if (value > 0.0) == (at_b > 0.0):
            shrink = 1.0 - value / at_b  # Anderson and Björck's remedy for an end that never moves.
            at_a *= shrink if shrink > 0.0 else 0.5
        else:
            a, at_a = b, at_b
        b, at_b = point, value
    return point


@kernel(_nrt=False)
def _vanishes(rate: Field, point: complex) -> bool:
    """Whether the rate shrinks towards the point from some side. It grows at a pole and stays at a jump."""
    frame = rate[3]
    near = max(1e-9, 1e-14 * abs(frame[1] / frame[2]), 1e-14 * abs(frame[4] / frame[5]))
    side = complex(0.83 * near, 0.56 * near)
    for _ in range(4):
        if abs(_value(rate, point + side)) < 0.9 * abs(_value(rate, point + 1000.0 * side)) < math.inf:
            return True
        side *= 1j
    return False


@kernel(_nrt=False)
def _project(factor: Field, point: complex, reach: complex) -> complex:
    """The nearest crossing between point − reach and point + reach."""
    for share in (1 / 256, 1 / 16, 1 / 4, 1.0):
        found = _crossing(factor, point - share * reach, point + share * reach)
        if found == found:
            break
    return found


@kernel(_nrt=False)
def _inside(point: complex, margin: float) -> bool:
    return margin <= point.real <= 1.0 - margin and margin <= point.imag <= 1.0 - margin


@kernel(_nrt=False)
def _join(factor: Field, rate: Field, end: complex, curve: Complexes, count: int) -> tuple[int, bool]:
    """Continue the curve to `end`, halving chords until they follow it. False if a jump lies between."""
    top = len(curve) - 1  # The ends that wait lie at the back of the array.
    curve[top] = end
    room = min(count + 200, len(curve) - _DEPTH - 1)
    while top < len(curve):
        start, end = curve[count - 1], curve[top]
        if count < room and top > len(curve) - _DEPTH and abs(end - start) > CHORD_ERROR:
            middle = 0.5 * (start + end)
            found = _project(factor, middle, 1j * (end - start))
            if abs(found - middle) > 0.5 * CHORD_ERROR and _inside(found, -2 * AXIS_STRIP):
                if not _vanishes(rate, found):
                    return count, False
                top -= 1
                curve[top] = found
                continue
        curve[count] = end
        count += 1
        top += 1
    return count, True


@kernel(_nrt=False)
def _extend(factor: Field, rate: Field, cell: float, curve: Complexes, count: int) -> int:
    """Creep on from a loose end, up to the jump or the undefined region that stopped the contour."""
    step = 0.25 * cell
    for _ in range(_EXTENSIONS):
        last = curve[count - 1]
        heading = last - curve[count - 2]
        if step < 1e-6 or not (_inside(last, 2 * AXIS_STRIP) and abs(heading) > 0.0):
            break
        heading *= step / abs(heading)
        found = _project(factor, last + heading, 1j * heading)
        if _inside(found, 0.0) and _vanishes(rate, found):
            curve[count] = found
            count += 1
        else:
            step *= 0.5
    return count


@kernel(_nrt=False)
def _finish(factor: Field, rate: Field, cell: float, curve: Complexes, first: int, count: int) -> int:
    """End the branch that began at `first`. A lone point is dropped."""
    if count - first < 2:
        return first
    if curve[first] != curve[count - 1]:
        count = _extend(factor, rate, cell, curve, count)
        for offset in range((count - first) // 2):
            curve[first + offset], curve[count - 1 - offset] = curve[count - 1 - offset], curve[first + offset]
        count = _extend(factor, rate, cell, curve, count)
    curve[count] = _GAP
    return count + 1


@kernel(_nrt=False)
def _on_axis(frame: Floats, point: complex) -> bool:
    return min(abs(point.real + frame[1] / frame[2]), abs(point.imag + frame[4] / frame[5])) < 0.99 * AXIS_STRIP


@kernel
def refine(factor: Field, rate: Field, columns: Floats, rows: Floats, contour: Floats, cell: float) -> Complexes:
    """`contour` has the midpoints of grid edges, as fractional indices, and NaN between lines. NaN ends each branch."""
    curve = np.empty(8 * len(contour) + 4000, np.complex128)
    count = first = len(curve[:0])  # A literal 0 would compile each callee twice.
    for vertex in range(len(contour) + 1):
        if count + 2 * _EXTENSIONS + 300 > len(curve):
            curve = np.concatenate((curve, curve))
        point = _GAP
        if vertex < len(contour) and not math.isnan(contour[vertex, 0]):
            i, j = contour[vertex, 0], contour[vertex, 1]
            point = _crossing(
                factor, complex(columns[int(i)], rows[int(j)]), complex(columns[int(i + 0.6)], rows[int(j + 0.6)])
            )
        joined = kept = point == point and not _on_axis(rate[3], point) and _vanishes(rate, point)
        if kept and count > first:
            count, joined = _join(factor, rate, point, curve, count)
        if not joined:
            count = first = _finish(factor, rate, cell, curve, first, count)
        if kept and count == first:
            curve[count] = point
            count += 1
    return curve[:count]


@kernel
def axis_pieces(rate: Field, origin: complex, along: complex, samples: int) -> Complexes:
    """The stretches from origin to origin + along on which the rate vanishes: two ends and a NaN for each."""
    pieces = np.empty(3 * samples, np.complex128)
    count, first = 0, -1
    for sample in range(samples + 1):
        point = origin + along * ((sample + 0.5) / samples)
        beside = _value(rate, point + AXIS_STRIP * complex(along.imag, along.real))
        if sample < samples and not _value(rate, point) * beside > 0.0 and _vanishes(rate, point):
            first = sample if first < 0 else first
        elif first >= 0:
            if sample - first > 1:
                pieces[count] = origin + along * (first / samples)
                pieces[count + 1] = origin + along * (sample / samples)
                pieces[count + 2] = _GAP
                count += 3
            first = -1
    return pieces[:count]
