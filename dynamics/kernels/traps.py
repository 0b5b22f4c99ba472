"""Regions whose destination is known, and the test of whether orbits have entered one, for many orbits at once."""

import math
from typing import NamedTuple

from dynamics.kernels.arrays import Floats, Integers
from dynamics.kernels.jit import kernel

# What became of an orbit. The attractors are numbered from FIRST_ATTRACTOR on.
MOVING, STALLED, RETURNED, DIVERGED, COLLAPSED, UNDEFINED, UNRESOLVED, FIRST_ATTRACTOR = range(8)

# Rows of `vectors`, which has the shape (rows, variables, lanes). The seven stages start at RATE.
STATE, DEPTH, RATE = range(3)
LAST_RATE, TRIAL, CHANGE, VECTORS = range(RATE + 6, RATE + 10)
# Rows of `scalars`, which has the shape (rows, lanes).
CELL, STEPS, STEP, TIME, STREAK, KEY, WINDING, LABEL, ERROR, SUM, TERM, SCALARS = range(12)

TABLE = 2**18 - 5
MIXER = 1_000_003
LOW, DENSITY, LOGGED, CELLS = range(4)


class Traps(NamedTuple):
    limits: Floats
    """Beyond these sizes an orbit has diverged."""
    ellipsoids: Floats
    """(ellipsoids, variables + 1, variables): a matrix W, then a centre c. The ellipsoid is |W(x − c)| < 1."""
    ellipsoid_labels: Integers
    plane: Integers
    """The variable along the sections and the one across them, then the section being surveyed or −1."""
    sections: Floats
    """Rows of: where the section starts along and across, and the direction in which crossings count."""
    spans: Floats
    """Rows of: a section, the two ends of a stretch of it, and the label of the orbits that cross there."""
    coverings: Floats
    """(coverings, 4, variables): a grid over an attractor. The rows are LOW, DENSITY, LOGGED and CELLS."""
    tables: Integers
    """(coverings, TABLE): 1 at the hash of each grid cell that the attractor touches."""
    covering_labels: Integers
    streak: int
    """So many moves in a row from cell to cell of a covering end an orbit."""


@kernel(_nrt=False)
def _enter_ellipsoids(traps: Traps, vectors: Floats, scalars: Floats, lanes: int) -> None:
    n = vectors.shape[1]
    total, term, label = scalars[SUM], scalars[TERM], scalars[LABEL]
    for ellipsoid in range(traps.ellipsoids.shape[0]):
        for lane in range(lanes):
            total[lane] = 0.0
        for i in range(n):
            for lane in range(lanes):
                term[lane] = 0.0
            for j in range(n):
                weight, centre, x = (
                    traps.ellipsoids[ellipsoid, i, j],
                    traps.ellipsoids[ellipsoid, n, j],
                    vectors[TRIAL, j],
                )
                for lane in range(lanes):
                    term[lane] += weight * (x[lane] - centre)
            for lane in range(lanes):
                total[lane] += term[lane] * term[lane]
        own = float(traps.ellipsoid_labels[ellipsoid])
        for lane in range(lanes):
            label[lane] = own if total[lane] < 1.0 else label[lane]


@kernel(_nrt=False)
def _within_step(vectors: Floats, modes: Floats, i: int, lane: int, h: float, share: float) -> float:
    """Hermite's cubic. `modes` is 1 for a variable whose rate is per capita."""
    before, after = vectors[STATE, i, lane], vectors[TRIAL, i, lane]
    first = h * vectors[RATE, i, lane] * (before if modes[i] else 1.0)
    last = h * vectors[LAST_RATE, i, lane] * (after if modes[i] else 1.0)
    change, rest = after - before, 1.0 - share
    return before + share * (change + rest * (rest * (first - change) + share * (change - last)))


@kernel(_nrt=False)
def _crossing(traps: Traps, vectors: Floats, modes: Floats, lane: int, h: float, section: int) -> tuple[float, float]:
    """How far along a section's line the step crosses it, and at which share of the step."""
    level, along, across = traps.sections[section, 1], traps.plane[0], traps.plane[1]
    rising, low, high = vectors[TRIAL, across, lane] > vectors[STATE, across, lane], 0.0, 1.0
    for _ in range(14 if traps.plane[2] < 0 else 44):
        middle = 0.5 * (low + high)
        if (_within_step(vectors, modes, across, lane, h, middle) < level) == rising:
            low = middle
        else:
            high = middle
    return _within_step(vectors, modes, along, lane, h, high) - traps.sections[section, 0], high


@kernel(_nrt=False)
def _cross_sections(traps: Traps, vectors: Floats, scalars: Floats, modes: Floats, lanes: int) -> None:
    before, after = vectors[STATE, traps.plane[1]], vectors[TRIAL, traps.plane[1]]
    for section in range(traps.sections.shape[0]):
        level, sense = traps.sections[section, 1], traps.sections[section, 2]
        for lane in range(lanes):
            if sense * (before[lane] - level) < 0.0 <= sense * (after[lane] - level) and scalars[ERROR, lane] <= 1.0:
                place, share = _crossing(traps, vectors, modes, lane, scalars[STEP, lane], section)
                if section == traps.plane[2] and place > 0.0:
                    scalars[LABEL, lane] = RETURNED
                    scalars[TIME, lane] -= (1.0 - share) * scalars[STEP, lane]
                    scalars[KEY, lane] = place
                for span in range(traps.spans.shape[0]):
                    if traps.spans[span, 0] == section and traps.spans[span, 1] < place < traps.spans[span, 2]:
                        scalars[LABEL, lane] = traps.spans[span, 3]


@kernel(_nrt=False)
def _count_windings(traps: Traps, vectors: Floats, scalars: Floats, modes: Floats, lanes: int) -> None:
    """Sum each orbit's turns around the other sections' starts, with a weight for each section."""
    across, own = traps.plane[1], traps.plane[2]
    for lane in range(lanes):
        end = traps.sections[own, 1] if scalars[LABEL, lane] == RETURNED else vectors[TRIAL, across, lane]
        for section in range(traps.sections.shape[0]):
            turn = int(end >= traps.sections[section, 1]) - int(
                vectors[STATE, across, lane] >= traps.sections[section, 1]
            )
            if turn and section != own and scalars[ERROR, lane] <= 1.0:
                place, _ = _crossing(traps, vectors, modes, lane, scalars[STEP, lane], section)
                scalars[WINDING, lane] += turn * (place > 0.0) * (1.0 + section**3)


@kernel(_nrt=False)
def _visit_coverings(traps: Traps, vectors: Floats, scalars: Floats, lanes: int) -> None:
    for lane in range(lanes):
        if scalars[ERROR, lane] > 1.0:
            continue
        streak = 0.0
        for covering in range(traps.coverings.shape[0]):
            key, inside = 0, True
            for i in range(vectors.shape[1]):
                x = vectors[TRIAL, i, lane]
                x = math.log(x) if traps.coverings[covering, LOGGED, i] else x
                place = (x - traps.coverings[covering, LOW, i]) * traps.coverings[covering, DENSITY, i]
                inside = 0.0 <= place < traps.coverings[covering, CELLS, i]
                if not inside:
                    break
                key = (key * MIXER + int(place)) % TABLE
            if inside and traps.tables[covering, key]:
                key += covering * TABLE
                if int(scalars[KEY, lane]) // TABLE == covering:
                    streak = scalars[STREAK, lane] + (key != scalars[KEY, lane])
                scalars[KEY, lane] = key
                if streak >= traps.streak:
                    scalars[LABEL, lane] = traps.covering_labels[covering]
                break
        scalars[STREAK, lane] = streak


@kernel(_nrt=False)
def capture(traps: Traps, vectors: Floats, scalars: Floats, modes: Floats, lanes: int) -> None:
    """Set LABEL for the steps from STATE to TRIAL. It means nothing in a lane whose ERROR is above 1."""
    label = scalars[LABEL]
    for lane in range(lanes):
        label[lane] = MOVING
    _cross_sections(traps, vectors, scalars, modes, lanes)
    if traps.plane[2] >= 0:
        _count_windings(traps, vectors, scalars, modes, lanes)
    if traps.coverings.shape[0]:
        _visit_coverings(traps, vectors, scalars, lanes)
    _enter_ellipsoids(traps, vectors, scalars, lanes)
    for i in range(vectors.shape[1]):
        x, limit = vectors[TRIAL, i], traps.limits[i]
        for lane in range(lanes):
            label[lane] = DIVERGED if abs(x[lane]) > limit else label[lane]
