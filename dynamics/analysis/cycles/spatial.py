"""The stable cycles of a flow in three or more variables: follow orbits until they repeat, then close them exactly."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from dynamics.analysis.cycles.periodic import NEUTRAL, Chart, close
from dynamics.analysis.cycles.shooting import FAR, Effort, Loop, Shooter
from dynamics.analysis.equilibria.equilibrium import Equilibrium
from dynamics.analysis.stability import Stability
from dynamics.kernels.arrays import Floats
from dynamics.messages import Message
from dynamics.model import Model

_SCATTERED = 10
_ROUNDS = 9
_MOST_LAPS = 32
_LOOSEST_REPEAT = 0.17
_LAPS_PER_START = 400
_RESTLESS = Message(
    "Some orbits settle neither at an equilibrium nor on a cycle. They may be chaotic, or repeat very slowly."
)


def typical_sizes(model: Model, rests: Sequence[Equilibrium]) -> Floats:
    """A magnitude for each variable: the median among the equilibria, or else that of its start."""
    points = np.abs(np.array([e.point for e in rests]).reshape(-1, len(model.variables)))
    columns = [column[column > 1e-12] for column in points.T]
    starts = [abs(value) or 1.0 for value in model.start.values()]
    return np.array(
        [np.median(column) if column.size else start for column, start in zip(columns, starts, strict=True)]
    )


def stable_cycles(model: Model, rests: Sequence[Equilibrium], effort: Effort) -> Iterator[tuple[Chart, Loop]]:
    sizes = typical_sizes(model, rests)
    rates = np.abs(np.concatenate([[], *(e.eigenvalues for e in rests)]))
    pace = 1 / float(np.median(rates[rates > 0])) if rates.any() else 1.0
    hunt = _Hunt(Shooter(model, effort, pace, FAR * sizes.max()), rests, sizes)
    for start in _starts(model, rests, sizes):
        if found := hunt.run(start):
            yield found


def _starts(model: Model, rests: Sequence[Equilibrium], sizes: Floats) -> Iterator[Floats]:
    """The model's own start, one beside each unstable equilibrium, and some scattered ones. None is symmetric."""
    random, populations = np.random.default_rng(0), model.system.populations
    starts = [np.array(list(model.start.values())) + 1e-3 * sizes * random.random(len(sizes))]
    for rest in sorted(rests, key=lambda e: -np.count_nonzero(e.point))[:12]:
        if rest.stability != Stability.STABLE:
            scale = np.where(rest.point != 0, np.abs(rest.point), sizes)
            offset = 0.02 * scale * random.uniform(0.3, 1, len(sizes)) * random.choice([-1, 1], len(sizes))
            starts += [rest.point + offset] if populations else [rest.point + offset, rest.point - offset]
    for draw in random.normal(size=(_SCATTERED, len(sizes))):
        starts.append(sizes * (np.exp(1.2 * draw - 0.5) if populations else 1.5 * draw))
    return (np.abs(start) if populations else start for start in starts)


class _Hunt:
    def __init__(self, shooter: Shooter, rests: Sequence[Equilibrium], sizes: Floats) -> None:
        self.shooter, self.sizes = shooter, sizes
        self.sinks = [e.point for e in rests if e.stability == Stability.STABLE]
        self.known: list[Loop] = []
        self.restless = 0

    def run(self, state: Floats) -> tuple[Chart, Loop] | None:
        """The cycle on which the orbit from a state settles, if that is a new one."""
        span, laps, tried = 100 * self.shooter.pace, 0, _LOOSEST_REPEAT
        for _ in range(_ROUNDS):
            points, alive = self.shooter.record(state, span, 1e-6)
            points = points[:, np.searchsorted(points[0], points[0, -1] / 3) :]
            state = np.maximum(points[1:, -1], 1e-250, where=self.shooter.logarithmic, out=points[1:, -1].copy())
            if not alive or np.abs(state).max() > self.shooter.far or self._at_rest(points[1:]):
                return None
            chart, times, crossings, spans = self._crossings(points)
            for count, miss in _repeats(crossings, spans, tried):
                tried = miss
                period = times[-1] - times[-1 - count]
                if self._is_known(points, times[-1 - count], times[-1]):
                    return None
                found = close(self.shooter, replace(chart, laps=count), crossings[:, -1], period)
                if found and abs(found[1].multipliers[0]) < 1 - NEUTRAL:
                    if any(found[1].same(other) for other in self.known):
                        return None
                    self.known.append(found[1])
                    return found
            laps += len(times)
            # Once a few orbits have wandered for long, the others most likely share their attractor.
            if laps > _LAPS_PER_START / (1 + 2 * min(self.restless, 3)):
                break
            span *= 4 if len(times) < 8 else 2 if len(times) < 2 * _MOST_LAPS else 1
        if len(times) > 3 and not self._spirals_in(crossings, chart):
            self.restless += 1
            self.shooter.effort.doubt(_RESTLESS)
        return None

    def _at_rest(self, states: Floats) -> bool:
        scale = np.maximum(np.abs(states[:, -1]), 1e-3 * self.sizes)
        return any((np.abs(states - sink[:, None]).max(axis=1) < 1e-2 * scale).all() for sink in self.sinks)

    def _spirals_in(self, crossings: Floats, chart: Chart) -> bool:
        """Whether each lap has ended nearer to a stable equilibrium than the one before."""
        offsets = (crossings - chart.coordinates(sink)[:, None] for sink in self.sinks)
        return any((np.diff(np.linalg.norm(offset[chart.present], axis=0)) < 0).all() for offset in offsets)

    def _is_known(self, points: Floats, begin: float, end: float) -> bool:
        lap = points[1:, (begin <= points[0]) & (points[0] <= end)]
        return lap.size > 0 and any(
            abs(end - begin - loop.period) < 2e-3 * loop.period
            and np.abs([lap.min(axis=1) - loop.low, lap.max(axis=1) - loop.high]).max() < 2e-3 * loop.extent.max()
            for loop in self.known
        )

    def _crossings(self, points: Floats) -> tuple[Chart, Floats, Floats, Floats]:
        """A chart for the orbit, when and where it rises through the section, and each coordinate's swing."""
        logarithmic = self.shooter.logarithmic
        chart = Chart(logarithmic, np.ones(len(self.sizes), dtype=bool), self.sizes, 0, 1)
        path = chart.coordinates(points[1:].T).T
        early, late = np.array_split(path, 2, axis=1) if path.shape[1] > 1 else (path, path)
        # The variable that swings back and forth most, which one that is dying out does not.
        moves = np.diff(late, axis=1)
        k = int(np.minimum(moves.clip(min=0).sum(axis=1), -moves.clip(max=0).sum(axis=1)).argmax())
        height = path[k] - (late[k].min() + late[k].max()) / 2
        before = np.flatnonzero((height[:-1] < 0) & (height[1:] >= 0))
        share = height[before] / (height[before] - height[before + 1])
        times, crossings = (rows[..., before] + share * np.diff(rows)[..., before] for rows in (points[0], path))
        fading = (late.max(axis=1) < early.max(axis=1) - 0.5) & (late.max(axis=1) < np.log(1e-3 * self.sizes))
        fading |= late.max(axis=1) < -500
        if len(times) > 5:
            drops = -np.diff(crossings[:, -6:], axis=1)
            fading |= (
                (drops.min(axis=1) > 1e-4)
                & (drops.min(axis=1) > 0.98 * drops.max(axis=1))
                & (np.ptp(late, axis=1) > 0.5)
            )
        present = ~(logarithmic & fading) | (np.arange(len(path)) == k)
        spans = np.ptp(late, axis=1)
        spans = np.where(present, np.maximum(spans, 1e-2 * min(spans[k], 1.0)), math.inf)
        return replace(chart, present=present, across=k), times, crossings, spans


def _repeats(crossings: Floats, spans: Floats, tried: float) -> Iterator[tuple[int, float]]:
    """Numbers of laps after which the orbit nearly repeats, and by how much it misses: each far less than the last."""
    if np.isfinite(spans).sum() < 2:
        return
    for count in range(1, min(_MOST_LAPS, (crossings.shape[1] - 1) // 2) + 1):
        miss = np.abs((crossings[:, -count:] - crossings[:, -2 * count : -count]) / spans[:, None]).max()
        if miss < 0.3 * tried:
            tried = miss
            yield count, miss
