"""Cycles that can be found again after a small change of the model."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from dynamics.analysis.cycles.periodic import Chart, close
from dynamics.analysis.cycles.planar import enclosable, planar_cycles
from dynamics.analysis.cycles.sections import FINEST, ROUGH, ReturnMap, Revolution
from dynamics.analysis.cycles.shooting import FAR, Effort, Loop, Shooter
from dynamics.analysis.cycles.spatial import stable_cycles
from dynamics.analysis.equilibria import Equilibria, classify, equilibria
from dynamics.kernels.arrays import Floats
from dynamics.messages import Message
from dynamics.model import Model

_WINDOW = 0.4
"""How far along its section a cycle may lie from where it was expected."""
_DETOURS = (0.0, -1e-5, 1e-5, -3e-3, 3e-3, -0.1, 0.1)
"""Where else to start, when the expected place is beyond a separatrix."""
_NEWBORN_SIZES = (0.03, 0.2, 0.003)


@dataclass(frozen=True, eq=False)
class PlanarCycle:
    loop: Loop
    return_map: ReturnMap
    revolution: Revolution

    def moved(self, model: Model, earlier: Self, stride: float) -> "PlanarCycle | None":
        """The cycle of a model that lies `stride` times as far beyond this one's as that does beyond `earlier`'s."""
        old = self.return_map
        inside = [e.point for e in enclosable(model, known_equilibria(model, old.shooter.effort))]
        if not inside:
            return None
        foot = min(inside, key=lambda point: (not self.loop.spans(point), self._distance(point)))
        far = max(old.shooter.far, FAR * float(np.abs(foot).max()))
        return_map = replace(old, shooter=Shooter(model, old.shooter.effort, old.shooter.pace, far), foot=foot)
        places = [
            self.revolution.place
            + float(np.clip(stride * (self.revolution.place - earlier.revolution.place), -_WINDOW, _WINDOW))
        ]
        if self._distance(foot) > 0.01 and self.loop.spans(foot):
            # The section's equilibrium may have vanished in a fold, leaving another one inside the same cycle.
            places += self._crossings(return_map)
        # Near a fold of cycles, their distance is about abs(multiplier − 1). Newton's step must be more accurate.
        rtol = min(max(1e-4 * self.revolution.slope**2, FINEST), ROUGH)
        for place in places:
            revolutions = (return_map.measure(place + detour, self.revolution.backward, rtol) for detour in _DETOURS)
            revolution = next(filter(None, revolutions), None)
            if revolution and (found := return_map.settle(revolution, place - _WINDOW, place + _WINDOW, patient=False)):
                return PlanarCycle(return_map.loop(found), return_map, found)
        return None

    def _distance(self, point: Floats) -> float:
        return float(np.abs((point - self.return_map.foot) / self.loop.extent).max())

    def _crossings(self, return_map: ReturnMap) -> list[float]:
        shot = self.return_map.shooter.shoot(
            self.loop.start, return_map.section, ROUGH, self.revolution.backward, 3 * self.loop.period
        )
        distance = shot.end[return_map.along] - return_map.foot[return_map.along] if shot else 0.0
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


def search_cycles(model: Model, effort: Effort) -> Iterator[Tracked]:
    """In the plane every limit cycle; in more variables the stable ones."""
    if len(model.variables) == 2:
        for return_map, revolution in planar_cycles(model, known_equilibria(model, effort), effort):
            yield PlanarCycle(return_map.loop(revolution), return_map, revolution)
    elif len(model.variables) > 2:
        for chart, loop in stable_cycles(model, known_equilibria(model, effort), effort):
            yield SpatialCycle(loop, chart, effort)


def newborn(model: Model, at_hopf: Model, state: Floats, effort: Effort) -> Iterator[SpatialCycle]:
    """The small cycle, of any stability, that `model` has if it lies on the right side of a Hopf point."""
    equilibrium = classify(at_hopf, state)
    rotating = np.flatnonzero(equilibrium.eigenvalues.imag > 0)
    if not rotating.size:
        return
    critical = rotating[np.abs(equilibrium.eigenvalues.real[rotating]).argmin()]
    period, vector = math.tau / equilibrium.eigenvalues[critical].imag, equilibrium.eigenvectors[:, critical]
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


def known_equilibria(model: Model, effort: Effort) -> Equilibria:
    """The equilibria, from which the searches set out."""
    effort.check()
    found = equilibria(model, effort=0.2, budget=effort.budget)
    if not found.complete:
        effort.check()
        effort.charge(2e8)
        effort.doubt(Message("Not all equilibria are known, so a cycle round another one may be missing."))
    return found
