"""What a drawn orbit does within its time span. It describes the picture, and says nothing of the long run."""

from enum import Enum, auto

import numpy as np

from dynamics.orbit import Orbit

_LEVEL = 0.005  # Of each variable's largest size.


class Trend(Enum):
    LEVELS_OFF = auto()
    FADES = auto()
    OSCILLATES = auto()
    SWELLS = auto()
    CHANGING = auto()


def trend(orbit: Orbit) -> Trend:
    """Read from the second half of the span."""
    states = orbit.states[:, orbit.t.searchsorted(0.5 * orbit.t[-1]) :]
    ranges = np.ptp(states, axis=1) / (np.abs(orbit.states).max(axis=1) + np.finfo(float).tiny)
    if ranges.max() < _LEVEL and states.shape[1] > 1:
        return Trend.LEVELS_OFF
    series = states[ranges.argmax()]
    steps = np.diff(series)
    moving = np.flatnonzero(steps)
    swings = np.abs(np.diff(series[moving[1:][np.diff(np.sign(steps[moving])) != 0]]))
    if len(swings) < 3 or swings.max() < 1e-6 * np.abs(series).max():
        return Trend.CHANGING
    third = max(2, len(swings) // 3)
    growth = swings[-third:].max() / swings[:third].max()
    changes = np.diff(swings[::2])
    if growth < 0.95 and ((changes < 0).all() or growth < 0.3):
        return Trend.FADES
    return Trend.SWELLS if growth > 1.05 and (changes > 0).all() else Trend.OSCILLATES
