"""Cut a curve into branches: at its points, at the ends of the range, and where its stability changes."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby, pairwise

import numpy as np
from scipy.optimize import brentq

from dynamics.analysis.bifurcations.curves import Curve
from dynamics.analysis.bifurcations.diagram import Branch
from dynamics.analysis.bifurcations.events import PLATEAU, Scan
from dynamics.analysis.stability import Stability
from dynamics.kernels.arrays import Floats

Cut = tuple[float, Floats]
"""A place on a curve, and the point that the pieces on both sides share."""

_SAME_PLACE = 1e-9


def branches_of(scan: Scan, cuts: Sequence[Cut]) -> Iterator[Branch]:
    """Of two cuts in one place, the first counts."""
    curve, sweep = scan.curve, scan.curve.sweep
    points = curve.points(curve.rows)
    kinds = scan.test_functions.stabilities(scan.test_values.signs)
    along = [0.0, *accumulate(scan.lengths.tolist())]
    kept: dict[float, Cut] = {}
    for cut in (*cuts, *_range_cuts(curve, cuts), (0.0, points[0]), (len(points) - 1.0, points[-1])):
        step = min(int(cut[0]), len(along) - 2)
        distance = along[step] + (cut[0] - step) * (along[step + 1] - along[step])
        if all(abs(distance - other) > _SAME_PLACE for other in kept):
            kept[distance] = cut
    for (start, first), (end, last) in pairwise(kept[distance] for distance in sorted(kept)):
        inner = range(math.floor(start) + 1, math.ceil(end))
        middle = points[inner[len(inner) // 2], -1] if inner else (first[-1] + last[-1]) / 2
        if not sweep.low <= middle <= sweep.high or first[-1] == middle == last[-1]:
            continue
        piece = np.concatenate([first[None], points[inner.start : inner.stop], last[None]])
        piece[:, -1] = np.minimum(np.maximum(piece[:, -1], sweep.low), sweep.high)
        if not inner:
            yield _branch(
                piece,
                scan.test_functions.stabilities(scan.test_functions.evaluate(curve.row_at((start + end) / 2)).signs)[0],
            )
            continue
        runs = _runs(kinds[inner.start : inner.stop], along[inner.start : inner.stop])
        edges = [0, *(row + 1 for row, _ in runs[1:]), len(piece) - 1]
        for (a, b), (_, stability) in zip(pairwise(edges), runs, strict=True):
            yield _branch(piece[a : b + 1], stability)


def distinct(branches: Sequence[Branch]) -> list[Branch]:
    """Each once. Where curves cross at a corner, two of them may leave along the same arm."""
    return [each for place, each in enumerate(branches) if not any(_same(each, other) for other in branches[:place])]


def _same(a: Branch, b: Branch) -> bool:
    if a.stability != b.stability or (a.values[[0, -1]] != b.values[[0, -1]]).any():
        return False
    over = np.array([np.interp(a.values, b.values, row) for row in b.states])
    slack = 1e-3 * np.ptp(a.states, axis=1) + 1e-9 * np.abs(a.states).max(axis=1)
    return bool((np.abs(a.states - over).max(axis=1) <= slack).all())


def _branch(points: Floats, stability: Stability) -> Branch:
    rising = points if points[0, -1] <= points[-1, -1] else points[::-1]
    return Branch(rising[:, -1].copy(), rising[:, :-1].T.copy(), stability)


def _runs(kinds: list[Stability], along: list[float]) -> list[tuple[int, Stability]]:
    """The first row and stability of each stretch. Short ones are rounding beside a point, and join a neighbour."""
    stretches, row = [], 0
    for stability, group in groupby(kinds):
        count = len(list(group))
        stretches.append((along[row + count - 1] - along[row], row, stability))
        row += count
    long = [each for each in stretches if each[0] >= PLATEAU]
    sure = [each for each in stretches if each[2] not in (Stability.NON_HYPERBOLIC, Stability.UNDEFINED)]
    return [next(group)[1:] for _, group in groupby(long or [max(sure or stretches)], key=lambda each: each[2])]


def _range_cuts(curve: Curve, cuts: Sequence[Cut]) -> Iterator[Cut]:
    """Where the curve passes an end of the range, unless a point is there already."""
    for end in (curve.sweep.low, curve.sweep.high):
        above = curve.values > end
        for step in (above[1:] != above[:-1]).nonzero()[0].tolist():
            if not any(point[-1] == end and abs(place - step - 0.5) < 1.5 for place, point in cuts):
                yield _at_value(curve, step, end)


def _at_value(curve: Curve, step: int, value: float) -> Cut:
    first, last = curve.coordinates[step : step + 2]
    share = (value - first[-1]) / (last[-1] - first[-1])
    guess = (first + share * (last - first))[None]
    guess[0, -1] = value
    row = curve.settle(guess, np.eye(len(first))[-1:])
    if not row[0, -1] or (np.abs(row[:, :-2] - guess) > np.abs(last - first) + 1e-12 * np.abs(first)).any():
        # Beside a fold, the parameter does not fix the state.
        share = brentq(lambda share: curve.row_at(step + share)[0, -3] - value, 0, 1, disp=False)
        row = curve.row_at(step + share)
    point = curve.points(row)[0]
    point[-1] = value
    return step + share, point
