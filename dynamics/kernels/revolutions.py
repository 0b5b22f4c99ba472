"""An orbit of a flow, followed from one crossing of a Poincaré section to the next.

Coordinates are the stepper's: the logarithm of a population whose rate has it as a factor, so no trough is too deep.
The section is a level of one coordinate, crossed upwards. These kernels only propose that an orbit repeats.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from dynamics.kernels import ellipsoids, stepping
from dynamics.kernels.arrays import Floats
from dynamics.kernels.field import HELD, LOGARITHMIC, POSITIVE, Field, Stepper, interpolate, measure_noise, value, whole
from dynamics.kernels.intervals import inner
from dynamics.kernels.jit import kernel
from dynamics.kernels.returns import crossing
from dynamics.kernels.sizes import VARIABLES

# Beside these, the kernels return the statuses of `stepping`. STEPPED means that all revolutions are done.
TRAPPED, RESTS, REPEATS, MISSED = range(10, 14)

# The rows that describe a revolution. TIME holds its duration in every column.
END, LOW, HIGH, TIME, ROWS = range(5)

TIGHTEST = 1e-13
HORIZON = 1e18
"""In units of the pace. An orbit that has not come round by then is at rest, unless a rare population is growing."""
LAST_HORIZON = 1e100
_DEEPEST_LEAP = 200.0
"""Deeper troughs may be those of a heteroclinic cycle, which shows only in revolutions that follow each other."""


class Region(NamedTuple):
    """What is known of the state space before an orbit sets out."""

    ellipsoids: Floats
    """(count, variables + 1, variables), as `ellipsoids.distance` takes each."""
    spirals: Floats
    """(count, 2): the real and imaginary part of each equilibrium's slowest eigenvalue."""
    far: Floats
    """Beyond these sizes an orbit has diverged."""
    gone: Floats
    """Below these sizes a falling population has died out."""
    pace: float
    """A typical time of the model."""
    rtol: float
    """The steps' tolerance, until a small displacement needs a tighter one."""


TRACKER = np.dtype(
    [
        # The section. `across` is −1 until one has been chosen.
        ("across", "i8"),
        ("level", "f8"),
        # The time since the last crossing, and when to look again whether the orbit is at rest.
        *[(name, "f8") for name in ("clock", "review")],
        # The ellipsoid that was entered; the revolutions recorded in a row; the columns of the path that are in use.
        *[(name, "i8") for name in ("trap", "count", "used")],
        ("first_swing", "f8"),
        # The last displacement, how many revolutions ago it was measured, where the last leap began, and its length.
        *[(name, "f8", VARIABLES) for name in ("displacement", "earlier", "takeoff")],
        *[(name, "f8") for name in ("since", "leap")],
        # The distance from a focus at which the decay first matched its eigenvalue.
        ("linear_from", "f8"),
    ]
)
Tracker = Any
"""One record of TRACKER."""


@inner
def _offset(s: Stepper, i: int) -> float:
    """Added to the stepper's coordinate, this gives one that does not depend on where it began."""
    return s.log_origin[i] if s.modes[i] == LOGARITHMIC else 0.0


@inner
def _size(s: Stepper, i: int, low: float, high: float) -> float:
    """The change of a coordinate that is as large as the variable itself."""
    return 1.0 if s.modes[i] == LOGARITHMIC else max(abs(low), abs(high))


@inner
def _is_gone(s: Stepper, region: Region, i: int, low: float, high: float) -> bool:
    if s.modes[i] == LOGARITHMIC:
        return high < math.log(region.gone[i])
    return s.modes[i] == HELD or max(abs(low), abs(high)) < region.gone[i]


@kernel(_nrt=False)
def move_to(field: Field, steppers: Stepper, point: Floats) -> int:
    s = steppers[0]
    for i in range(s.count):
        s.trial[i] = point[i] - _offset(s, i)
    return stepping.resume(field, s)


@inner
def _review(field: Field, s: Stepper, region: Region, clock: float) -> int:
    """RESTS once no variable will move again, other than further towards 0."""
    measure_noise(field, s)
    still, reviving = True, False
    for i in range(s.count):
        rate, logarithmic = s.stages[0, i], s.modes[i] == LOGARITHMIC
        moves = abs(rate) > 16.0 * s.noise[i]
        if logarithmic and moves and rate > 0.0 and s.x[i] < region.gone[i]:
            reviving = True
        elif moves and abs(rate) * HORIZON * region.pace > (1e-6 if logarithmic else 1e-6 * abs(s.x[i])):
            # Beside a 0/0, the ratios of vanishing populations can still turn the orbit round, so go very deep.
            # A fall that gets ever steeper, as under a square root, reaches 0 in a finite time instead.
            fades = abs(s.x[i]) < 1e-60 * region.gone[i] and abs(rate) * region.pace < 100.0 * abs(s.x[i])
            still &= s.y[i] + s.log_origin[i] < -1e6 if logarithmic else fades
    if clock > region.pace * (LAST_HORIZON if reviving else HORIZON):
        return stepping.FINISHED
    return RESTS if still and not reviving else stepping.STEPPED


@inner
def _step(field: Field, s: Stepper, region: Region, t: Tracker) -> int:
    if s.t > 1e6 * region.pace:
        # The equations ignore the time, and a small clock can resolve the sudden end of a very long trough.
        s.flip_time, s.checkpoint, s.t = s.flip_time - s.t, s.checkpoint - s.t, 0.0
    status = stepping.advance(field, s)
    if status != stepping.STEPPED:
        return status
    t.clock += s.t - s.before
    for i in range(s.count):
        if abs(s.x[i]) > region.far[i]:
            s.culprit = i
            return stepping.OVERFLOWED
    for trap in range(len(region.ellipsoids)):
        if ellipsoids.distance(region.ellipsoids[trap], s.x) < 1.0:
            t.trap = trap
            return TRAPPED
    if t.clock > t.review:
        t.review = 2.0 * t.clock + 10.0 * region.pace
        return _review(field, s, region, t.clock)
    return status


@inner
def _extreme(s: Stepper, i: int) -> float:
    """The coordinate's turning point within the last step, or else its end."""
    first, last = s.dense[1, i] + s.dense[2, i], s.dense[1, i] - s.dense[2, i] - s.dense[3, i]
    turns = first * last < 0.0 and not s.flipped
    return (interpolate(s, i, first / (first - last)) if turns else s.y[i]) + _offset(s, i)


@kernel(_nrt=False)
def section_level(low: float, high: float, logarithmic: bool) -> float:
    """The middle of a range, but near the top of a deep trough, whose depth may still change."""
    return max(0.5 * (low + high), high - 4.0 if logarithmic else low)


@inner
def _choose_section(field: Field, s: Stepper, region: Region, t: Tracker, turns: Floats) -> int:
    """Go on until a coordinate has turned three times. The rows of `turns` get its last two turns, and their count."""
    for i in range(s.count):
        turns[0, i] = turns[1, i] = turns[2, i] = s.y[i] + _offset(s, i)
        turns[3, i] = 0.0
    done = False
    while not done:
        status = _step(field, s, region, t)
        if status != stepping.STEPPED:
            return status
        for i in range(s.count):
            # Row 2 holds the furthest value since the last turn.
            here, heading = _extreme(s, i), turns[2, i] - turns[1, i]
            ripple = 100.0 * s.rtol * _size(s, i, here, turns[2, i]) + 1e-12 * abs(here)
            if (here - turns[2, i]) * heading >= 0.0 or s.chatter > 2:
                turns[2, i] = here
            elif abs(here - turns[2, i]) > ripple:
                turns[0, i], turns[1, i], turns[2, i] = turns[1, i], turns[2, i], here
                low, high = min(turns[0, i], turns[1, i]), max(turns[0, i], turns[1, i])
                turns[3, i] = 0.0 if _is_gone(s, region, i, low, high) else turns[3, i] + 1.0
                done |= turns[3, i] == 3.0
    widest = 0.0
    for i in range(s.count):
        low, high = min(turns[0, i], turns[1, i]), max(turns[0, i], turns[1, i])
        if turns[3, i] >= 2.0 and (high - low) / _size(s, i, low, high) >= widest:
            widest = (high - low) / _size(s, i, low, high)
            t.across, t.level = i, section_level(low, high, s.modes[i] == LOGARITHMIC)
    t.first_swing = max(t.first_swing, widest)
    return stepping.STEPPED


@inner
def _to_section(
    field: Field, s: Stepper, region: Region, t: Tracker, most_turns: int, row: Floats, path: Floats
) -> int:
    """Go on to the next crossing, and describe the way there in `row`. `path` gets columns of the time and state."""
    k, began, turns = t.across, t.clock, 0
    level, heading = t.level - _offset(s, k), s.stages[0, k]
    # An orbit that starts on the section must leave it before it can come back.
    below = s.y[k] < level - 1e-14 * (abs(level) + abs(t.level))
    for i in range(s.count):
        row[LOW, i] = row[HIGH, i] = s.y[i] + _offset(s, i)
    while turns < most_turns:
        status = _step(field, s, region, t)
        if status != stepping.STEPPED:
            return status
        arrived = below and s.y[k] >= level
        end, span, below = crossing(s, k, level, False) if arrived else 1.0, s.t - s.before, s.y[k] < level
        for piece in range(1, 5 if t.used + 4 <= path.shape[1] else 0):
            path[0, t.used] = 0.25 * end * span
            for i in range(s.count):
                path[i + 1, t.used] = value(s, i, interpolate(s, i, 0.25 * piece * end))
            t.used += 1
        for i in range(s.count):
            row[END, i] = (interpolate(s, i, end) if arrived else s.y[i]) + _offset(s, i)
            turn = _extreme(s, i)
            row[LOW, i], row[HIGH, i] = min(row[LOW, i], turn, row[END, i]), max(row[HIGH, i], turn, row[END, i])
        if arrived:
            row[END, k] = t.level
            row[TIME, :] = t.clock - began - (1.0 - end) * span
            t.clock = t.review = 0.0
            return stepping.STEPPED
        if s.dense[1, k] * heading < 0.0 and abs(s.dense[1, k]) * s.weights[k] > 10.0 * s.rtol and not s.chatter:
            heading, turns = s.dense[1, k], turns + 1
    return MISSED


@kernel(_nrt=False)
def return_map(
    field: Field, steppers: Stepper, region: Region, trackers: Tracker, point: Floats, rows: Floats, path: Floats
) -> int:
    """From a point of the section, fill `rows` with one revolution each."""
    status, t = whole(stepping.STEPPED), trackers[0]
    t.clock = t.review = 0.0
    t.used = 0
    for turn in range(len(rows)):
        status = move_to(field, steppers, rows[turn - 1, END] if turn else point)
        if status == stepping.STEPPED:
            status = _to_section(field, steppers[0], region, t, whole(128), rows[turn], path)
        if status != stepping.STEPPED:
            break
    return status


@kernel(_nrt=False)
def stretch(
    field: Field,
    steppers: Stepper,
    region: Region,
    trackers: Tracker,
    rows: Floats,
    units: Floats,
    offset: Floats,
    spare: Floats,
    path: Floats,
    logs: Floats,
) -> None:
    """The logarithm of how much each revolution after the first stretches a small offset, whose length is 1 `units`.

    It is NaN where the neighbour comes back at another crossing, as it can beside a tangency.
    """
    n = len(units)
    for turn in range(len(logs)):
        for i in range(n):
            spare[1, END, i] = rows[turn, END, i] + offset[i] * units[i]
        status = return_map(field, steppers, region, trackers, spare[1, END], spare[:1], path)
        length = 0.0
        for i in range(n):
            spare[1, END, i] = (spare[0, END, i] - rows[turn + 1, END, i]) / units[i] if units[i] else 0.0
            length += spare[1, END, i] ** 2
        logs[turn] = math.nan
        if status == stepping.STEPPED and abs(spare[0, TIME, 0] / rows[turn + 1, TIME, 0] - 1.0) < 0.05 and length > 0:
            logs[turn] = 0.5 * math.log(length)
            for i in range(n):
                offset[i] = spare[1, END, i] / math.sqrt(length)


@inner
def _decays_linearly(s: Stepper, region: Region, t: Tracker, start: Floats, row: Floats) -> bool:
    """Whether the orbit has gone 40% of the way to a focus at the rate and frequency of the eigenvalue.

    The trapping ellipsoid of a weak focus is so small that the steps' error would keep the orbit out of it.
    """
    for trap in range(len(region.ellipsoids)):
        if abs(region.spirals[trap, 1] * row[TIME, 0] / math.tau - 1.0) < 0.02:
            for i in range(s.count):
                s.spare[i] = value(s, i, start[i] - _offset(s, i))
            before = ellipsoids.distance(region.ellipsoids[trap], s.spare)
            for i in range(s.count):
                s.spare[i] = value(s, i, row[END, i] - _offset(s, i))
            after = ellipsoids.distance(region.ellipsoids[trap], s.spare)
            if 0.8 < math.log(after / before) / (region.spirals[trap, 0] * row[TIME, 0]) < 1.25:
                t.linear_from, t.trap = t.linear_from if t.linear_from and t.trap == trap else before, trap
                return after < 0.6 * t.linear_from
    t.linear_from = 0.0
    return False


@inner
def _compare(s: Stepper, region: Region, t: Tracker, start: Floats, row: Floats) -> tuple[float, float, float, float]:
    """Measure a revolution's displacement, leaving out the populations that have died out.

    Returns its size as a share of the swing, its size as a share of the variables, its ratio to the displacement
    before along that one, and the revolutions in which it would carry some variable too far for a leap.
    """
    size = relative = both = before = 0.0
    reach = math.inf
    for i in range(s.count):
        low, high, moved = row[LOW, i], row[HIGH, i], row[END, i] - start[i]
        t.earlier[i], t.displacement[i] = t.displacement[i], moved
        whole_size = _size(s, i, low, high)
        if abs(moved) <= 2e-15 * abs(start[i]) or (_is_gone(s, region, i, low, high) and moved < 0.0):
            continue
        unit = high - low if high - low > 3.0 * abs(moved) else max(whole_size, high - low)
        size, relative = max(size, abs(moved) / unit), max(relative, abs(moved) / whole_size)
        both, before = both + moved * t.earlier[i] / unit**2, before + (t.earlier[i] / unit) ** 2
        room = max(whole_size, high - low)
        if s.modes[i] == LOGARITHMIC:
            # A population can move far while it stays rare.
            room = 1.0 + max(high, math.log(1e7 * region.gone[i])) - row[END, i]
            room = 0.0 if high - low > _DEEPEST_LEAP and moved < 0.0 else room
        reach = min(reach, 0.3 * room / abs(moved))
    return size, relative, both / before if t.since else math.nan, reach


@inner
def _is_steady(s: Stepper, t: Tracker, row: Floats) -> bool:
    """Whether the last two displacements agree, so that all quick transients have died away."""
    for i in range(s.count):
        noise = 10.0 * s.rtol * _size(s, i, row[LOW, i], row[HIGH, i])
        if not abs(t.displacement[i] - t.earlier[i]) <= 0.1 * abs(t.displacement[i]) + noise:
            return False
    return True


@kernel(_nrt=False)
def follow(
    field: Field,
    steppers: Stepper,
    region: Region,
    trackers: Tracker,
    planar: bool,
    conserves: bool,
    tolerance: float,
    rows: Floats,
    spare: Floats,
    path: Floats,
) -> int:
    """Make as many revolutions as `rows` has. The first `count` of them get those since the last interruption.

    REPEATS means that the crossings seem to be within `tolerance` of their limit, as a share of the swing, or
    move by no more than the steps' error. Beside a Hopf point that takes millions of revolutions, so a slow
    displacement is extrapolated. A leap changes the displacement by 40% at most, so it stops short of any
    cycle or focus ahead. Where the model `conserves` a total, a leap is straight in the variables, to keep it.
    """
    s, t, start = steppers[0], trackers[0], spare[1, END]
    status, on_section, settled_rate, least_ratio = whole(stepping.STEPPED), False, math.nan, 0.0
    if s.attempts == 0:
        status = stepping.begin(field, s)
        s.h = 1e-3 * region.pace
    t.count = 0
    for _ in range(len(rows)):
        if status == stepping.STEPPED and t.across < 0:
            status, on_section = _choose_section(field, s, region, t, spare[0]), False
        if status == stepping.STEPPED and not on_section:
            t.count, t.since, settled_rate = 0, 0.0, math.nan
            status = _to_section(field, s, region, t, whole(32), spare[1], path)
        row = rows[t.count]
        if status == stepping.STEPPED:
            status = move_to(field, steppers, start)
        if status == stepping.STEPPED:
            status = _to_section(field, s, region, t, whole(4 if planar else 32), row, path)
        size = relative = ratio = reach = math.nan
        if status == stepping.STEPPED:
            size, relative, ratio, reach = _compare(s, region, t, start, row)
        if t.since > 1.0 and status != stepping.EXHAUSTED and not least_ratio < ratio < 2.0:
            # The displacement is not what the leap assumed, so it may have passed something. Take it back.
            for i in range(s.count):
                start[i] = t.takeoff[i]
            status, t.since, t.leap, settled_rate = whole(stepping.STEPPED), 0.0, t.leap / 16.0, math.nan
            continue
        if status == MISSED:
            status, t.across = whole(stepping.STEPPED), -1
            continue
        if status != stepping.STEPPED:
            return status
        t.count, on_section, k = t.count + 1, True, t.across
        if _decays_linearly(s, region, t, start, row):
            return TRAPPED
        for i in range(s.count):
            start[i] = row[END, i]
        trusted = relative > 30.0 * s.rtol
        s.rtol = min(max(3e-3 * relative, 1e-2 * s.rtol, TIGHTEST), region.rtol)
        # The displacement changes by this share in a revolution. Across a leap it is measured best.
        rate = (ratio - 1.0) / t.since
        steady = planar or (t.since == 1.0 and _is_steady(s, t, row))
        rate = settled_rate if t.since == 1.0 and abs(rate) < 0.02 and settled_rate == settled_rate else rate
        settled_rate = rate if t.since > 1.0 else settled_rate
        t.since = 1.0
        left = size * max(-1.0 / rate, 1.0) if rate < 0.0 else math.inf
        if left < tolerance or not trusted:
            return REPEATS
        if not steady or rate != rate:
            continue
        swing, middle = row[HIGH, k] - row[LOW, k], section_level(row[LOW, k], row[HIGH, k], s.modes[k] == LOGARITHMIC)
        swing = min(swing, 8.0) if s.modes[k] == LOGARITHMIC else swing
        if abs(t.level - middle) > 0.2 * swing and (planar or size < 0.1):
            t.level, on_section = middle, False
            continue
        leap = min(reach, max(4.0 * t.leap, 2.0) if t.leap else 0.01 / size, 0.2 / size if planar else math.inf)
        leap = min(leap, (1.0 if left < 0.05 else 0.4) / abs(rate) - 1.0)
        leap = min(leap, 0.3 / relative) if conserves else leap
        if leap > 1.0:
            for i in range(s.count):
                ahead = start[i] + leap * t.displacement[i]
                if conserves and s.modes[i] == LOGARITHMIC:
                    ahead = start[i] + math.log1p(-leap * math.expm1(-t.displacement[i]))
                t.takeoff[i] = start[i]
                start[i] = max(ahead, 0.1 * start[i]) if s.modes[i] == POSITIVE else ahead
            t.count, t.since, t.leap = 0, leap + 1.0, leap
            least_ratio = -0.5 if left < 0.05 else 0.3
    return status
