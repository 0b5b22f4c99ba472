"""The stable and unstable manifolds of a planar flow's saddles. The stable ones divide the basins."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from dynamics.analysis.checks import window_range
from dynamics.kernels import manifolds
from dynamics.kernels.arrays import Floats
from dynamics.model import Model, Window
from dynamics.solvers.fields import load_field, logarithmic, new_stepper

if TYPE_CHECKING:
    from dynamics.analysis.equilibria.equilibrium import Equilibrium

_MOST_POINTS = 20_000
_WORK = 4e7
"""Shared among the saddles."""

Pair = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Separatrix:
    """One side of one manifold. `points` (2, n) run with time: into the saddle if `stable`, else out of it."""

    stable: bool
    saddle: dict[str, float]
    points: Floats
    complete: bool
    """False if it was given up before an equilibrium, a cycle, the domain's edge or far outside the window."""


def separatrices(
    model: Model, equilibria: Iterable["Equilibrium"], window: Window, *, along_axes: bool = True
) -> tuple[Separatrix, ...]:
    """Each branch inside the domain, right to the resolution of `window`. Only autonomous planar flows have any.

    A branch that runs along a population's axis divides nothing, and `along_axes=False` leaves it out.
    """
    if len(model.variables) != 2 or not model.kind.vector_field or not model.system.autonomous:
        return ()
    found = [(e, tuple(e.point.tolist())) for e in equilibria if all(map(math.isfinite, e.point))]
    saddles = [(e, place) for e, place in found if e.stability == "saddle" and e.feature != "switch"]
    if not saddles:
        return ()
    places = [place for _, place in found]
    view = _view(model, window, places)
    low, size, world = view[:3].tolist()
    room = {place: _room(place, places, size) for place in places}
    targets = np.array([(*place, _catchment(e, room[place], _distance(place, low, size))) for e, place in found])
    # A branch that returns to a saddle misses it by the square root of its error.
    zoom = max(max(world[i], abs(low[i]) / 10) / size[i] for i in range(2))
    rtol = max(1e-7 / min(zoom, 1e3) ** 2, 1e-12)
    field, points = load_field(model), np.empty((2, _MOST_POINTS))
    work = _WORK / max(len(saddles), 4)
    kept_at_zero = logarithmic(model)
    branches = []
    for saddle, place in saddles:
        # From further off, a saddle needs to be left less carefully.
        reach = min(1e-3 * room[place], 1e-4 * max(1.0, _distance(place, low, size)))
        eigenvalues = saddle.eigenvalues.real.tolist()
        until = 1e7 / min(map(abs, eigenvalues))
        for eigenvalue, vector in zip(eigenvalues, saddle.eigenvectors.real.T.tolist(), strict=True):
            stable = eigenvalue < 0
            for offset in _offsets(place, vector, size, reach, model.system.populations):
                if not along_axes and any(place[i] == offset[i] == 0 for i in kept_at_zero):
                    continue
                steppers = new_stepper(model, saddle.point, until, rtol, work, backward=stable)
                steppers[0]["error"][:2] = offset
                returns = np.zeros((len(targets), 5))
                used, complete = manifolds.trace(field, steppers, abs(eigenvalue), view, targets, returns, points)
                branch = points[:, used - 1 :: -1] if stable else points[:, :used]
                branches.append(Separatrix(stable, dict(saddle.state), branch.copy(), complete))
    return tuple(branches)


def _view(model: Model, window: Window, places: list[Pair]) -> Floats:
    columns = []
    for name, values in zip(model.variables, zip(*places, strict=True), strict=True):
        low, high = window_range(window, name)
        least, most = min(low, *values), max(high, *values)
        columns.append((low, high - low, most - least, (least + most) / 2))
    return np.array(columns, dtype=float).T.copy()


def _distance(a: Pair, b: Pair, size: Pair) -> float:
    return max(abs(a[0] - b[0]) / size[0], abs(a[1] - b[1]) / size[1])


def _room(place: Pair, places: list[Pair], size: Pair) -> float:
    """The distance to the nearest other equilibrium, in window sizes."""
    return min((_distance(place, other, size) for other in places if other != place), default=math.inf)


def _catchment(equilibrium: "Equilibrium", room: float, remoteness: float) -> float:
    """Within what distance a branch ends here. Past a saddle it would only retrace that saddle's own branches."""
    radius = min(manifolds.UNSEEN * max(1.0, 0.02 * remoteness), 0.01 * room)
    return radius if equilibrium.stability in ("stable", "unstable", "saddle") else 1e-3 * radius


def _offsets(place: Pair, vector: Pair, size: Pair, reach: float, populations: bool) -> Iterator[Pair]:
    """A short step to each side along an eigenvector, unless it leaves the domain."""
    scale = reach / _distance(vector, (0.0, 0.0), size)
    step = [part * scale for part in vector]
    if populations:
        # Rounding must not lift a branch off the axis that it runs along.
        step = [0.0 if place[i] == 0 and abs(step[i]) < 1e-10 * reach * size[i] else step[i] for i in range(2)]
        shorten = max(1.0, *(1e3 * abs(part) / at if at > 0 else 0.0 for at, part in zip(place, step, strict=True)))
        step = [part / shorten for part in step]
    for sign in (1, -1):
        if not populations or min(place[0] + sign * step[0], place[1] + sign * step[1]) >= 0:
            yield sign * step[0], sign * step[1]
