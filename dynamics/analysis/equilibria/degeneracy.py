"""Roots with a singular Jacobian: multiple roots, continua, and plateaus that only rounding makes zero."""

from collections.abc import Iterator

import numpy as np

from dynamics.analysis.equilibria.problems import Problem
from dynamics.kernels.arrays import Floats, Integers, incommensurate
from dynamics.kernels.intervals import TINY
from dynamics.kernels.newton import DEGENERATE, NO_ROOT
from dynamics.kernels.sizes import VARIABLES

_IRRATIONAL = incommensurate(VARIABLES) % 1
_STEP = 0.03  # Well beyond the rounding error of a sixfold root, which is ε^(1/6).
_BLUR = 3e-4  # Covers that of a fourfold root.
_MAGNITUDES = (1.0, 1e-4, 1e-9)  # exp(-1000*x) rounds to zero at the first.
_FARTHEST_PERIOD = 1e8
CUSP_BLUR = 1e-8
_SAMPLES = 160


def spaced(rows: Floats, count: int) -> Floats:
    return rows if len(rows) <= count else rows[np.linspace(0, len(rows) - 1, count).astype(int)]


def starts_in(boxes: Floats, count: int) -> Floats:
    """A point in each box, as near to 1 in magnitude as its middle part allows. Of very many, some are taken."""
    low, high = np.abs(boxes).min(axis=2), np.abs(boxes).max(axis=2)
    margin = np.exp(np.minimum((np.log(high) - np.log(low)) / 2, 2))
    starts = np.sign(boxes[:, :, 0]) * np.clip(1.0, low * margin, high / margin)
    if len(starts) <= count:
        return starts
    # Keep one box per location, so that the many boxes around one root cannot displace those of another.
    _, places = np.unique(np.round(np.log(np.abs(starts)) / _BLUR) * np.sign(starts), axis=0, return_index=True)
    return np.vstack([spaced(starts[places], 4 * count), spaced(starts, count)])


def on_plateau(problem: Problem, points: Floats) -> np.ndarray:
    """Where an equation is zero in a whole neighbourhood only because of rounding.

    If that were exact, a smooth equation would be zero everywhere, and a piecewise one would have a zero gradient.
    """
    k = points.shape[1]
    blurred = (np.abs(points) > _FARTHEST_PERIOD).any(axis=1) & problem.layout.periodic
    flat: np.ndarray
    if problem.layout.piecewise:
        measured = problem.measure(points)
        flat = np.asarray((np.abs(measured.jacobians) > 4 * measured.jacobian_errors).any(axis=2))
    else:
        flat = ~np.asarray(problem.vanishing(np.outer(_MAGNITUDES, 0.3 + _IRRATIONAL[:k])).all(axis=0))
    for shift in (_STEP * _IRRATIONAL[:k], -_STEP * _IRRATIONAL[::-1][:k]):
        values, errors = problem.measure(points * (1 + shift))[:2]
        flat = flat & ((np.abs(values) <= 32 * errors + TINY) | np.isinf(errors))
    return np.asarray(flat.any(axis=1) | blurred | _drowned(problem, points))


def _drowned(problem: Problem, points: Floats) -> np.ndarray:
    """Where rounding grows exponentially with a variable and hides the other terms, as in (1 − x)·exp(y) − y."""
    errors, drowned = problem.measure(points).errors, np.zeros(len(points), dtype=bool)
    for row in np.eye(points.shape[1]):
        half, quarter = (problem.measure(points * factor**row).errors for factor in (0.5, 0.25))
        drowned |= ((half < 1e-6 * errors) & (quarter < 1e-3 * half)).any(axis=1)
    return drowned


def dimensions(problem: Problem, points: Floats, pivots: Integers) -> Integers:
    """In how many directions further roots lie beside each root: 0 if it is isolated."""
    # A long step may land on the next root of a periodic function, but a short one cannot.
    steps = (_STEP, 1e-5, 1e-9) if problem.layout.periodic else (_STEP,)
    count = np.zeros(len(points), dtype=int)
    for j in range(points.shape[1]):
        loose = np.flatnonzero(pivots[:, j] < 0)
        for step in steps:
            loose = loose[_extends(problem, points[loose], j, step) | _extends(problem, points[loose], j, -step)]
        count[loose] += 1
    return count


def _extends(problem: Problem, points: Floats, j: int, step: float) -> np.ndarray:
    """Whether Newton's method finds another root after a relative step in coordinate j, and does not come back."""
    starts = points.copy()
    starts[:, j] *= 1 + step
    reached, verdicts, _, _ = problem.solve(starts)
    moved = (np.abs(reached - points) > 0.3 * np.abs(step * points)).any(axis=1)
    near = np.abs(reached[:, j] - starts[:, j]) < 2 * np.abs(step * points[:, j])
    return (verdicts == DEGENERATE) & moved & near


def cusps_in(problem: Problem, boxes: Floats) -> Floats:
    """Roots in tiny boxes where the slope is infinite, as at √|x − y|, so that Newton's method cannot reach them."""
    boxes = boxes[(np.ptp(boxes, axis=2) <= CUSP_BLUR * np.abs(boxes[:, :, 0])).all(axis=1)]
    k = boxes.shape[1]
    widths = np.ptp(boxes, axis=2)
    # Only part of a box may be inside the domain, so try its centre and points beside it.
    points = np.vstack([boxes.mean(axis=2) + widths * shift for shift in (np.zeros(k), *np.eye(k), *-np.eye(k))])
    return points[problem.cusps(points, np.tile(2 * widths, (2 * k + 1, 1)))]


def joined(problem: Problem, points: Floats, other: Floats) -> np.ndarray:
    """Which roots cannot be told from another one, because the equations hold all the way between."""
    shares = np.array([0.21, 0.5, 0.83])[:, None, None]
    between = (points + shares * (other - points)).reshape(-1, len(other))
    return np.asarray(problem.vanishing(between, slack=4).reshape(3, len(points), -1).all(axis=(0, 2)))


def clusters(problem: Problem, points: Floats) -> Iterator[Floats]:
    """Group the points that rounding scatters around each multiple root, smallest root first."""
    points = points[np.abs(points).max(axis=1).argsort()]
    while len(points):
        near = (np.abs(points - points[0]) <= _BLUR * np.abs(points[0])).all(axis=1) | joined(
            problem, points, points[0]
        )
        yield points[near]
        points = points[~near]


def polish(problem: Problem, cluster: Floats) -> tuple[Floats, Floats]:
    """A multiple root and its radius. The equations fix only half its digits; a singular Jacobian fixes the rest."""
    low, high = cluster.min(axis=0), cluster.max(axis=0)
    point = cluster[np.abs(cluster - (low + high) / 2).sum(axis=1).argmin()]
    for _ in range(3):
        better = _towards_singular(problem, point)
        reached, verdicts, _, _ = problem.solve(better[None])
        if verdicts[0] == NO_ROOT or not (np.abs(reached[0] - point) <= 10 * _BLUR * np.abs(point)).all():
            break
        point = reached[0]
    return point, 1e-14 * np.abs(point)


def _towards_singular(problem: Problem, point: Floats) -> Floats:
    """Schröder's step for det J along the null direction, which suits a zero of any multiplicity."""
    jacobian = problem.measure(point[None]).jacobians[0] * point
    if len(jacobian) < len(point) or not np.isfinite(jacobian).all():
        return point
    left, _, right = np.linalg.svd(jacobian, full_matrices=False)
    step = 1e-5 * right[-1] * point
    jacobians = problem.measure(point + np.outer([-1, 0, 1], step)).jacobians * point
    with np.errstate(all="ignore"):
        before, here, after = np.linalg.det(left.T @ jacobians)
        first, second = (after - before) / 2, after - 2 * here + before
        shift = here * first / (first**2 - here * second)
        return point - shift * step if np.isfinite(shift) else point


def sample_continuum(problem: Problem, seeds: Floats, start: Floats, populations: bool) -> Floats:
    """Points of a continuum, spread around the model's start, and nearest to it first."""
    k = len(start)
    scale = np.where(start == 0, np.abs(start).max() or 1.0, np.abs(start))
    nearest = seeds[np.abs(np.arcsinh(seeds / scale) - np.arcsinh(start / scale)).sum(axis=1).argmin()]
    span = 2 * np.maximum(np.abs(nearest), scale.max())
    shares = (np.arange(1, _SAMPLES)[:, None] * _IRRATIONAL[:k]) % 1
    spread = shares if populations else 2 * shares - 1
    starts = np.vstack([spread * span, spread[::4] * 2 * nearest])
    if not problem.layout.piecewise:  # Round numbers are where corners lie.
        starts[0] = np.where(start == 0, scale, start)
    points, verdicts, _, pivots = problem.solve(starts)
    keep = (verdicts == DEGENERATE) & ((points > 0).all(axis=1) | (not populations))
    points, pivots = points[keep], pivots[keep]
    points = points[(dimensions(problem, points, pivots) > 0) & ~on_plateau(problem, points)]
    points = points if len(points) else nearest[None]
    return points[np.argsort((((points - start) / scale) ** 2).sum(axis=1), kind="stable")]


def borders(problem: Problem, point: Floats, populations: bool) -> bool:
    """Whether a continuum on the problem's face reaches a point on the edge of that face."""
    inside = point[list(problem.layout.free)]
    if np.count_nonzero(inside) < np.count_nonzero(point) or inside.all():
        return False
    size = np.abs(point).max() or 1.0
    nudges = np.outer([1e-7, 1e-12], size * _IRRATIONAL[: len(inside)])
    reached, verdicts, _, _ = problem.solve(np.where(inside == 0, nudges, inside))
    close = (np.abs(reached - inside) <= 1e-3 * size).all(axis=1)
    allowed = reached > 0 if populations else reached != 0
    return bool(((verdicts == DEGENERATE) & close & allowed.all(axis=1)).any())
