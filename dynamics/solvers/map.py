"""Orbits of maps, by iteration."""

import numpy as np

from dynamics.kernels import iteration
from dynamics.kernels.arrays import Floats
from dynamics.messages import Message
from dynamics.model import Model
from dynamics.orbit import Orbit, Outcome
from dynamics.solvers.outcomes import explain, too_large

_MOST_STEPS = 1e6
_MOST_OPERATIONS = 1e8


def solve(model: Model, start: Floats, until: float, rtol: float, effort: float) -> Orbit:
    """Iteration has no error but rounding, so `rtol` is not used."""
    program = model.program(model.system.rates)
    allowed = max(1, int(min(effort, 10) * min(_MOST_STEPS, _MOST_OPERATIONS / (len(program.code) + 1))))
    states = np.empty((len(start), int(min(until, allowed)) + 1))
    states[:, 0] = start
    underflows = np.zeros(len(start), dtype=np.int64)
    status, count, culprit = iteration.iterate(*program, model.system.populations, states, underflows)
    t, name = np.arange(count, dtype=float), model.variables[culprit]
    states = states if status == iteration.FINISHED else states[:, :count].copy()
    if status == iteration.NEGATIVE:
        message = Message(
            "Step {step} would make {name} negative ({value:.3g}). A population cannot be, so the orbit stops. "
            "If {name} is no population, add “domain real” to the model.",
            step=count,
            name=name,
            value=float(program.registers[program.outputs[culprit]]),
        )
        return Orbit(model.variables, t, states, Outcome.COLLAPSED, message, culprit=culprit)
    if status == iteration.OVERFLOWED:
        return Orbit(model.variables, t, states, Outcome.DIVERGED, too_large(name, count - 1), culprit=culprit)
    outcome = {
        iteration.FINISHED: Outcome.COMPLETED if until <= allowed else Outcome.TOO_MUCH_WORK,
        iteration.UNDEFINED: Outcome.UNDEFINED,
    }[status]
    warning = _underflow_warning(model, t, states, underflows.tolist(), outcome)
    return Orbit(model.variables, t, states, outcome, warning or explain(outcome, name, count - 1))


def _underflow_warning(model: Model, t: Floats, states: Floats, underflows: list[int], outcome: Outcome) -> str:
    """A variable rounded to 0 is harmless while it would only have shrunk further."""
    for i, step in enumerate(underflows):
        if not 0 < step < len(t) or outcome not in (Outcome.COMPLETED, Outcome.UNDEFINED):
            continue
        name = model.variables[i]
        if outcome == Outcome.UNDEFINED:
            return Message(
                "{name} becomes too small to compute at step {step} and counts as 0. "
                "The equations are undefined at step {end}, so the orbit stops.",
                name=name,
                step=step,
                end=len(t) - 1,
            )
        multiplier = model.program([model.system.jacobian[i * (len(states) + 1)]])
        with np.errstate(all="ignore"):
            regrowth = np.log(np.abs(multiplier.evaluate_many(np.vstack([states[:, step:], t[step:]]))[0])).cumsum()
        if (regrowth > 30).any():
            return Message(
                "{name} becomes too small to compute at step {step} and counts as 0 from then on. "
                "In the exact model it may recover.",
                name=name,
                step=step,
            )
    return ""
