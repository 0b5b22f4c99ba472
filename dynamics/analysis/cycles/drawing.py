"""The points of one revolution of a cycle, in all the model's variables."""

import math
from dataclasses import replace

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from dynamics.analysis.cycles.results import Cycle
from dynamics.analysis.cycles.shooting import Effort, Loop, Shooter
from dynamics.analysis.equilibria.levels import Level
from dynamics.budget import Budget
from dynamics.model import Model

_MOST_POINTS = 4000


def drawn(model: Model, loop: Loop) -> Cycle:
    shooter = Shooter(model, Effort(Budget(), math.inf), loop.period, math.inf)
    for rtol in (1e-9, 1e-6):
        points, _ = shooter.record(loop.start, loop.period, rtol, loop.backward)
        if points[0, -1] == loop.period:
            break
    points = np.hstack(
        [points[:, : -1 : 1 + points.shape[1] // _MOST_POINTS], np.append(loop.period, loop.start)[:, None]]
    )
    t, states = (loop.period - points[0, ::-1], points[1:, ::-1].copy()) if loop.backward else (points[0], points[1:])
    low, high = (dict(zip(model.variables, side.tolist(), strict=True)) for side in (loop.low, loop.high))
    return Cycle(loop.period, loop.stability, low, high, np.append(1.0, loop.multipliers), t, states)


def lifted(level: Level, reduced: Model, cycle: Cycle) -> Cycle | None:
    """A cycle of the level's reduced model in all the variables. None if a population is negative on it."""
    names = level.model.variables
    states = level.lift(cycle.states, reduced.values.get(level.parameter, 0.0))
    if not level.admits(states).all():
        return None
    low, high = dict(cycle.min), dict(cycle.max)
    rates = replace(level.model, numbers=reduced.numbers[: len(level.model.numbers)]).program(level.model.system.rates)
    distinct = np.diff(cycle.t, prepend=-1.0) > 0
    for pivot in level.pivots:
        # The extremes lie between the solver's steps.
        samples = states[pivot, distinct], np.nan_to_num(rates.evaluate_many(states[:, distinct])[pivot])
        curve = CubicHermiteSpline(cycle.t[distinct], *samples)
        values = np.append(states[pivot], curve(curve.derivative().roots(extrapolate=False)))
        least = float(np.nanmin(values))
        low[names[pivot]] = max(least, 0.0) if reduced.system.populations else least
        high[names[pivot]] = float(np.nanmax(values))
    # Each total adds a multiplier of 1, towards the cycle of the next level.
    others = sorted([*cycle.multipliers[1:], *[1.0] * len(level.pivots)], key=abs, reverse=True)
    low, high = ({name: side[name] for name in names} for side in (low, high))
    return replace(cycle, min=low, max=high, multipliers=np.array([1.0, *others], dtype=complex), states=states)
