"""Whole orbits of a flow, with enough points that straight lines between them look smooth."""

import math

from dynamics.kernels import stepping
from dynamics.kernels.arrays import Floats
from dynamics.kernels.field import LOGARITHMIC, Field, Stepper, interpolate, value, whole
from dynamics.kernels.jit import kernel

MOST_PIECES = 32


@kernel(_nrt=False)
def bulge(s: Stepper, i: int) -> float:
    """About how far a variable strays from a straight line within the last step."""
    bend = 0.25 * (abs(s.dense[2, i] + 0.5 * s.dense[3, i]) + 0.4 * abs(s.dense[3, i]) + 0.25 * abs(s.dense[4, i]))
    if s.modes[i] != LOGARITHMIC:
        return bend
    return (bend + 0.125 * s.dense[1, i] ** 2) * max(s.x[i], value(s, i, s.dense[0, i]))


@kernel(_nrt=False)
def pieces(excess: float) -> int:
    """Into how many straight pieces to cut a step that bulges `excess` times too much."""
    return int(min(math.sqrt(excess) + 1.0, MOST_PIECES)) if excess > 1.0 else 1


@kernel(_nrt=False)
def follow(field: Field, steppers: Stepper, points: Floats, used: int, ranges: Floats) -> tuple[int, int]:
    """Add columns (t, then the variables) to `points` from column `used` on, and return the status and the count.

    STEPPED means that `points` is full: call again with more room. `ranges` keeps each variable's extremes.
    """
    s = steppers[0]
    status = whole(stepping.STEPPED)
    if used == 0:
        for i in range(s.count):
            points[i + 1, 0] = ranges[0, i] = ranges[1, i] = s.x[i]
        points[0, 0], used = s.t, 1
        status = stepping.begin(field, s)
    while status == stepping.STEPPED and used + MOST_PIECES <= points.shape[1]:
        status = stepping.advance(field, s)
        if s.t == points[0, used - 1]:
            continue
        excess = 0.0
        for i in range(s.count):
            ranges[0, i], ranges[1, i] = min(ranges[0, i], s.x[i]), max(ranges[1, i], s.x[i])
            excess = max(excess, bulge(s, i) / (1e-4 * (ranges[1, i] - ranges[0, i]) + 1e-9 * s.peak[i] + 1e-300))
        count = 1 if s.flipped else pieces(excess)
        for piece in range(1, count + 1):
            share = piece / count
            t = s.t if piece == count else s.before + share * (s.t - s.before)
            if t > points[0, used - 1]:
                points[0, used] = t
                for i in range(s.count):
                    points[i + 1, used] = s.x[i] if piece == count else value(s, i, interpolate(s, i, share))
                used += 1
    return status, used
