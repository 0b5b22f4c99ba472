"""Periodic orbits of a map, and whether a computed orbit is closing in on one."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dynamics.kernels import iteration, tangents
from dynamics.kernels.arrays import Floats
from dynamics.language.tape import Program
from dynamics.model import Model

LONGEST_PERIOD = 1024
_EXACT = 1e-11
_NEWTON_STEPS = 12


class PeriodicOrbit(NamedTuple):
    points: Floats
    exponent: float


class IteratedMap:
    """A map at fixed parameter values. Stretching is measured only along the variables that are `live`."""

    def __init__(self, model: Model, live: Floats) -> None:
        self.model, self.rates = model, model.program(model.system.rates)
        self.populations, self.live = model.system.populations, live
        self.underflowed = np.zeros(len(live), dtype=np.int64)
        """Not 0 for a variable that has become too small to hold."""
        self.culprit = 0
        """The variable that stopped the last run."""

    @cached_property
    def jacobian(self) -> Program:
        return self.model.program(self.model.system.jacobian)

    def run(self, start: Floats, steps: int, signed: bool = False) -> tuple[int, Floats]:
        """The status of `iteration.iterate`, and the states as far as they go."""
        states = np.empty((len(start), steps + 1))
        states[:, 0] = start
        populations = self.populations and not signed
        status, count, self.culprit = iteration.iterate(*self.rates, populations, states, self.underflowed)
        return status, states[:, :count]

    def invasion(self, states: Floats, rare: np.ndarray) -> float:
        """The logarithm of the factor by which the `rare` populations would grow in a step, on average."""
        system = self.model.system
        code, registers, outputs = self.model.program((*system.jacobian, system.graph.zero))
        among = np.where(np.outer(rare, rare).ravel(), outputs[:-1], outputs[-1])
        vector, logs = (rare * 1.0)[:, None], np.empty(states.shape[1] - 1)
        tangents.stretch(code, registers, among, states, vector, np.empty_like(vector), logs)
        return float(logs.mean())

    def flattens(self, start: Floats, steps: int) -> bool:
        """Whether the map takes the neighbours of an orbit exactly onto it, as max(0, …) can, without underflow."""
        states, underflows = np.tile(start[:, None], steps + 1), np.zeros(len(start), dtype=np.int64)
        _, count, _ = iteration.iterate(*self.rates, self.populations, states, underflows)
        matrices = [
            self.jacobian.evaluate(state).reshape(len(start), -1) for state in np.unique(states.T[:count], axis=0)
        ]
        return not underflows.any() and not np.any(matrices, axis=2).all()

    def stretches(self, states: Floats, vectors: Floats) -> Floats:
        """The log of each step's stretching. `vectors` is carried along in place."""
        logs = np.empty(states.shape[1] - 1)
        tangents.stretch(*self.jacobian, states, vectors, np.empty_like(vectors), logs)
        return logs

    def monodromy(self, states: Floats) -> tuple[Floats, float]:
        """The Jacobian of all the steps together: a matrix, and the log of the factor that it lacks."""
        matrix = np.diag(self.live)
        return matrix, float(self.stretches(states, matrix).sum())


def reached(iterator: IteratedMap, states: Floats, scale: Floats) -> PeriodicOrbit | None:
    """The periodic orbit that `states` ends on, or is seen to approach as its linearisation predicts."""
    states = np.ascontiguousarray(states)
    longest = min(LONGEST_PERIOD, states.shape[1] // 4)
    period = tangents.first_return(states, _EXACT * scale, longest)
    if period:
        # An orbit that alternates as it closes in repeats after two periods sooner than after one.
        shorter = tangents.first_return(states, 1e-7 * scale, period)
        orbit = _refined(iterator, states[:, -1], shorter, scale)
        if orbit and orbit.exponent < 0 and _gaps(orbit, states[:, -1:], scale).min() < 1e-6:
            return orbit
        cycle = states[:, -period - 1 :].copy()
        orbit = PeriodicOrbit(cycle[:, 1:], _exponent(iterator, cycle))
        # Beside a repelling orbit, the state may only be lingering.
        return orbit if not orbit.exponent > 1e-12 or (cycle[:, 0] == cycle[:, -1]).all() else None
    periods = {1, *(tangents.first_return(states, gap * scale, longest) for gap in (1e-3, 1e-6))} - {0}
    for period in filter(lambda period: _converges(states, period, scale), sorted(periods)):
        orbit = _refined(iterator, states[:, -1], period, scale)
        if orbit and orbit.exponent < 0 and _approaches(orbit, states, scale):
            return orbit
    return None


def _converges(states: Floats, period: int, scale: Floats) -> bool:
    """Whether the orbit repeats ever better. If not, Newton's method can be spared."""
    quarter = states.shape[1] // 4
    recent = states[:, -2 * quarter - period :]
    misses = (np.abs(recent[:, period:] - recent[:, :-period]) / scale[:, None]).max(axis=0)
    return bool(misses[quarter:].max() < 0.95 * misses[:quarter].max())


def _refined(iterator: IteratedMap, guess: Floats, period: int, scale: Floats) -> PeriodicOrbit | None:
    """Newton's method. The orbit found is cut to its least period."""
    point = guess.copy()
    for _ in range(_NEWTON_STEPS):
        status, cycle = iterator.run(point, period, signed=True)
        if status != iteration.FINISHED:
            return None
        matrix, log_size = iterator.monodromy(cycle)
        try:
            step = np.linalg.solve(np.eye(len(point)) - matrix * np.exp(log_size), cycle[:, -1] - point)
        except np.linalg.LinAlgError:
            return None
        point += step
        if not (np.abs(point - guess) <= scale).all():
            return None
        if (np.abs(step) <= 10 * _EXACT * scale).all():
            point[np.abs(point) <= _EXACT * scale * (np.abs(point) < 1e-3 * np.abs(guess))] = 0.0
            return _least_period(iterator, point, period, scale)
    return None


def _least_period(iterator: IteratedMap, point: Floats, period: int, scale: Floats) -> PeriodicOrbit | None:
    status, cycle = iterator.run(point, period)
    if status != iteration.FINISHED or (iterator.populations and point.min() < 0):
        return None
    least = tangents.first_return(cycle, 1e-8 * scale, period) or period
    cycle = cycle[:, : least + 1].copy()
    return PeriodicOrbit(cycle[:, :-1], _exponent(iterator, cycle))


def _exponent(iterator: IteratedMap, cycle: Floats) -> float:
    matrix, log_size = iterator.monodromy(cycle)
    return float(log_size + np.log(np.abs(np.linalg.eigvals(matrix)).max())) / (cycle.shape[1] - 1)


def _gaps(orbit: PeriodicOrbit, states: Floats, scale: Floats) -> Floats:
    return np.abs((states - orbit.points[:, :1]) / scale[:, None]).max(axis=0)


def _approaches(orbit: PeriodicOrbit, states: Floats, scale: Floats) -> bool:
    """An orbit that tends to something else nearby, such as a small curve, closes in ever more slowly."""
    period = orbit.points.shape[1]
    gaps = _gaps(orbit, states[:, ::-period], scale)
    quarter = len(gaps) // 4
    late, early = gaps[:quarter].max(), gaps[quarter : 2 * quarter].max()
    predicted = orbit.exponent * quarter * period
    return bool(0 < late < early and predicted < -0.1 and 0.8 < math.log(late / early) / predicted < 1.25)
