"""Dropping the points of a curve that a screen cannot show."""

import math

from dynamics.kernels.arrays import Floats, Integers
from dynamics.kernels.jit import kernel


@kernel(_nrt=False)
def thin(points: Floats, tolerance: float, kept: Integers, axis: Floats) -> int:
    """Write the indices to keep into `kept`, in one pass, and return their count. `axis` is room for one point.

    From the last point kept, a cone holds the directions whose ray passes within `tolerance` of every point
    since. The segment ends when a point leaves the cone or turns back.
    """
    dimensions, total = points.shape
    count, anchor, index = 0, -1, 0
    opening, farthest, broken = math.inf, 0.0, False
    # Some of the tolerance is spent across the segment, the rest along it.
    across, back = 0.9 * tolerance, 0.4 * tolerance
    while index < total:
        square = 0.0
        for d in range(dimensions):
            square += (points[d, index] - points[d, index if anchor < 0 else anchor]) ** 2
        fits = anchor >= 0 and square < math.inf
        if fits and (square > across * across or opening < math.inf):
            distance = math.sqrt(square)
            inverse = 1.0 / distance
            allowed, off = across * inverse, 0.0
            if opening < math.inf:
                for d in range(dimensions):
                    off += ((points[d, index] - points[d, anchor]) * inverse - axis[d]) ** 2
                off = math.sqrt(off)
                fits = off <= opening and distance >= farthest - back
            if fits and off + opening > allowed:
                # The widest cone within both the old one and this point's.
                narrowed = min(allowed, 0.5 * (opening + allowed - off))
                pull = 1.0 if narrowed == allowed else (opening - narrowed) / off
                for d in range(dimensions):
                    axis[d] += pull * ((points[d, index] - points[d, anchor]) * inverse - axis[d])
                opening = narrowed
            farthest = max(farthest, distance)
        if fits:
            index += 1
            continue
        opening, farthest = math.inf, 0.0
        if 0 <= anchor < index - 1:
            anchor = kept[count] = index - 1
            count += 1
        elif anchor >= 0:
            anchor = -1
        else:
            # The start of a piece, or a break. One point stands for a run of breaks.
            finite = square == 0.0
            if finite or not broken or index == total - 1:
                kept[count] = index
                count += 1
            anchor, broken = index if finite else -1, not finite
            index += 1
    if 0 <= anchor < total - 1:
        kept[count] = total - 1
        count += 1
    return count
