"""Orbits that come to rest where no well was dug: on a line of equilibria, or at one that the search did not list."""

import numpy as np

from dynamics.analysis.basins import ellipsoids as wells
from dynamics.analysis.basins.registry import Atlas, DestinationKind
from dynamics.analysis.equilibria.equilibrium import classify
from dynamics.kernels import traps as t
from dynamics.kernels.arrays import Floats, Integers
from dynamics.messages import Message

_NEAR = 1e-3
_LINE = Message("These orbits stop at different points of a line or surface of equilibria. This state is one of them.")


def on_continuum(atlas: Atlas, states: Floats) -> Integers:
    """The fate of each state: MOVING unless it is beside an attracting part of a line of equilibria."""
    fates = np.full(states.shape[1], t.MOVING)
    cells, roots, slopes = _nearby_roots(atlas, states)
    values = np.linalg.eigvals(slopes[:, atlas.live][:, :, atlas.live])
    margins = np.abs(values + 1) - 1 if atlas.discrete else values.real
    noise = 1e-7 * np.abs(values).max(axis=1, keepdims=True, initial=0)
    neutral = np.abs(values) <= noise
    resting = neutral.any(axis=1) & (neutral | (margins < -noise)).all(axis=1)
    patterns = 2 ** np.arange(atlas.count) @ (roots != 0)
    for pattern in np.unique(patterns[resting]):
        chosen = resting & (patterns == pattern)
        fates[cells[chosen]] = _line_fate(atlas, roots[:, chosen][:, chosen.sum() // 2])
    return fates


def _line_fate(atlas: Atlas, point: Floats) -> int:
    """One destination for each set of survivors."""
    survivors = tuple(name for name, value in zip(atlas.model.variables, point, strict=True) if value)
    for index, known in enumerate(atlas.attractors):
        if known.note == _LINE and known.survivors == survivors:
            return t.FIRST_ATTRACTOR + index
    return atlas.add(DestinationKind.EQUILIBRIUM, point, note=_LINE)


def add_unlisted(atlas: Atlas, state: Floats) -> bool:
    """Whether the state is beside a stable equilibrium that was not known, and now has its well."""
    _, roots, _ = _nearby_roots(atlas, state[:, None])
    if not roots.size or (np.abs(atlas.points - roots.T) <= 1e-7 * (np.abs(roots.T) + atlas.unit)).all(axis=1).any():
        return False
    found, count = classify(atlas.model, roots[:, 0]), len(atlas.traps.wells)
    if found.stability == "stable":
        atlas.points = np.vstack([atlas.points, found.point])
        wells.add_equilibrium(atlas, found)
    return len(atlas.traps.wells) > count


def _nearby_roots(atlas: Atlas, states: Floats) -> tuple[Integers, Floats, Floats]:
    """Gauss–Newton. Returns which states have a root close by, the roots, and the residual's scaled Jacobians."""
    model, unit = atlas.model, atlas.unit
    program = model.program(model.system.residuals + model.system.jacobian)
    cells, roots = np.arange(states.shape[1]), states.copy()
    for turn in range(5):
        values = program.evaluate_many(roots) if cells.size else np.empty((len(program.outputs), 0))
        residuals = values[: atlas.count].T / unit
        slopes = values[atlas.count :].T.reshape(-1, atlas.count, atlas.count) * unit / unit[:, None]
        slopes -= model.kind.neutral * np.eye(atlas.count)
        bound = (1e-12 if turn == 4 else _NEAR) * np.abs(slopes).max(axis=(1, 2), initial=0)
        close = (np.abs(residuals).max(axis=1) <= bound) & np.isfinite(bound)
        close &= np.abs((roots - states[:, cells]).T / unit).max(axis=1) <= _NEAR
        cells, roots, residuals, slopes = cells[close], roots[:, close], residuals[close], slopes[close]
        if turn < 4:
            # The damping leaves alone the direction along a line, in which the matrix is singular.
            size = np.abs(slopes).max(axis=(1, 2), keepdims=True, initial=1e-300)
            turned = slopes.transpose(0, 2, 1) / size
            normal = turned @ (slopes / size) + (1e-6 if atlas.has_continuum else 1e-14) * np.eye(atlas.count)
            roots -= (np.linalg.solve(normal, turned @ (residuals[:, :, None] / size))[:, :, 0] * unit).T
    roots[np.abs(roots) < 1e-11 * unit[:, None]] = 0.0
    return cells, roots, slopes
