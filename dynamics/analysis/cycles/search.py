"""The limit cycles of a flow at one set of parameter values."""

import contextlib
import math

import numpy as np

from dynamics.analysis.cycles.results import Cycle, Cycles
from dynamics.analysis.cycles.shooting import Effort, Loop, Shooter
from dynamics.analysis.cycles.tracking import census
from dynamics.budget import Budget, OutOfTimeError
from dynamics.messages import Message, ModelError
from dynamics.model import Model

_WORK = 4e9
_MOST_POINTS = 4000


def cycles(model: Model, *, budget: Budget | None = None) -> Cycles:
    """In the plane every limit cycle; in more variables the stable ones."""
    require_flow(model)
    effort = Effort(budget or Budget(), _WORK)
    loops: list[Loop] = []
    with np.errstate(all="ignore"):
        with contextlib.suppress(OutOfTimeError):
            loops.extend(cycle.loop for cycle in census(model, effort))
        items = tuple(_drawn(model, loop) for loop in sorted(loops, key=lambda loop: loop.period))
    effort.budget.report(1.0)
    return Cycles(items, not effort.doubts, tuple(effort.doubts))


def require_flow(model: Model) -> None:
    if model.kind.why_no_cycles:
        raise ModelError(model.kind.why_no_cycles)
    if not model.system.autonomous:
        raise ModelError(Message("The equations change with the time t. Limit cycles need equations that do not."))


def _drawn(model: Model, loop: Loop) -> Cycle:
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
