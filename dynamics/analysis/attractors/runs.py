"""Where an orbit ends if it cannot be restarted: under memory, or where the equations change with time.

Such an orbit has no return map, so it is judged by its ranges over spans of time that double.
"""

import cmath
import math
from itertools import pairwise

import numpy as np

from dynamics.analysis.attractors import recurrence
from dynamics.analysis.attractors.phase_space import UNSETTLED, Mask, PhaseSpace
from dynamics.analysis.attractors.result import Attractor, AttractorKind, box_gap, box_of
from dynamics.analysis.attractors.thresholds import ALIKE, NEAR, STEADY, Patience
from dynamics.analysis.checks import OUT_OF_TIME
from dynamics.budget import Budget
from dynamics.kernels.arrays import Floats
from dynamics.messages import Message
from dynamics.orbit import Orbit, Outcome

_FIRST_TURNS, _LONGER = 12, 4
_WORK_OF_ONE_EFFORT = 1e9
_MOST_POINTS = 4096

_NEARLY = Message(
    "With memory, an oscillation is judged from a limited stretch of time, and is never exactly periodic."
)


def follow(
    space: PhaseSpace, start: Floats, live: Mask, patience: Patience, budget: Budget, known: list[Attractor]
) -> Attractor:
    model, until = space.model, _FIRST_TURNS * _turn(space)
    found = space.unresolved(UNSETTLED)
    for run in range(patience.runs):
        if budget.spent:
            return space.unresolved(OUT_OF_TIME)
        orbit = model.kind.solver.solve(
            model, start, until * _LONGER**run, 1e-5, patience.work / _WORK_OF_ONE_EFFORT / 4
        )
        found = judge(space, orbit, live) or found
        if orbit.outcome != Outcome.COMPLETED or found.complete or (found.lasts and not patience.names_oscillations):
            break
    return found


def _turn(space: PhaseSpace) -> float:
    """The time scale of a Caputo system: an eigenvalue λ acts like the rate λ^(1/α)."""
    order = space.model.order
    values = [value for each in space.equilibria for value in each.eigenvalues.tolist() if value]
    turning = [value for value in values if value.imag and abs(cmath.phase(value)) < order * math.pi / 2]
    slowest = min(map(abs, turning or values), default=1.0)
    return math.tau * math.exp(min(max(-math.log(slowest) / order, -40.0), 40.0))


def judge(space: PhaseSpace, orbit: Orbit, live: Mask, since: float = 0.0) -> Attractor | None:
    """What a run confirms, from the time `since` on."""
    t, states = orbit.t, orbit.states
    if orbit.outcome not in (Outcome.COMPLETED, Outcome.TOO_MUCH_WORK):
        return space.stopped(AttractorKind(orbit.outcome), states[:, -1], orbit.culprit, live)
    if (beyond := np.abs(states[:, -1]) > space.far).any():
        return space.stopped(AttractorKind.DIVERGED, states[:, -1], int(beyond.argmax()), live)
    edges = np.searchsorted(t, since + (t[-1] - since) * np.array([1 / 8, 1 / 4, 1 / 2, 1])).tolist()
    if t[-1] <= since:
        return None
    boxes = [box_of(states[:, max(first - 1, 0) : last + 1]) for first, last in pairwise(edges)]
    if found := space.approached(boxes, live):
        return found
    sizes = np.abs(boxes).max(axis=1)
    # With memory a population dies out like a power of the time, so it is not waited for.
    falling = (sizes[1:] < 0.9 * sizes[:-1]).all(axis=0) & (sizes[-1] < NEAR * space.least)
    alive = ~(falling | (sizes[-1] < space.gone))
    late_t, late = t[edges[2] :], states[:, edges[2] :]
    if (live & ~alive & _invades(space, late_t, late)).any():
        return None
    boxes = [box * alive for box in boxes]
    widths = np.array([box[1] - box[0] for box in boxes])
    names, survivors = space.model.variables, space.survivors(alive)
    if (widths[1:] <= STEADY * sizes[1:]).all():
        # A rest that is not listed: on a line of equilibria, or where the equations change with time.
        if not (space.degenerate and (widths[2] <= widths[1] + space.gone).all()):
            return None
        return Attractor(AttractorKind.EQUILIBRIUM, names, late[:, -1:] * alive[:, None], survivors, neutral=True)
    series = late[int((widths[-1] / (sizes[-1] + 1e-300)).argmax())]
    peaks = series[1:-1][(series[1:-1] > series[:-2]) & (series[1:-1] >= series[2:])]
    if orbit.outcome != Outcome.COMPLETED or len(peaks) < 3 or not _lasts(space, boxes, live):
        return None
    regular = np.ptp(peaks[-3:]) < NEAR * np.ptp(series)
    kind, stride = AttractorKind.PERIODIC if regular else AttractorKind.UNRESOLVED, 1 + len(late_t) // _MOST_POINTS
    notes = (_NEARLY,) * space.model.kind.memory + (recurrence.UNNAMED,) * (not regular)
    return Attractor(kind, names, late[:, ::stride] * alive[:, None], survivors, True, late_t[::stride], notes=notes)


def _lasts(space: PhaseSpace, boxes: list[Floats], live: Mask) -> bool:
    """A spiral changes twice as much in twice the time. An oscillation that is settling changes less."""
    before, after = box_gap(boxes[0], boxes[1]), box_gap(boxes[1], boxes[2])
    shrinks = (np.ptp(boxes[2], axis=0) <= (1 + STEADY) * np.ptp(boxes[1], axis=0)).all()
    if space.may_attract_within(boxes[2], live):
        return after < min(NEAR, 0.5 * before) or (after < STEADY and not shrinks)
    # An orbit that stays within its earlier range, where nothing attracts, cannot come to rest.
    return bool(after < STEADY or (after < 2 * ALIKE and (after < before or (shrinks and space.equilibria))))


def _invades(space: PhaseSpace, t: Floats, states: Floats) -> Mask:
    """Which variables, if rare, would grow on average along a stretch of orbit."""
    model = space.model
    own = model.program(model.system.jacobian[:: space.count + 1]).evaluate_many(np.vstack([states, t]))
    growth = np.log(np.abs(own)) if model.kind.discrete else own
    return np.asarray(np.trapezoid(growth, t) > 0)
