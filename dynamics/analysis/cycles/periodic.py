"""Periodic orbits in three or more variables, as fixed points of the return map on a level of one variable."""

import math
from dataclasses import dataclass, replace

import numpy as np

from dynamics.analysis.cycles.shooting import Loop, Section, Shooter, Shot
from dynamics.analysis.stability import Stability
from dynamics.kernels.arrays import Floats

_NUDGE = 1e-5
_INVADER = 1e-150
_DEEPEST = -690
"""The logarithm of the least population that a start can hold."""
_FIRST_TOLERANCE = 1e-9
NEUTRAL = 2e-6
"""A multiplier this near the unit circle cannot be told from one on it."""


@dataclass(frozen=True, eq=False)
class Chart:
    """Coordinates round an orbit: logarithms where the solver uses them, and without the species that are absent.

    The orbit rises through its own starting level of the variable `across` `laps` times in a period.
    """

    logarithmic: np.ndarray
    present: np.ndarray
    sizes: Floats
    """A typical magnitude of each variable."""
    across: int
    laps: int

    @property
    def free(self) -> np.ndarray:
        """The variables that a point of the section is free to choose."""
        return np.flatnonzero(self.present & (np.arange(len(self.present)) != self.across))

    def coordinates(self, state: Floats) -> Floats:
        return np.where(self.logarithmic, np.log(np.maximum(state, 1e-300)), state / self.sizes)

    def state(self, coordinates: Floats, populations: bool) -> Floats:
        state = np.where(self.logarithmic, np.exp(np.maximum(coordinates, _DEEPEST)), coordinates * self.sizes)
        return (np.maximum(state, 0.0) if populations else state) * self.present

    def spans(self, shot: Shot | Loop) -> Floats:
        """How far each coordinate swings, with a floor for those that stand still."""
        spans = self.coordinates(shot.high) - self.coordinates(shot.low)
        return np.maximum(spans, 1e-2 * min(spans.max(), 1.0))

    def lap(self, shooter: Shooter, point: Floats, period: float, rtol: float) -> Shot | None:
        start = self.state(point, shooter.model.system.populations)
        return shooter.shoot(start, self.section(start[self.across]), rtol, until=3 * period)

    def section(self, level: float) -> Section:
        return Section(self.across, self.across, level, revolutions=self.laps)

    def tolerance(self, shot: Shot | Loop) -> float:
        return 1e-10 * min(1.0, float(self.spans(shot).max()))

    def gap(self, point: Floats, shot: Shot) -> Floats:
        return (self.coordinates(shot.end) - point)[self.free]

    def neighbours(self, shooter: Shooter, point: Floats, shot: Shot, rtol: float) -> tuple[Floats, list[Shot]] | None:
        """A small step in each free coordinate, and the revolution from there."""
        steps = _NUDGE * np.minimum(self.spans(shot), 1.0)[self.free]
        shots = []
        for index, step in zip(self.free, steps, strict=True):
            moved = point.copy()
            moved[index] += step
            if (beside := self.lap(shooter, moved, shot.time, rtol)) is None:
                return None
            shots.append(beside)
        return steps, shots

    def derivative(self, shot: Shot, steps: Floats, shots: list[Shot]) -> Floats:
        """Of the return map."""
        ends = np.column_stack([self.coordinates(beside.end) - self.coordinates(shot.end) for beside in shots])
        return ends[self.free] / steps

    def centred(self, shooter: Shooter, point: Floats, shot: Shot, rtol: float) -> Floats:
        """The nearby point of the same orbit at which `across` is halfway through its range."""
        k = self.across
        middle = (self.coordinates(shot.low) + self.coordinates(shot.high)) / 2
        populations = shooter.model.system.populations
        section = self.section(self.state(middle, populations)[k])
        section = section._replace(revolutions=1) if middle[k] > point[k] else section
        moved = shooter.shoot(self.state(point, populations), section, rtol, until=3 * shot.time)
        return self.coordinates(moved.end) if moved else point

    def loop(self, shooter: Shooter, point: Floats, shot: Shot, derivative: Floats) -> Loop:
        start = self.state(point, shooter.model.system.populations)
        within = sorted(np.linalg.eigvals(derivative).astype(complex).tolist(), key=abs, reverse=True)
        others = math.prod(within[:-1])
        if shot.smooth and abs(within[-1]) < 1e-2 and abs(others) > 1e-3 and not within[-1].imag:
            # Differences cannot resolve a tiny multiplier, but the product of all is the growth of volumes.
            within[-1] = complex((math.exp(min(shot.growth, 700.0)) / others).real)
        multipliers = np.array(sorted(within + self._invasions(shooter, start, shot), key=abs, reverse=True))
        moduli = np.abs(multipliers)
        stability = Stability.STABLE if moduli[0] < 1 else Stability.UNSTABLE if moduli[-1] > 1 else Stability.SADDLE
        return Loop(start, shot.low, shot.high, shot.time, multipliers, stability)

    def _invasions(self, shooter: Shooter, start: Floats, shot: Shot) -> list[complex]:
        """By what factor each absent species would grow in a period, while it is rare."""
        if self.present.all():
            return []
        seeded = np.where(self.present, start, _INVADER)
        invaded = shooter.shoot(seeded, self.section(start[self.across]), self.tolerance(shot), until=3 * shot.time)
        return [complex(invaded.end[i] / _INVADER if invaded else math.inf) for i in np.flatnonzero(~self.present)]


def close(
    shooter: Shooter, chart: Chart, point: Floats, period: float, patient: bool = True
) -> tuple[Chart, Loop] | None:
    """The periodic orbit near a point, by Newton's method, with its least period."""
    rtol, k, worst = _FIRST_TOLERANCE, chart.across, math.inf
    for _ in range(25 if patient else 8):
        shot = chart.lap(shooter, point, period, rtol)
        if shot is None or (spans := chart.spans(shot))[k] < 1e-6:
            return None
        if abs(point[k] - chart.coordinates(shot.low)[k] - spans[k] / 2) > 0.2 * spans[k]:
            point = chart.centred(shooter, point, shot, rtol)
            if (shot := chart.lap(shooter, point, period, rtol)) is None:
                return None
        if (beside := chart.neighbours(shooter, point, shot, rtol)) is None:
            return None
        gap, derivative = chart.gap(point, shot), chart.derivative(shot, *beside)
        # The gap is taken relative to the orbit's size, or a spiral's equilibrium would count as a solution.
        swelling = np.array([chart.spans(each)[k] / chart.spans(shot)[k] - 1 for each in beside[1]]) / beside[0]
        step = solve(np.eye(len(gap)) - derivative + np.outer(gap, swelling), gap)
        length, miss = (float(np.abs(part / spans[chart.free]).max()) for part in (step, gap))
        if not (length < math.inf and miss < 3 * worst):
            return None
        if (length < 1e-7 or (miss < 1e-9 and length < 1e-4)) and rtol < 3 * chart.tolerance(shot):
            if not _keeps_period(shooter, chart, point, step, shot):
                return None
            return _shortest(shooter, chart, point, shot) or (chart, chart.loop(shooter, point, shot, derivative))
        point, period, rtol, worst = point.copy(), shot.time, chart.tolerance(shot), max(min(worst, miss), 1e-3)
        point[chart.free] += step * min(1.0, 0.2 / length) if length else 0.0
    return None


def _keeps_period(shooter: Shooter, chart: Chart, point: Floats, step: Floats, shot: Shot) -> bool:
    """Whether the period holds at a finer tolerance. A loop through saddles closes only by the solver's error."""
    if (chart.logarithmic & chart.present & (point <= _DEEPEST)).any():
        return False
    nearer = point.copy()
    nearer[chart.free] += step
    finer = chart.lap(shooter, nearer, shot.time, chart.tolerance(shot) / 10)
    return finer is not None and abs(finer.time / shot.time - 1) < 1e-3


def _shortest(shooter: Shooter, chart: Chart, point: Floats, shot: Shot) -> tuple[Chart, Loop] | None:
    """The same orbit in fewer revolutions, if it closes earlier."""
    for laps in range(1, chart.laps // 2 + 1):
        if chart.laps % laps == 0:
            shorter = replace(chart, laps=laps)
            part = shorter.lap(shooter, point, shot.time, chart.tolerance(shot))
            if part and np.abs(shorter.gap(point, part) / chart.spans(shot)[chart.free]).max() < 1e-4:
                return close(shooter, shorter, point, part.time)
    return None


def solve(matrix: Floats, right: Floats) -> Floats:
    """NaN if the matrix is singular."""
    try:
        return np.linalg.solve(matrix, right).astype(float)
    except np.linalg.LinAlgError:
        return np.full(len(right), math.nan)
