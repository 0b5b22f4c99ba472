"""The limit cycles of a flow at one set of parameter values."""

import contextlib
from collections.abc import Mapping

import numpy as np

from dynamics.analysis.cycles.drawing import drawn, lifted
from dynamics.analysis.cycles.results import Cycles
from dynamics.analysis.cycles.shooting import Effort, Loop
from dynamics.analysis.cycles.tracking import search_cycles
from dynamics.analysis.equilibria.levels import level_of
from dynamics.budget import Budget, OutOfTimeError
from dynamics.messages import Message, ModelError
from dynamics.model import Model

_WORK = 4e9


def cycles(model: Model, *, budget: Budget | None = None, start: Mapping[str, float] | None = None) -> Cycles:
    """In the plane every limit cycle; in more variables the stable ones.

    Each conserved total takes one variable away, and keeps the value that it has at `start`: by default, the model's.
    """
    require_flow(model)
    level = level_of(model, start)
    model = level.reduced if level else model
    effort = Effort(budget or Budget(), _WORK)
    loops: list[Loop] = []
    with np.errstate(all="ignore"):
        with contextlib.suppress(OutOfTimeError):
            loops.extend(cycle.loop for cycle in search_cycles(model, effort))
        items = [drawn(model, loop) for loop in sorted(loops, key=lambda loop: loop.period)]
        if level:
            items = [whole for cycle in items if (whole := lifted(level, model, cycle))]
    effort.budget.report(1.0)
    return Cycles(tuple(items), not effort.doubts, (*effort.doubts, *([level.note] if level else [])))


def require_flow(model: Model) -> None:
    if model.kind.why_no_cycles:
        raise ModelError(model.kind.why_no_cycles)
    if not model.system.autonomous:
        raise ModelError(Message("The equations change with the time t. Limit cycles need equations that do not."))
