"""One branch of a planar saddle's manifold, drawn to the resolution of a window.

A `view` has rows: the window's low corner and size, then the size and middle of the world, which is the box
around the window and the equilibria.
A row of `targets` is an equilibrium: x, y, and the distance in window sizes within which a branch has reached it.
"""

import math

from dynamics.kernels import stepping
from dynamics.kernels.arrays import Floats
from dynamics.kernels.field import LOGARITHMIC, Field, Stepper, interpolate, value, whole
from dynamics.kernels.jit import kernel
from dynamics.kernels.orbits import bulge

UNSEEN = 5e-4
"""A share of the window that is too small to see."""
_FAR = 1e3
_MOST_TURNS = 60


@kernel(_nrt=False)
def _leave(field: Field, s: Stepper, view: Floats, eigenvalue: float) -> int:
    """Begin at `s.x` plus the offset in `s.error`, shortened until the flow is nearly linear there."""
    x, y, dx, dy = s.x[0], s.x[1], s.error[0], s.error[1]
    status = whole(stepping.STALLED)
    for _ in range(12):
        s.x[0], s.x[1] = x + dx, y + dy
        status = stepping.begin(field, s)
        misfit = 0.0
        for i in range(2):
            rate = s.stages[0, i] * (s.x[i] if s.modes[i] == LOGARITHMIC else 1.0)
            misfit += abs(rate / eigenvalue - (dy if i else dx)) / view[1, i]
        # An error as large as the offset could put the branch on the saddle's other side.
        offset = max(abs(dx) / (abs(s.x[0]) + 1e-300), abs(dy) / (abs(s.x[1]) + 1e-300))
        s.rtol = max(min(s.rtol, 1e-3 * offset), 1e-14)
        if misfit < 0.5 * (abs(dx) / view[1, 0] + abs(dy) / view[1, 1]) or offset < 1e-8:
            break
        dx, dy = 0.1 * dx, 0.1 * dy
    s.h = 0.2 / eigenvalue
    return status


@kernel(_nrt=False)
def _draw(s: Stepper, view: Floats, points: Floats, used: int) -> int:
    """Add the last step in straight pieces, which are short only near the window."""
    fine, coarse, length = 1.0, 1.0, 0.0
    for i in range(2):
        stray = bulge(s, i)
        fine = max(fine, stray / (2e-4 * view[1, i]))
        coarse = max(coarse, stray / (1e-3 * view[2, i] + 1e-2 * max(abs(s.x[i] - view[3, i]) - view[2, i], 0.0)))
        length = max(length, (abs(s.x[i] - points[i, used - 1]) + 4.0 * stray) / view[1, i])
    share = 0.0
    while share < 1.0 and used < points.shape[1] - 1:
        gap = 0.0
        for i in range(2):
            gap = max(gap, abs((points[i, used - 1] - view[0, i]) / view[1, i] - 0.5) - 0.5)
        piece = max(1.0 / math.ceil(math.sqrt(min(fine, 1e12))), 0.3 * gap / (length + 1e-300))
        share += min(piece, max(1.0 / math.sqrt(coarse), 0.125)) + 1e-12
        for i in range(2):
            points[i, used] = s.x[i] if share >= 1.0 else value(s, i, interpolate(s, i, share))
        used += 1
    return used


@kernel(_nrt=False)
def _has_settled(s: Stepper, view: Floats, centre: Floats, returns: Floats) -> bool:
    """Whether the returns to the ray right of an equilibrium have converged on a cycle, or left the world for good.

    `returns` keeps: whether the branch was left of it since, the last return, the last change, their count, and
    whether it was in the world since.
    """
    was_below = value(s, whole(1), s.dense[0, 1]) < centre[1]
    if was_below == (s.x[1] < centre[1]):
        return False
    low, high = 0.0, 1.0
    for _ in range(30):
        middle = 0.5 * (low + high)
        if (value(s, whole(1), interpolate(s, whole(1), middle)) < centre[1]) == was_below:
            low = middle
        else:
            high = middle
    place = (value(s, whole(0), interpolate(s, whole(0), low)) - centre[0]) / view[1, 0]
    if place < 0.0 or returns[0] == 0.0:
        returns[0] = place < 0.0
        return False
    if returns[3] > 0.0 and returns[4] == 0.0 and place > returns[1]:
        return True  # It cannot cross its own last turn, which went round the whole world.
    change, earlier, returns[4] = abs(place - returns[1]), returns[2], 0.0
    returns[0], returns[1], returns[2], returns[3] = 0.0, place, change, returns[3] + 1.0
    # The changes shrink geometrically, which tells how far the limit still is.
    return returns[3] > 2.0 and (change < UNSEEN * (1.0 - change / earlier) or change < 1e-7 * min(place, 1.0))


@kernel(_nrt=False)
def trace(
    field: Field, steppers: Stepper, eigenvalue: float, view: Floats, targets: Floats, returns: Floats, points: Floats
) -> tuple[int, bool]:
    """Fill `points` from the saddle outwards. Returns their count, and whether the branch was followed to its end."""
    s = steppers[0]
    points[0, 0], points[1, 0] = s.x[0], s.x[1]
    rtol = s.rtol
    status = _leave(field, s, view, eigenvalue)
    points[0, 1], points[1, 1], used, departed = s.x[0], s.x[1], whole(2), False
    while status == stepping.STEPPED:
        status = stepping.advance(field, s)
        if status == stepping.FINISHED:
            # After so long, only a branch that has come to rest is finished.
            moved = abs(s.x[0] - value(s, whole(0), s.dense[0, 0])) / view[1, 0]
            return used, moved + abs(s.x[1] - value(s, whole(1), s.dense[0, 1])) / view[1, 1] < 0.02 * UNSEEN
        if status != stepping.STEPPED:
            break
        used = _draw(s, view, points, used)
        if used == points.shape[1] - 1:
            return used, False
        away = max(abs(s.x[0] - view[3, 0]) / view[2, 0], abs(s.x[1] - view[3, 1]) / view[2, 1])
        if away > _FAR:
            break
        # The care taken at the saddle wears off, and far from the world less is needed.
        s.rtol = min(1.1 * s.rtol, rtol * min(max(away * away, 1.0), 100.0))
        for j in range(targets.shape[0]):
            distance = max(abs(s.x[0] - targets[j, 0]) / view[1, 0], abs(s.x[1] - targets[j, 1]) / view[1, 1])
            own = targets[j, 0] == points[0, 0] and targets[j, 1] == points[1, 0]
            departed |= own and distance > 2.0 * targets[j, 2]
            if distance < targets[j, 2] and (departed or not own):
                points[0, used], points[1, used] = targets[j, 0], targets[j, 1]
                return used + 1, True
            if away < 0.6:
                returns[j, 4] = 1.0
            if _has_settled(s, view, targets[j], returns[j]):
                return used, True
            if returns[j, 3] > _MOST_TURNS:
                return used, False
    return used, status != stepping.EXHAUSTED and used > 2
