"""The return map of a planar flow on a ray from an equilibrium. Its fixed points are the cycles round it.

A place on the ray is the logarithm of the distance from its foot, so tiny and huge cycles are treated alike.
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


class Return(NamedTuple):
    """One lap from `place`. It ends at `place + gain`, and `slope` is the derivative of `gain`."""

    place: float
    gain: float
    slope: float
    backward: bool
    shot: Shot
    touching: bool = False
    """Whether the gain only touches zero here: the cycle attracts on one side and repels on the other."""

    @property
    def outward(self) -> bool:
        """Whether orbits here spiral outwards as time runs forwards."""
        return (self.gain > 0) != self.backward


@dataclass(frozen=True, eq=False)
class Ray:
    """From `foot` towards larger values of the variable `along`. The flow is about linear within `scale`."""

    shooter: Shooter
    foot: Floats
    along: int
    scale: float
    aspect: float
    """The width of a small orbit along the ray, over its width across."""

    @property
    def section(self) -> Section:
        j = self.along
        return Section(1 - j, j, self.foot[1 - j], self.foot[j], side=1.0, sense=0)

    @property
    def remoteness(self) -> float:
        """The size of the foot's coordinates, as a distance along the ray. Rounding errors are in proportion."""
        return max(abs(self.foot[self.along]), self.aspect * abs(self.foot[1 - self.along]))

    def point(self, place: float) -> Floats:
        point = self.foot.copy()
        point[self.along] += math.exp(place)
        return point

    def blur(self, place: float) -> float:
        """How much of a gain may be rounding error."""
        return 1e-13 * self.remoteness * math.exp(-place)

    def lap(self, place: float, backward: bool, rtol: float) -> Return | None:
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
        return Return(place, math.log(ratio), slope, backward, shot)

    def measure(self, place: float, backward: bool, rtol: float) -> Return | None:
        """A lap whose slope also holds where the rates jump, which the divergence does not see."""
        lap = self.lap(place, backward, rtol)
        if lap and not lap.shot.smooth and (beside := self.lap(place + 1e-4, backward, rtol)):
            return lap._replace(slope=max((beside.gain - lap.gain) / 1e-4, -1.0))
        return lap

    def settle(self, lap: Return, low: float, high: float, patient: bool = True) -> Return | None:
        """The cycle that attracts `lap`, in its direction of time, if that lies between two places.

        Newton's method, which falls back on bisection or on following the orbit. Unless `patient`, it gives up
        where laps draw apart, as they do past a fold.
        """
        sides: dict[bool, float] = {}
        rtol, backward, stride = 1.0, lap.backward, 0.02
        for _ in range(_MOST_ITERATIONS):
            needed = min(max(1e-8 * abs(lap.slope), FINEST), 1e-8)
            if rtol <= 3 * needed and lap.slope < 0 and abs(lap.gain) < 3 * needed + self.blur(lap.place):
                return self._confirmed(lap, rtol)
            if rtol < 1 or abs(lap.gain) > 1e-4:
                sides[lap.gain > 0] = lap.place
            rtol = min(rtol, needed)
            target = lap.place - lap.gain / lap.slope if lap.slope < 0 else math.nan
            if len(sides) == 2:
                inner, outer = sorted(sides.values())
                if outer - inner < 1e-10:
                    # Noise can hide the root of a sensitive map. A true jump of the map is far larger.
                    return self._confirmed(lap, rtol) if abs(lap.gain) < 1e-6 else None
                target = target if inner < target < outer else (inner + outer) / 2
            elif not low <= lap.place + lap.gain <= high or (math.isnan(target) and not patient):
                return None
            else:
                reach, stride = max(abs(lap.gain), stride), 2 * stride
                move = reach if math.isnan(target) else min(abs(target - lap.place), max(reach, 0.5))
                target = min(max(lap.place + math.copysign(move, lap.gain), low), high)
            following = self._towards(lap, target, rtol)
            if following is None:
                return None
            if len(sides) < 2 and following.gain * lap.gain > 0 and not low < following.place < high:
                return None
            lap = following._replace(backward=backward)
        return None

    def _confirmed(self, lap: Return, rtol: float) -> Return | None:
        """None if the laps converge on a loop through saddles. They close ever better, but take ever longer."""
        if lap.shot.time < _SLOW * self.shooter.pace or self._keeps_time(lap, 3e-7, rtol):
            return lap
        # A true cycle beside a saddle keeps its period when the tolerance shrinks. An artefact of the error does not.
        periods = []
        for finer in (100 * FINEST, FINEST):
            for _ in range(4):
                step = -lap.gain / lap.slope if -1 <= lap.slope < -1e-3 else lap.gain
                if not (following := self._towards(lap, lap.place + step, finer)):
                    return None
                lap = following
            periods.append(lap.shot.time)
        return lap if abs(periods[0] / periods[1] - 1) < 0.02 and self._keeps_time(lap, 1e-10, FINEST) else None

    def _keeps_time(self, lap: Return, nudge: float, rtol: float) -> bool:
        """Whether the laps on both sides come round in about the same time."""
        laps = (self.lap(lap.place + side * nudge, lap.backward, rtol) for side in (1, -1))
        return all(each and abs(each.shot.time / lap.shot.time - 1) < 0.01 for each in laps)

    def _towards(self, lap: Return, target: float, rtol: float) -> Return | None:
        """A lap from `target`; if that is beyond a separatrix, from nearer to where the orbit itself went."""
        if following := self.measure(target, lap.backward, rtol):
            return following
        image = lap.place + lap.gain
        if abs(target - image) < 1e-3 * abs(lap.gain):
            return self.measure(image, lap.backward, rtol)
        for share in (0.5, 0.1, 0.0):
            if following := self.measure(image + share * (target - image), lap.backward, rtol):
                return following
        return None

    def loop(self, lap: Return) -> Loop:
        shot = lap.shot
        growth = shot.growth if shot.smooth else math.log(max(1 + lap.slope, 1e-300))
        multiplier = math.exp(min(-growth if lap.backward else growth, 700.0))
        stability = Stability.UNSTABLE if lap.backward else Stability.STABLE
        if lap.touching:
            stability, multiplier = Stability.NON_HYPERBOLIC, 1.0
        multipliers = np.array([multiplier], dtype=complex)
        return Loop(self.point(lap.place), shot.low, shot.high, shot.time, multipliers, stability, lap.backward)


def best_ray(shooter: Shooter, foot: Floats, jacobian: Floats) -> Ray:
    """Of the two rays along the axes' directions, the one that the flow crosses the same way for longest."""
    scales = _linear_reach(shooter.model, foot, jacobian)
    rates = shooter.model.program(shooter.model.system.rates)
    lengths = []
    for along in range(2):
        points = np.repeat(foot[:, None], 40, axis=1)
        points[along] += scales[along] * np.geomspace(1e-3, 1e3, 40)
        signs = np.sign(rates.evaluate_many(points)[1 - along])
        lengths.append(np.cumprod(signs * signs[0] > 0).sum())
    along = int(lengths[1] >= lengths[0])
    return Ray(shooter, foot, along, float(scales[along]), float(scales[along] / scales[1 - along]))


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
