"""The return map of a planar flow on a Poincaré section. Its fixed points are the cycles.

The section is a half-line from an equilibrium, its foot. A place on it is the logarithm of the distance from the foot,
so tiny and huge cycles are treated alike. The displacement is the change of place in one revolution.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dynamics.analysis.cycles.shooting import Loop, Section, Shooter, Shot
from dynamics.analysis.stability import Stability
from dynamics.kernels.arrays import Floats
from dynamics.model import Model

_DISTANCES = 2.0 ** np.arange(-60, 61)
_COMPASS = np.array([[1, 0, 1, 1, -1, -1], [0, 1, 1, -1, 1, -1]], dtype=float)
_MOST_ITERATIONS = 60
_SLOW = 2 * math.tau
"""Twice the period of a small orbit, in units of the pace."""
ROUGH, FINEST = 1e-6, 1e-12


class Revolution(NamedTuple):
    """From `place` to `place + displacement`. `slope` is the derivative of the displacement."""

    place: float
    displacement: float
    slope: float
    backward: bool
    shot: Shot
    touching: bool = False
    """Whether the displacement has a double zero here: the cycle attracts on one side only."""

    @property
    def outward(self) -> bool:
        """Whether orbits here spiral outwards as time runs forwards."""
        return (self.displacement > 0) != self.backward


@dataclass(frozen=True, eq=False)
class ReturnMap:
    """The section runs from `foot` towards larger values of `along`. The flow is about linear within `scale`."""

    shooter: Shooter
    foot: Floats
    along: int
    scale: float
    aspect: float
    """The width of a small orbit along the section, over its width across."""

    @property
    def section(self) -> Section:
        j = self.along
        return Section(1 - j, j, self.foot[1 - j], self.foot[j], side=1.0, sense=0)

    @property
    def remoteness(self) -> float:
        """The size of the foot's coordinates, as a distance along the section. Rounding errors are in proportion."""
        return max(abs(self.foot[self.along]), self.aspect * abs(self.foot[1 - self.along]))

    def point(self, place: float) -> Floats:
        point = self.foot.copy()
        point[self.along] += math.exp(place)
        return point

    def blur(self, place: float) -> float:
        """How much of a displacement may be rounding error."""
        return 1e-13 * self.remoteness * math.exp(-place)

    def revolve(self, place: float, backward: bool, rtol: float) -> Revolution | None:
        """`rtol` is relative to the orbit's own size, however small that is beside the foot's coordinates."""
        if not -600 < place < math.log(self.shooter.far):
            return None
        j, start = self.along, self.point(place)
        foot = self.foot[j]
        distance = start[j] - foot
        if not distance:
            return None
        shot = self.shooter.shoot(start, self.section, rtol * distance / (distance + self.remoteness), backward)
        if shot is None or shot.end[j] - foot <= 1e-12 * abs(foot) + 1e-300 * distance:
            return None
        ratio = (shot.end[j] - foot) / distance
        stretch = shot.end[j] / start[j] if self.shooter.logarithmic[j] else 1.0
        slope = shot.slowing * stretch / ratio * math.exp(min(shot.growth, 300.0)) - 1
        return Revolution(place, math.log(ratio), slope, backward, shot)

    def measure(self, place: float, backward: bool, rtol: float) -> Revolution | None:
        """A revolution whose slope also holds where the rates jump, which the divergence does not see."""
        revolution = self.revolve(place, backward, rtol)
        if revolution and not revolution.shot.smooth and (beside := self.revolve(place + 1e-4, backward, rtol)):
            return revolution._replace(slope=max((beside.displacement - revolution.displacement) / 1e-4, -1.0))
        return revolution

    def settle(self, revolution: Revolution, low: float, high: float, patient: bool = True) -> Revolution | None:
        """The cycle that attracts `revolution`, in its direction of time, if that lies between two places.

        Newton's method, which falls back on bisection or on following the orbit. Unless `patient`, it gives up
        where neighbouring orbits diverge, as they do past a fold.
        """
        sides: dict[bool, float] = {}
        rtol, backward, stride = 1.0, revolution.backward, 0.02
        for _ in range(_MOST_ITERATIONS):
            needed = min(max(1e-8 * abs(revolution.slope), FINEST), 1e-8)
            if (
                rtol <= 3 * needed
                and revolution.slope < 0
                and abs(revolution.displacement) < 3 * needed + self.blur(revolution.place)
            ):
                return self._confirmed(revolution, rtol)
            if rtol < 1 or abs(revolution.displacement) > 1e-4:
                sides[revolution.displacement > 0] = revolution.place
            rtol = min(rtol, needed)
            target = revolution.place - revolution.displacement / revolution.slope if revolution.slope < 0 else math.nan
            if len(sides) == 2:
                inner, outer = sorted(sides.values())
                if outer - inner < 1e-10:
                    # Noise can hide the root of a sensitive map. A true jump of the map is far larger.
                    return self._confirmed(revolution, rtol) if abs(revolution.displacement) < 1e-6 else None
                target = target if inner < target < outer else (inner + outer) / 2
            elif not low <= revolution.place + revolution.displacement <= high or (math.isnan(target) and not patient):
                return None
            else:
                reach, stride = max(abs(revolution.displacement), stride), 2 * stride
                move = reach if math.isnan(target) else min(abs(target - revolution.place), max(reach, 0.5))
                target = min(max(revolution.place + math.copysign(move, revolution.displacement), low), high)
            following = self._towards(revolution, target, rtol)
            if following is None:
                return None
            if (
                len(sides) < 2
                and following.displacement * revolution.displacement > 0
                and not low < following.place < high
            ):
                return None
            revolution = following._replace(backward=backward)
        return None

    def _confirmed(self, revolution: Revolution, rtol: float) -> Revolution | None:
        """None if the orbit tends to a loop through saddles: the displacement tends to 0, but the period grows."""
        if revolution.shot.time < _SLOW * self.shooter.pace or self._keeps_period(revolution, 3e-7, rtol):
            return revolution
        # A true cycle beside a saddle keeps its period when the tolerance shrinks. An artefact of the error does not.
        periods = []
        for finer in (100 * FINEST, FINEST):
            for _ in range(4):
                step = (
                    -revolution.displacement / revolution.slope
                    if -1 <= revolution.slope < -1e-3
                    else revolution.displacement
                )
                if not (following := self._towards(revolution, revolution.place + step, finer)):
                    return None
                revolution = following
            periods.append(revolution.shot.time)
        return (
            revolution
            if abs(periods[0] / periods[1] - 1) < 0.02 and self._keeps_period(revolution, 1e-10, FINEST)
            else None
        )

    def _keeps_period(self, revolution: Revolution, nudge: float, rtol: float) -> bool:
        """Whether the revolutions on both sides come round in about the same time."""
        revolutions = (self.revolve(revolution.place + side * nudge, revolution.backward, rtol) for side in (1, -1))
        return all(each and abs(each.shot.time / revolution.shot.time - 1) < 0.01 for each in revolutions)

    def _towards(self, revolution: Revolution, target: float, rtol: float) -> Revolution | None:
        """A revolution from `target`, or if that is beyond a separatrix, from nearer to the last return."""
        if following := self.measure(target, revolution.backward, rtol):
            return following
        image = revolution.place + revolution.displacement
        if abs(target - image) < 1e-3 * abs(revolution.displacement):
            return self.measure(image, revolution.backward, rtol)
        for share in (0.5, 0.1, 0.0):
            if following := self.measure(image + share * (target - image), revolution.backward, rtol):
                return following
        return None

    def loop(self, revolution: Revolution) -> Loop:
        shot = revolution.shot
        growth = shot.growth if shot.smooth else math.log(max(1 + revolution.slope, 1e-300))
        multiplier = math.exp(min(-growth if revolution.backward else growth, 700.0))
        stability = Stability.UNSTABLE if revolution.backward else Stability.STABLE
        if revolution.touching:
            stability, multiplier = Stability.NON_HYPERBOLIC, 1.0
        multipliers = np.array([multiplier], dtype=complex)
        return Loop(
            self.point(revolution.place), shot.low, shot.high, shot.time, multipliers, stability, revolution.backward
        )


def best_return_map(shooter: Shooter, foot: Floats, jacobian: Floats) -> ReturnMap:
    """Of the two sections parallel to the axes, the one that the flow crosses the same way for longest."""
    scales = _linear_reach(shooter.model, foot, jacobian)
    rates = shooter.model.program(shooter.model.system.rates)
    lengths = []
    for along in range(2):
        points = np.repeat(foot[:, None], 40, axis=1)
        points[along] += scales[along] * np.geomspace(1e-3, 1e3, 40)
        signs = np.sign(rates.evaluate_many(points)[1 - along])
        lengths.append(np.cumprod(signs * signs[0] > 0).sum())
    along = int(lengths[1] >= lengths[0])
    return ReturnMap(shooter, foot, along, float(scales[along]), float(scales[along] / scales[1 - along]))


def _linear_reach(model: Model, foot: Floats, jacobian: Floats) -> Floats:
    """For each variable, how far from an equilibrium the flow is still roughly linear."""
    aspect = np.sqrt(np.abs(jacobian[1, 0] / jacobian[0, 1]))
    fallback = np.where(foot != 0, np.abs(foot), 1.0)
    if not (0 < aspect < math.inf and np.isfinite(jacobian).all()):
        return fallback
    shape = np.array([1.0, aspect])
    distances = _DISTANCES[1e-9 * np.abs(foot / shape).max() < _DISTANCES]
    offsets = (shape[:, None] * _COMPASS)[:, :, None] * distances
    rates = model.program(model.system.rates).evaluate_many(foot[:, None, None] + offsets)
    misfit = np.abs(rates - np.tensordot(jacobian, offsets, 1)).max(axis=1)
    bent = ~(misfit < 0.3 * np.outer(np.abs(jacobian) @ shape, distances)).all(axis=0)
    reach = shape * distances[bent.argmax()] if bent.any() and not bent[0] else fallback
    return reach * min(1.0, (foot / reach).min()) if model.system.populations else reach
