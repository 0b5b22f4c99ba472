"""A box covering: the cells of a grid that an attractor passes through. It traps orbits to any kind of oscillation."""

import itertools

import numpy as np

from dynamics.analysis.basins.registry import Registry
from dynamics.kernels import traps as t
from dynamics.kernels.arrays import Floats, Integers

_GRIDS = (24, 96, 384)
"""Cells across the attractor. A finer grid is tried when another basin lies within a coarser one."""
_PROBES, _MOST_POINTS = 48, 20_000
_THICKNESS = 1.5
"""How many cells from the attractor a covering can reach."""
_GONE = 1e-6


def add_covering(registry: Registry, points: Floats, label: int) -> bool:
    """Whether probes showed that the boxes round these points of an attractor lie in its basin, and so are a trap."""
    for cells in _GRIDS:
        grid = _Grid(registry, points, cells)
        places = grid.places(points)
        places = places if registry.discrete else _filled_in(places)
        verdict = _attracts(registry, grid, places)
        if verdict:
            registry.extend(coverings=grid.rows, tables=_table(places), covering_labels=label)
        if verdict is not None:
            return verdict
    return False


class _Grid:
    """Cells over an attractor: in log x for a population, so that they stay narrow in a deep trough."""

    def __init__(self, registry: Registry, points: Floats, cells: int) -> None:
        self.gone = ~points.any(axis=1)
        self.logged = registry.populations & ~self.gone & (points.min(axis=1) > 0)
        values = self._coordinates(points)
        unit = np.where(self.logged, 1.0, registry.unit)
        extent = np.ptp(values, axis=1)
        width = np.maximum(extent, 0.1 * unit * min((extent / unit).max(), 1.0)) / cells
        width = np.where(self.gone, _GONE * registry.unit, width)
        self.low, self.density = values.min(axis=1) - _THICKNESS * width, 1 / width
        self.rows = np.array([self.low, self.density, self.logged, np.ceil(extent / width + 2 * _THICKNESS)])

    def _coordinates(self, points: Floats) -> Floats:
        return np.where(self.logged[:, None], np.log(points), points)

    def places(self, points: Floats) -> Floats:
        return (self._coordinates(points) - self.low[:, None]) * self.density[:, None]

    def points(self, places: Floats) -> Floats:
        values = places / self.density[:, None] + self.low[:, None]
        return np.where(self.logged[:, None], np.exp(values), values)


def _filled_in(places: Floats) -> Floats:
    """Points at even distances along the line through `places`."""
    length = np.append(0.0, np.linalg.norm(np.diff(places), axis=0).cumsum())
    marks = np.arange(0, length[-1], 0.3)[-2 * _MOST_POINTS :]
    return np.array([np.interp(marks, length, row) for row in places])


def _table(places: Floats) -> Integers:
    table = np.zeros(t.TABLE, dtype=np.uint8)
    for corner in itertools.product((-0.5, 0.5), repeat=len(places)):
        keys = np.zeros(places.shape[1], dtype=np.int64)
        for row, offset in zip(places, corner, strict=True):
            keys = (keys * t.MIXER + (row + offset).astype(np.int64)) % t.TABLE
        table[keys] = 1
    return table


def _attracts(registry: Registry, grid: _Grid, places: Floats) -> bool | None:
    """Whether probes from the covering's edge close in on it. None if some linger and then leave: it is too thick."""
    if not places.size or not np.isfinite(places).all():
        return False
    random = np.random.default_rng(0)
    offsets = _THICKNESS * random.choice([-1.0, 1.0], (registry.count, _PROBES)) * random.uniform(0.5, 1, _PROBES)
    offsets *= random.uniform(0.3, 1, offsets.shape)
    probes = grid.points(places[:, random.integers(places.shape[1], size=_PROBES)] + offsets * registry.live[:, None])
    probes = (np.abs(probes) if registry.populations else probes) * registry.live[:, None]
    before = np.median(_distances(grid.places(probes), places))
    # One that leaves at once is no danger, because an orbit must stay in the covering for a while to be caught.
    moving = registry.run(probes, registry.traps.streak // 2)[t.LABEL] == t.MOVING
    probes = probes[:, moving & (_distances(grid.places(probes), places) < 2 * _THICKNESS)]
    for steps in (2048, 4096, 16384):
        if (
            probes.shape[1] < _PROBES // 4
            or (registry.run(probes, steps, rtol=registry.rtol / 30)[t.LABEL] != t.MOVING).any()
        ):
            return None
        gaps = _distances(grid.places(probes), places)
        if registry.budget.spent or not np.quantile(gaps, 0.9) < 3 * _THICKNESS:
            return False if registry.budget.spent or np.median(gaps) > 3 * _THICKNESS else None
        # Most must end within a third of a cell. Chaos can fill its region, so that none starts far from it.
        if np.quantile(gaps, 0.8) < (0.3 if before > 0.3 else 0.4) and gaps.max() < 2 * _THICKNESS:
            return True
    return None if np.quantile(gaps, 0.25) < 0.2 else False


def _distances(probes: Floats, places: Floats) -> Floats:
    gaps = [np.abs(places - probe[:, None]).max(axis=0).min() for probe in probes.T]
    return np.nan_to_num(gaps, nan=np.inf)
