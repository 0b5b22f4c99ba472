"""What an orbit is seen to do by its end. This reads the computed stretch, and proves nothing beyond it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from dynamics.analysis.equilibria.equilibrium import Equilibrium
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
    middle, late = orbit.t.searchsorted((0.5 * orbit.t[-1], 0.75 * orbit.t[-1])).tolist()
    if rest := _resting_place(orbit.states, max(min(late, len(orbit.t) - 2), 0), equilibria):
        return Fate(Behaviour.SETTLES, rest)
    return Fate(_motion(orbit.states[:, middle:]))


def _resting_place(states: Floats, late: int, equilibria: Sequence[Equilibrium]) -> Equilibrium | None:
    if not equilibria:
        return None
    # A few numbers each, for which plain lists are quicker than arrays.
    end, reach = states[:, -1].tolist(), [size or 1.0 for size in np.abs(states).max(axis=1).tolist()]
    candidate = min(equilibria, key=lambda e: sum(_gaps(e.state.values(), end, reach)))
    place = list(candidate.state.values())
    sizes = [abs(value) or size for value, size in zip(place, reach, strict=True)]
    # A neighbour may mark the edge of the basin, so the orbit must be well inside the gap to it.
    neighbours = [max(_gaps(e.state.values(), place, sizes)) for e in equilibria if e is not candidate]
    if max(_gaps(end, place, sizes)) > min(_NEAR, 0.3 * min(neighbours, default=np.inf)):
        return None
    if candidate.stability == "stable":
        return candidate
    # Anywhere else an orbit may only be passing by: no variable may be moving off.
    offsets = np.abs(states[:, late:].T - candidate.point)
    noise = 1e-6 * np.abs(candidate.point)
    closing = (np.diff(offsets, axis=0) <= noise).all() and (offsets[-1] <= offsets[0] + noise).all()
    return candidate if closing else None


def _gaps(one: Iterable[float], other: Iterable[float], sizes: Iterable[float]) -> list[float]:
    return [abs(a - b) / size for a, b, size in zip(one, other, sizes, strict=True)]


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
