"""Where exactly a test reaches zero between the rows of a curve."""

import functools
from collections.abc import Callable, Iterator

import numpy as np
from scipy.optimize import brentq

from dynamics.analysis.bifurcations.curves import Curve
from dynamics.kernels.arrays import Floats
from dynamics.kernels.continuation import CROSSING_STEP

CLEARANCE = 10 * CROSSING_STEP
"""Nearer to a crossing than this, rounding blurs the curve."""


def sign_change(
    curve: Curve, test: Callable[[Floats], float], first: int, last: int, ends: Floats
) -> tuple[float, Floats]:
    """The place and row between two rows at which a test changes sign."""

    @functools.cache
    def row_at(offset: float) -> Floats:
        step = min(int(offset), last - first - 1)
        return curve.within(first + step, np.array([offset - step]))

    def value(offset: float) -> float:
        if offset in (0, last - first):
            return float(ends[int(offset > 0)])
        found = test(row_at(offset))
        return found if np.isfinite(found) else 0.0

    if curve.crossings[first:last].any():
        return _at_crossing(curve, test, first, last, ends)
    offset = brentq(value, 0, last - first, xtol=1e-13, disp=False)
    return first + offset, row_at(offset)


def _at_crossing(
    curve: Curve, test: Callable[[Floats], float], first: int, last: int, ends: Floats
) -> tuple[float, Floats]:
    """Newton's method loses half its digits where two curves cross, so interpolate between rows on either side."""
    chord = curve.with_rows(curve.rows[[first, last]])
    length = float(chord.step_lengths()[0])
    share = ends[0] / (ends[0] - ends[1])
    nodes = np.array([-2.0, -1.0, 1.0, 2.0])
    spacing = CLEARANCE / length
    for _ in range(2):
        rows = chord.within(0, share + spacing * nodes)
        tests = np.array([test(row[None]) for row in rows])
        if not (np.isfinite(tests).all() and tests[0] * tests[-1] < 0):
            return first + share * (last - first), chord.within(0, np.array([share]))
        cubics = np.linalg.solve(np.vander(nodes), np.column_stack([tests, rows]))
        node = brentq(np.poly1d(cubics[:, 0]), nodes[0], nodes[-1], xtol=1e-13, disp=False)
        share = min(max(share + spacing * node, 0.0), 1.0)
    return first + share * (last - first), np.vander([node], len(nodes)) @ cubics[:, 1:]


def swaps(below: Floats, above: Floats, lengths: Floats) -> Iterator[float]:
    """The places where two test functions cross zero in opposite directions, so that when sorted neither does.

    The gap between them then has the shape of a V, whose sides give the place.
    """
    gap = above - below
    widest = np.fmax.reduce(gap)
    lowest = (gap[2:-2] <= gap[1:-3]) & (gap[2:-2] < gap[3:-1]) & (gap[2:-2] < 1e-6 * widest)
    for row in (lowest.nonzero()[0] + 2).tolist():
        falling, rising = (
            (gap[row - 2] - gap[row - 1]) / lengths[row - 2],
            (gap[row + 2] - gap[row + 1]) / lengths[row + 1],
        )
        apart = (below[[row - 1, row + 1]] < 0).all() and (above[[row - 1, row + 1]] > 0).all()
        if apart and min(falling, rising) > 1e-3 * widest:
            past = gap[row - 1] / falling - lengths[row - 1]
            yield row + min(max(past / lengths[row - (past < 0)], -1.0), 1.0)
