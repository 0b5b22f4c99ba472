"""Trapping ellipsoids: regions round a stable equilibrium, or a periodic point of a map, that lie inside its basin.

Each is an array of the rows of a matrix W and then a centre c, and holds the states with |W(x − c)| < 1.
"""

import functools

import numpy as np

from dynamics.kernels import ellipsoids
from dynamics.kernels.arrays import Floats
from dynamics.model import Model

_ON_LEVEL = 1e-3
"""The thickness of an ellipsoid across a conserved total, as a share of it. The steps do not keep a total exactly."""


def aligned(centre: Floats, radii: Floats) -> Floats:
    return np.vstack([np.diag(1 / radii), centre])


@functools.cache
def directions(dimension: int, count: int = 28) -> Floats:
    """Unit vectors as rows, the axes first."""
    angles = 2.399963 * np.arange(1, count + 1)  # The golden angle spreads any number evenly.
    others = np.random.default_rng(0).normal(size=(count * (dimension - 1), dimension))
    others = np.column_stack([np.cos(angles), np.sin(angles)]) if dimension == 2 else others
    return np.vstack([np.eye(dimension), -np.eye(dimension), others / np.linalg.norm(others, axis=1, keepdims=True)])


def trapping_ellipsoid(
    model: Model, point: Floats, jacobian: Floats, sizes: Floats, fixed: Floats, others: Floats, steps: int
) -> Floats | None:
    """`fixed` has a row of weights for each sum of variables that cannot change. See `ellipsoids.fit` for the rest."""
    count = len(point)
    axes, basis = np.arange(count), np.diag(sizes)
    if len(fixed):
        axes, basis = _within(fixed, point, sizes)
    if not axes.size:
        return aligned(point, 1e-9 * sizes)
    reduced = (jacobian @ basis)[axes] / sizes[axes, None]
    rates, populations = model.program(model.system.rates), model.system.populations
    factor = ellipsoids.fit(*rates, point, reduced, basis, axes, directions(len(axes)), others, populations, steps)
    if not np.isfinite(factor.sum()):
        return None
    ellipsoid = np.zeros((count + 1, count))
    ellipsoid[: len(axes), axes], ellipsoid[count] = factor / sizes[axes], point
    if len(fixed):
        ellipsoid[len(axes) : count] = fixed / (_ON_LEVEL * np.abs(fixed) @ sizes)[:, None]
    return ellipsoid


def _within(fixed: Floats, point: Floats, sizes: Floats) -> tuple[np.ndarray, Floats]:
    """Variables that can serve as coordinates while the sums stay fixed, and how all move with each of them."""
    rows, bound = fixed * sizes, []
    for place in range(len(rows)):
        # A variable that is 0 may move only upwards, which is easiest to arrange if it is a coordinate.
        column = int((np.abs(rows[place]) * np.where(point != 0, 1.0, 1e-6)).argmax())
        pivot = rows[place] / rows[place, column]
        rows -= np.outer(rows[:, column], pivot)
        rows[place] = pivot
        bound.append(column)
    axes = np.delete(np.arange(len(point)), bound)
    basis = np.eye(len(point))[:, axes]
    basis[bound] = -rows[:, axes]
    return axes, basis * sizes[:, None]
