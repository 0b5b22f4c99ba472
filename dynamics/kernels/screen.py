"""Curves and arrows in pixels.

A `frame` has a column for each axis, and three rows: lowest value, pixels per unit, pixels.
"""

import math

import numpy as np

from dynamics.kernels.arrays import Complexes, Floats
from dynamics.kernels.jit import kernel
from dynamics.kernels.thinning import thin

_FAR = 1e6  # Pixels. Further out, a coordinate only risks overflow.
_FINEST, _COARSEST = 0.3, 2.0
_MOVE, _LINE, _COMMA, _MINUS, _POINT, _ZERO = b"ML,-.0"


@kernel
def to_pixels(points: Floats, frame: Floats) -> Floats:
    pixels = np.empty(points.shape)
    for axis in range(points.shape[0]):
        for i in range(points.shape[1]):
            place = (points[axis, i] - frame[0, axis]) * frame[1, axis]
            pixels[axis, i] = math.copysign(_FAR, place) if abs(place) > _FAR else place
    return pixels


@kernel
def outline(points: Floats, frame: Floats, most: int, limit: float) -> Floats:
    """The points that draw the same line, a little more coarsely if they are more than `most`, within ±`limit`."""
    pixels, kept, room = to_pixels(points, frame), np.empty(points.shape[1], np.int64), np.zeros(len(points))
    tolerance = _FINEST
    count = thin(pixels, tolerance, kept, room)
    while count > most and tolerance < _COARSEST:
        tolerance *= 2
        count = thin(pixels, tolerance, kept, room)
    chosen = np.empty((len(points), count))
    for axis in range(len(points)):
        for i in range(count):
            value = points[axis, kept[i]]
            chosen[axis, i] = math.copysign(limit, value) if abs(value) > limit else value
    return chosen


@kernel
def _length(step: complex) -> float:
    """Pixels cannot overflow, so `abs` would be slower for nothing."""
    return math.sqrt(step.real**2 + step.imag**2)


@kernel(_nrt=False)
def _visible_step(pixels: Floats, frame: Floats, i: int) -> complex:
    """From point i to the next, or 0 unless both are in sight."""
    for j in range(i, i + 2):
        if not (0 <= pixels[0, j] <= frame[2, 0] and 0 <= pixels[1, j] <= frame[2, 1]):
            return 0j
    return complex(pixels[0, i + 1] - pixels[0, i], pixels[1, i + 1] - pixels[1, i])


@kernel
def milestones(points: Floats, frame: Floats, spacing: float, size: float, most: int) -> Complexes:
    """Places along the visible part of a plane curve, and under each its heading, `size` long."""
    pixels, found = to_pixels(points, frame), np.empty((2, most), np.complex128)
    total = 0.0
    for i in range(points.shape[1] - 1):
        total += _length(_visible_step(pixels, frame, i))
        if total > spacing:
            break
    count, ahead = 0, min(spacing, total) / 2
    for i in range(points.shape[1] - 1 if total >= 3 * size else 0):
        step = _visible_step(pixels, frame, i)
        length = _length(step)
        while ahead < length and count < most:
            found[0, count] = complex(pixels[0, i], pixels[1, i]) + step * (ahead / length)
            found[1, count] = step * (size / length)
            count, ahead = count + 1, ahead + spacing
        ahead -= length
        if count == most:
            break
    return found[:, :count].copy()


@kernel(_nrt=False)
def _write_number(text: np.ndarray, at: int, value: float) -> int:
    """With one decimal. Returns where the text now ends."""
    tenths = round(10 * min(abs(value), _FAR))
    if value < 0:
        text[at] = _MINUS
        at += 1
    unit = 10
    while 10 * unit <= tenths:
        unit *= 10
    while unit:
        if unit == 1:
            text[at] = _POINT
            at += 1
        text[at] = _ZERO + tenths // unit % 10
        at, unit = at + 1, unit // 10
    return at


@kernel
def path_text(centres: Complexes, headings: Complexes, shape: Complexes) -> np.ndarray:
    """The bytes of an SVG path: copies of `shape`, each turned and scaled by its heading, if that is finite."""
    text, at = np.empty(24 * len(centres) * len(shape), np.uint8), 0
    for i in range(len(centres)):
        if not math.isfinite(_length(centres[i] + headings[i])):
            continue
        for corner in range(len(shape)):
            place = centres[i] + headings[i] * shape[corner]
            text[at] = _LINE if corner else _MOVE
            at = _write_number(text, at + 1, place.real)
            text[at] = _COMMA
            at = _write_number(text, at + 1, place.imag)
    return text[:at]
