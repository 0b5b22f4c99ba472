"""An orbit of a flow, followed lap by lap until it is caught by an equilibrium or repeats itself.

A lap runs from one peak of a mix of the variables to the next. Beside a Hopf point a spiral needs thousands of
laps, so where successive laps drift the same way, the orbit leaps ahead by many of them at once.
"""

import math

import numpy as np

from dynamics.kernels import stepping
from dynamics.kernels.arrays import Floats
from dynamics.kernels.field import LOGARITHMIC, POSITIVE, Field, Stepper, interpolate, value
from dynamics.kernels.jit import kernel

# Beside these, `follow` returns the statuses of `stepping`. STEPPED means that the laps are done.
CAUGHT, REPEATS = 10, 11

FAR, GONE = 1e12, 1e-9
"""A variable this many times its scale has left for good, and a falling population this far below it has died out."""

# The rows of the work array: the last peak, the drift to it and the drift before, the lap's range, and its unit.
_PEAK, _DRIFT, _EARLIER, _LOW, _HIGH, _UNIT = range(6)
ROWS = 6
_MIX = np.sqrt(np.array([7.0, 2.0, 5.0, 3.0, 11.0, 13.0]))
"""Unequal weights, so that no symmetry hides an oscillation."""
_STILL = 1e-5
_LONGEST_LEAP = 0.2
"""Both are shares of a lap's swing."""
_FIRST_STEP = 1e-4
_RARE = 1e-2
_DEEPEST = -650.0
"""The logarithm of the least population that a leap can start again from."""
_RIPPLE = 100.0
"""A rise and fall of fewer than this many tolerances is the steps' own error, and no peak."""


@kernel(_nrt=False)
def _level(s: Stepper, i: int, coordinate: float) -> float:
    """A coordinate that does not depend on where the stepper began."""
    return coordinate + s.log_origin[i] if s.modes[i] == LOGARITHMIC else coordinate


@kernel(_nrt=False)
def _pace(s: Stepper, i: int, share: float) -> float:
    return interpolate(s, i, share + 1e-4) - interpolate(s, i, share - 1e-4)


@kernel(_nrt=False)
def _peak(s: Stepper, scales: Floats) -> float:
    """The share of the last step at which the mix stops rising."""
    low, high = 0.0, 1.0
    for _ in range(14):
        middle, slope = 0.5 * (low + high), 0.0
        for i in range(s.count):
            factor = value(s, i, interpolate(s, i, middle)) if s.modes[i] == LOGARITHMIC else 1.0
            slope += _MIX[i] / scales[i] * factor * _pace(s, i, middle)
        low, high = (middle, high) if slope > 0.0 else (low, middle)
    return high


@kernel(_nrt=False)
def _set_units(s: Stepper, scales: Floats, least: Floats, work: Floats) -> None:
    """What each coordinate's drift is measured in: about its swing, and infinity once it has died out."""
    widest = 0.0
    for i in range(s.count):
        widest = max(widest, (work[_HIGH, i] - work[_LOW, i]) / (1.0 if s.modes[i] == LOGARITHMIC else scales[i]))
    for i in range(s.count):
        unit = max(work[_HIGH, i] - work[_LOW, i], min(widest, 1.0) * (1.0 if s.modes[i] == LOGARITHMIC else scales[i]))
        if s.modes[i] == LOGARITHMIC:
            unit += max(0.0, math.log(_RARE * least[i]) - work[_HIGH, i])
            if work[_HIGH, i] < math.log(GONE * least[i]) and work[_DRIFT, i] < 0.0:
                unit = math.inf
        work[_UNIT, i] = unit


@kernel(_nrt=False)
def _measure(s: Stepper, scales: Floats, least: Floats, work: Floats) -> tuple[float, float]:
    """Close a lap. Returns the size of its drift beyond the steps' error, and its ratio to the drift before.

    The ratio is NaN unless the two lie along one line.
    """
    share = _peak(s, scales)
    for i in range(s.count):
        peak = _level(s, i, interpolate(s, i, share))
        work[_EARLIER, i], work[_DRIFT, i], work[_PEAK, i] = work[_DRIFT, i], peak - work[_PEAK, i], peak
    _set_units(s, scales, least, work)
    # Drift along the orbit only reflects how well the peak was located.
    along = speed = 0.0
    for i in range(s.count):
        pace = _pace(s, i, share) / work[_UNIT, i]
        along, speed = along + pace * work[_DRIFT, i] / work[_UNIT, i], speed + pace * pace
    size = now = before = both = 0.0
    for i in range(s.count):
        if work[_UNIT, i] < math.inf:
            work[_DRIFT, i] -= along / speed * _pace(s, i, share)
        error = 2.0 * s.rtol * (1.0 if s.modes[i] == LOGARITHMIC else abs(work[_PEAK, i]))
        size = max(size, (abs(work[_DRIFT, i]) - error) / work[_UNIT, i])
        drift, earlier = work[_DRIFT, i] / work[_UNIT, i], work[_EARLIER, i] / work[_UNIT, i]
        now, before, both = now + drift * drift, before + earlier * earlier, both + drift * earlier
    return size if math.isfinite(now) else math.inf, both / before if both * both > 0.95 * now * before else math.nan


@kernel(_nrt=False)
def _leap(field: Field, s: Stepper, work: Floats, laps: float) -> int:
    for i in range(s.count):
        level = work[_PEAK, i] + (laps * work[_DRIFT, i] if work[_UNIT, i] < math.inf else 0.0)
        if s.modes[i] == LOGARITHMIC:
            s.x[i] = math.exp(max(level, _DEEPEST))
        else:
            s.x[i] = max(level, 0.1 * s.x[i]) if s.modes[i] == POSITIVE else level
    step = s.h
    status = stepping.begin(field, s)
    s.h = step
    return status


@kernel(_nrt=False)
def _caught(s: Stepper, traps: Floats) -> int:
    for trap in range(traps.shape[0]):
        inside = True
        for i in range(s.count):
            inside &= traps[trap, 0, i] <= s.x[i] <= traps[trap, 1, i]
        if inside:
            return trap
    return -1


@kernel(_nrt=False)
def follow(
    field: Field, steppers: Stepper, scales: Floats, least: Floats, traps: Floats, laps: int, work: Floats, box: Floats
) -> tuple[int, int]:
    """Go on for at most `laps` laps. Returns the status, and the index of the trap that caught the orbit.

    `scales` and `least` are the greatest and least size that is usual for each variable. Each of `traps` is a box:
    a row of least and a row of greatest values. `box` gets the one that the orbit filled, which
    for REPEATS is that of its last lap.
    """
    s = steppers[0]
    status = stepping.advance(field, s) if s.t > 0.0 else stepping.begin(field, s)
    s.h = s.h if s.t > 0.0 else _FIRST_STEP
    box[0, :], box[1, :] = math.inf, -math.inf
    work[:, :] = math.nan
    rising, fallen, top, bottom = False, True, -math.inf, math.inf
    whole_laps, still, since = -1, 0, 1.0
    while status == stepping.STEPPED and laps > 0:
        trap = _caught(s, traps)
        if trap >= 0:
            return CAUGHT, trap
        mix = slope = ripple = 0.0
        for i in range(s.count):
            if abs(s.x[i]) > FAR * scales[i]:
                return stepping.OVERFLOWED, -1
            level = _level(s, i, s.y[i])
            work[_LOW, i], work[_HIGH, i] = min(level, work[_LOW, i]), max(level, work[_HIGH, i])
            box[0, i], box[1, i] = min(box[0, i], s.x[i]), max(box[1, i], s.x[i])
            weight = _MIX[i] / scales[i]
            mix, ripple = mix + weight * s.x[i], ripple + _RIPPLE * s.rtol * weight * abs(s.x[i])
            slope += weight * s.stages[0, i] * (s.x[i] if s.modes[i] == LOGARITHMIC else 1.0)
        top, bottom = max(top, mix), min(bottom, mix)
        fallen |= mix < top - ripple
        peaked, rising = rising and slope < 0.0 and fallen and mix > bottom + ripple, slope >= 0.0
        if peaked:
            fallen, top, bottom = False, mix, mix
            laps, whole_laps = laps - 1, whole_laps + 1
            size, ratio = _measure(s, scales, least, work)
            still = still + 1 if whole_laps > 0 and size < _STILL else 0
            if still == 2:
                for i in range(s.count):
                    for side in range(2):
                        level = work[_LOW + side, i]
                        box[side, i] = math.exp(level) if s.modes[i] == LOGARITHMIC else level
                return REPEATS, -1
            if whole_laps == 0:
                # The part of a lap since a leap has no drift of its own.
                for i in range(s.count):
                    work[_DRIFT, i] = work[_EARLIER, i]
            else:
                # Where the drift is shrinking, the secant says in how many laps' worth it would be used up.
                ahead = min(_LONGEST_LEAP / size, since / (1.0 - ratio) - 1.0 if ratio < 1.0 else math.inf)
                since = 1.0
                for i in range(s.count):
                    if s.modes[i] == LOGARITHMIC and work[_PEAK, i] < _DEEPEST and work[_UNIT, i] < math.inf:
                        ahead = 0.0
                if size >= _STILL and math.isfinite(ratio) and ahead > 2.0:
                    status, whole_laps, since = _leap(field, s, work, ahead), -1, ahead + 2.0
                    top, bottom = -math.inf, math.inf
            for i in range(s.count):
                work[_LOW, i], work[_HIGH, i] = math.inf, -math.inf
        if status == stepping.STEPPED:
            status = stepping.advance(field, s)
    return status, -1
