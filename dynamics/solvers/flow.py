"""Orbits of ordinary differential equations: Dormand–Prince, and Rosenbrock wherever the flow is stiff."""

import numpy as np

from dynamics.kernels import dormand_prince, orbits, stepping
from dynamics.kernels.arrays import Floats
from dynamics.kernels.field import LOGARITHMIC, Stepper
from dynamics.messages import Message
from dynamics.model import Model
from dynamics.orbit import Orbit, Outcome
from dynamics.solvers.fields import aim, load_field, new_stepper
from dynamics.solvers.outcomes import explain, thinned, too_large

ORDER = dormand_prince.ORDER
MOST_POINTS = 2**17
_WORK = 7e8
_LEG = 1e20
"""A longer span is covered in legs, each this many times the last: the step control takes its scale from the span."""


def solve(model: Model, start: Floats, until: float, rtol: float, effort: float) -> Orbit:
    steppers = new_stepper(model, start, min(until, _LEG), rtol, _WORK * effort)
    status, points, stride = _record(model, steppers, until)
    s = steppers[0]
    outcome, message, culprit = Outcome.COMPLETED, "", None
    if status != stepping.FINISHED:
        outcome, culprit = diagnose(model, s, status, start)
        name, time = model.variables[culprit], float(s["t"])
        # Growth that still took its time has only left the range of numbers; it has not blown up.
        steady = outcome == Outcome.DIVERGED and points[culprit + 1, -1] > 1e100
        message = too_large(name, time) if steady else explain(outcome, name, time)
        if outcome == Outcome.COLLAPSED:
            points[culprit + 1, -1] = 0.0
    elif s["slid"]:
        message = Message(
            "The orbit slides along a jump in the equations. It is followed there in small zigzags, "
            "and is less accurate than usual."
        )
    elif stride > 1:
        message = thinned(stride)
    return Orbit(model.variables, points[0], points[1:], outcome, message, culprit=culprit)


def _record(model: Model, steppers: Stepper, until: float) -> tuple[int, Floats, int]:
    """Run to the end. Returns the status, the points, and one in how many of them had room."""
    field, rows = load_field(model), len(model.variables) + 1
    buffer, ranges = np.empty((rows, 4096)), np.empty((2, rows))
    status, used = orbits.follow(field, steppers, buffer, 0, ranges)
    chunks, stride = [buffer[:, :used].copy()], 1
    kept = used
    while status == stepping.STEPPED or (status == stepping.FINISHED and steppers[0]["t"] < until):
        if status == stepping.FINISHED:
            aim(steppers, min(until, float(steppers[0]["t"]) * _LEG))
        buffer[:, 0] = buffer[:, used - 1]
        status, used = orbits.follow(field, steppers, buffer, 1, ranges)
        chunks.append(_every(stride, buffer[:, :used])[:, 1:])
        kept += chunks[-1].shape[1]
        if kept > MOST_POINTS:
            chunks, stride = [_every(2, np.hstack(chunks))], 2 * stride
            kept = chunks[0].shape[1]
    return status, np.hstack(chunks) if len(chunks) > 1 else chunks[0], stride


def _every(stride: int, points: Floats) -> Floats:
    """A copy of one column in `stride`, and of the last."""
    return np.hstack([points[:, :-1:stride], points[:, -1:]])


def diagnose(model: Model, s: Stepper, status: int, start: Floats) -> tuple[Outcome, int]:
    """Why the steps ended early, and which variable is at fault."""
    known = {
        stepping.EXHAUSTED: Outcome.TOO_MUCH_WORK,
        stepping.OVERFLOWED: Outcome.DIVERGED,
        stepping.EMPTIED: Outcome.COLLAPSED,
    }
    if status in known:
        return known[status], int(s["culprit"])
    if s["attempts"] == 0:
        return Outcome.UNDEFINED, int(s["culprit"])
    x = s["x"][: len(start)]
    largest = int(np.abs(x).argmax())
    if abs(x[largest]) > max(1e100, 2 * abs(start[largest])):
        return Outcome.DIVERGED, largest
    rising = [i for i in range(len(x)) if _runs_away(model, s, i, 2.0)]
    falling = [i for i in range(len(x)) if model.system.populations and _runs_away(model, s, i, 0.5)]
    # One that runs out drags down those that depend on it, but these have the factor and only tend to 0.
    falling.sort(key=lambda i: s["modes"][i] == LOGARITHMIC)
    if rising and (not falling or abs(x[rising[0]]) > 1e3 * np.abs(start).max()):
        return Outcome.DIVERGED, rising[0]
    return (Outcome.COLLAPSED, falling[0]) if falling else (Outcome.UNDEFINED, int(s["culprit"]))


def _runs_away(model: Model, s: Stepper, i: int, factor: float) -> bool:
    """Whether a variable is about to be `factor` times its size, and would then go on: not so before a pole."""
    rates = model.program(model.system.rates)
    point = np.append(s["x"][: len(model.variables)], s["t"])
    instant = max(s["h"], 4 * np.spacing(s["t"]))
    with np.errstate(all="ignore"):
        pace = rates.evaluate(point)[i] / point[i]
        point[i] *= factor
        later = rates.evaluate(point)[i] / point[i]
        return bool(pace * np.sign(factor - 1) * instant > 1e-5 and later / pace > (0.49 if factor > 1 else 0.9))
