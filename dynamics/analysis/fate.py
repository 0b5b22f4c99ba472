"""What an orbit is seen to do by its end. This reads the computed stretch, and proves nothing beyond it."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from dynamics.analysis.equilibrium import Equilibrium
from dynamics.kernels.arrays import Floats
from dynamics.orbit import Orbit, Outcome

_NEAR = 0.02  # Of each variable's size.


class Behaviour(StrEnum):
    SETTLES = "settles"
    DAMPED = "damped"
    OSCILLATES = "oscillates"
    SWELLS = "swells"
    CHANGING = "changing"
    STOPPED = "stopped"


@dataclass(frozen=True)
class Fate:
    behaviour: Behaviour
    equilibrium: Equilibrium | None = None
    """Where an orbit that settles ends."""


def fate(orbit: Orbit, equilibria: Sequence[Equilibrium]) -> Fate:
    if orbit.outcome != Outcome.COMPLETED:
        return Fate(Behaviour.STOPPED)
    middle, late = np.searchsorted(orbit.t, (0.5 * orbit.t[-1], 0.75 * orbit.t[-1]))
    if rest := _resting_place(orbit.states, max(min(late, len(orbit.t) - 2), 0), equilibria):
        return Fate(Behaviour.SETTLES, rest)
    return Fate(_motion(orbit.states[:, middle:]))


def _resting_place(states: Floats, late: int, equilibria: Sequence[Equilibrium]) -> Equilibrium | None:
    if not equilibria:
        return None
    points = np.array([equilibrium.point for equilibrium in equilibria])
    index = _nearest(points, states)
    size = np.maximum(np.abs(points[index]), np.where(points[index] == 0, np.abs(states).max(axis=1), 0))
    size = np.where(size > 0, size, 1.0)
    gaps = (np.abs(states[:, late:].T - points[index]) / size).max(axis=1)
    # A neighbour may mark the edge of the basin, so the orbit must be well inside the gap to it.
    neighbours = np.delete((np.abs(points - points[index]) / size).max(axis=1), index)
    if gaps[-1] > min(_NEAR, 0.3 * neighbours.min(initial=np.inf)):
        return None
    candidate = equilibria[index]
    if candidate.stability == "stable":
        return candidate
    # Anywhere else an orbit may only be passing by: no variable may be moving off.
    offsets = np.abs(states[:, late:].T - points[index])
    noise = 1e-6 * np.abs(points[index])
    closing = (np.diff(offsets, axis=0) <= noise).all() and (offsets[-1] <= offsets[0] + noise).all()
    return candidate if closing else None


def _nearest(points: Floats, states: Floats) -> int:
    size = np.abs(states).max(axis=1) + np.finfo(float).tiny
    with np.errstate(over="ignore"):
        return int((np.abs(points - states[:, -1]) / size).sum(axis=1).argmin())


def _motion(states: Floats) -> Behaviour:
    size = np.abs(states).max(axis=1) + np.finfo(float).tiny
    series = states[(np.ptp(states, axis=1) / size).argmax()]
    steps = np.diff(series)
    moving = np.flatnonzero(steps)
    turns = series[moving[1:][np.diff(np.sign(steps[moving])) != 0]]
    swings = np.abs(np.diff(turns))
    if len(swings) < 3 or swings.max() < 1e-6 * np.abs(series).max():
        return Behaviour.CHANGING
    third = max(2, len(swings) // 3)
    growth = swings[-third:].max() / swings[:third].max()
    rises, falls = np.diff(swings[::2]) > 0, np.diff(swings[::2]) < 0
    if growth < 0.95 and (falls.all() or growth < 0.3):
        return Behaviour.DAMPED
    return Behaviour.SWELLS if growth > 1.05 and rises.all() else Behaviour.OSCILLATES
