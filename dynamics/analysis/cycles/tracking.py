"""Cycles that can be found again after a small change of the model."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from dynamics.analysis.cycles.periodic import Chart, close
from dynamics.analysis.cycles.planar import centres, planar_cycles
from dynamics.analysis.cycles.sections import FINEST, ROUGH, Ray, Return
from dynamics.analysis.cycles.shooting import FAR, Effort, Loop, Shooter
from dynamics.analysis.cycles.spatial import stable_cycles
from dynamics.analysis.equilibria import Equilibria, classify, equilibria
from dynamics.kernels.arrays import Floats
from dynamics.messages import Message
from dynamics.model import Model

_WINDOW = 0.4
"""How far along its ray a cycle may lie from where it was expected."""
_DETOURS = (0.0, -1e-5, 1e-5, -3e-3, 3e-3, -0.1, 0.1)
"""Where else to start, when the expected place is beyond a separatrix."""
_NEWBORN_SIZES = (0.03, 0.2, 0.003)


@dataclass(frozen=True, eq=False)
class PlanarCycle:
    loop: Loop
    ray: Ray
    lap: Return

    def moved(self, model: Model, earlier: Self, stride: float) -> "PlanarCycle | None":
        """The cycle of a model that lies `stride` times as far beyond this one's as that does beyond `earlier`'s."""
        old = self.ray
        inside = [e.point for e in centres(model, rests(model, old.shooter.effort))]
        if not inside:
            return None
        foot = min(inside, key=lambda point: (not self.loop.spans(point), self._distance(point)))
        far = max(old.shooter.far, FAR * float(np.abs(foot).max()))
        ray = replace(old, shooter=Shooter(model, old.shooter.effort, old.shooter.pace, far), foot=foot)
        places = [self.lap.place + float(np.clip(stride * (self.lap.place - earlier.lap.place), -_WINDOW, _WINDOW))]
        if self._distance(foot) > 0.01 and self.loop.spans(foot):
            # The old foot may have vanished in a fold, and left another equilibrium inside the same cycle.
            places += self._crossings(ray)
        # Beside a fold, two cycles are about as far apart as they pull. Newton's first step must not be off by that.
        rtol = min(max(1e-4 * self.lap.slope**2, FINEST), ROUGH)
        for place in places:
            laps = (ray.measure(place + detour, self.lap.backward, rtol) for detour in _DETOURS)
            lap = next(filter(None, laps), None)
            if lap and (found := ray.settle(lap, place - _WINDOW, place + _WINDOW, patient=False)):
                return PlanarCycle(ray.loop(found), ray, found)
        return None

    def _distance(self, point: Floats) -> float:
        return float(np.abs((point - self.ray.foot) / self.loop.extent).max())

    def _crossings(self, ray: Ray) -> list[float]:
        shot = self.ray.shooter.shoot(self.loop.start, ray.section, ROUGH, self.lap.backward, 3 * self.loop.period)
        distance = shot.end[ray.along] - ray.foot[ray.along] if shot else 0.0
        return [math.log(distance)] if distance > 0 else []


@dataclass(frozen=True, eq=False)
class SpatialCycle:
    """A cycle in three or more variables."""

    loop: Loop
    chart: Chart
    effort: Effort

    def moved(self, model: Model, earlier: Self, stride: float) -> "SpatialCycle | None":
        """See `PlanarCycle.moved`."""
        here, before = (self.chart.coordinates(cycle.loop.start) for cycle in (self, earlier))
        shooter = Shooter(model, self.effort, self.loop.period, FAR * float(self.chart.sizes.max()))
        found = close(shooter, self.chart, here + stride * (here - before), self.loop.period, patient=False)
        return SpatialCycle(found[1], found[0], self.effort) if found else None


Tracked = PlanarCycle | SpatialCycle


def census(model: Model, effort: Effort) -> Iterator[Tracked]:
    """In the plane every limit cycle; in more variables the stable ones."""
    if len(model.variables) == 2:
        for ray, lap in planar_cycles(model, rests(model, effort), effort):
            yield PlanarCycle(ray.loop(lap), ray, lap)
    elif len(model.variables) > 2:
        for chart, loop in stable_cycles(model, rests(model, effort), effort):
            yield SpatialCycle(loop, chart, effort)


def newborn(model: Model, at_hopf: Model, state: Floats, effort: Effort) -> Iterator[SpatialCycle]:
    """The small cycle, of any stability, that `model` has if it lies on the right side of a Hopf point."""
    rest = classify(at_hopf, state)
    turning = np.flatnonzero(rest.eigenvalues.imag > 0)
    if not turning.size:
        return
    critical = turning[np.abs(rest.eigenvalues.real[turning]).argmin()]
    period, vector = math.tau / rest.eigenvalues[critical].imag, rest.eigenvectors[:, critical]
    sizes = np.abs(state) if model.system.populations else np.full(len(state), max(1.0, np.abs(state).max()))
    present = sizes > 1e-12 * sizes.max()
    sizes = np.where(present, sizes, sizes.max())
    shooter = Shooter(model, effort, period, FAR * sizes.max())
    across = int(np.abs(vector / sizes).argmax())
    chart = Chart(shooter.logarithmic, present | ~shooter.logarithmic, sizes, across, 1)
    # The phase at which the variable that swings most rises through its mean.
    offset = (vector / vector[across]).imag * sizes[across]
    for size in _NEWBORN_SIZES:
        if found := close(shooter, chart, chart.coordinates(state + size * offset), period):
            yield SpatialCycle(found[1], found[0], effort)
            return


def rests(model: Model, effort: Effort) -> Equilibria:
    """The equilibria, from which the searches set out."""
    effort.check()
    found = equilibria(model, effort=0.2, budget=effort.budget)
    if not found.complete:
        effort.check()
        effort.charge(2e8)
        effort.doubt(Message("Not all equilibria are known, so a cycle round another one may be missing."))
    return found
