"""Where one orbit ends up, for each kind of time.

An orbit is followed in rounds of growing length, and judged by its boxes: a row with the least and a row with the
greatest value of each variable in a round.
"""

import cmath
import math
from collections.abc import Iterator
from enum import Enum, auto

import numpy as np

from dynamics.analysis.regimes.landscape import Landscape
from dynamics.analysis.regimes.results import Persistence
from dynamics.kernels import iteration, settling, stepping
from dynamics.kernels.arrays import Floats
from dynamics.kernels.field import Field
from dynamics.language.tape import Program
from dynamics.orbit import Outcome
from dynamics.solvers.fields import load_field, new_stepper

_LAPS = (32, 32, 64, 128)
_STEPS = (128, 384, 1024, 4096, 16384)
_PERIODS = (24, 96)
_FOREVER = 1e18
_ENDLESS_LAP = 1e12
"""Steps that stall this late have only outrun the clock, as they do on a heteroclinic cycle."""
_WORK = 1.5e7
_RTOL = 1e-7
_STEADY = 2e-3
"""Two boxes are the same if they differ by this share of their width."""
_AT_REST = 1e-6


class Failure(Enum):
    LOST = auto()
    """The orbit diverged, collapsed or became undefined."""
    UNDECIDED = auto()


Ending = int | Persistence | Failure
"""An integer is the index of an equilibrium."""


def endings(land: Landscape) -> Iterator[Ending]:
    """The ends of orbits from starts that should between them reach every attractor."""
    model = land.model
    if model.kind.memory and model.order < 1:
        # These orbits are dear, so they are only followed where the equilibria leave something open.
        starts = list(land.starts()) if land.doubtful or not land.stable else []
        spirals = list(land.departures(0.1, spirals_only=True))
        return (_with_memory(land, start) for start in spirals + (starts if land.doubtful or not spirals else []))
    starts = [*land.departures(0.03), *land.starts()]
    if model.kind.discrete:
        program = model.program(model.system.rates)
        return (_of_map(land, program, start) for start in starts)
    field = load_field(model)
    return (_of_flow(land, field, start) for start in starts)


def _of_flow(land: Landscape, field: Field, start: Floats) -> Ending:
    steppers = new_stepper(land.model, start, _FOREVER, _RTOL, _WORK)
    work, earlier = np.empty((settling.ROWS, len(start))), None
    for count, laps in enumerate(_LAPS, 1):
        box = np.empty((2, len(start)))
        status, trap = settling.follow(field, steppers, land.scales, land.traps, laps, work, box)
        if status == settling.CAUGHT:
            return land.trapped[trap]
        s = steppers[0]
        end = s["x"][: len(start)]
        if s["slid"] or status == stepping.EXHAUSTED or (status == stepping.STALLED and s["t"] > _ENDLESS_LAP):
            break
        if status == settling.REPEATS:
            return _steady(land, box, box[1] > settling.GONE * land.scales)
        if status == stepping.FINISHED:
            return _resting(land, end)
        if status != stepping.STEPPED:
            return _stopped(land, end)
        if earlier is not None and (ending := _judge(land, earlier, box, count == len(_LAPS))) is not None:
            return ending
        earlier = box
    return Failure.UNDECIDED


def _of_map(land: Landscape, program: Program, start: Floats) -> Ending:
    underflows, earlier = np.zeros(len(start), dtype=np.int64), None
    for steps in _STEPS:
        states = np.empty((len(start), steps + 1))
        states[:, 0] = start
        status, count, _ = iteration.iterate(*program, land.populations, states, underflows)
        start = states[:, count - 1]
        caught = ((land.traps[:, 0] <= start) & (start <= land.traps[:, 1])).all(axis=1)
        if caught.any():
            return land.trapped[caught.argmax()]
        if status != iteration.FINISHED or (np.abs(start) > settling.FAR * land.scales).any():
            return _stopped(land, start)
        box = _box(states)
        if earlier is not None and (ending := _judge(land, earlier, box, steps == _STEPS[-1])) is not None:
            return ending
        earlier = box
    return Failure.UNDECIDED


def _with_memory(land: Landscape, start: Floats) -> Ending:
    """Such an orbit cannot be continued, so each round starts afresh."""
    model = land.model
    for periods in _PERIODS:
        until = periods * _period(land)
        orbit = model.kind.solver.solve(model, start, until, rtol=1e-5, effort=0.03)
        if orbit.outcome == Outcome.TOO_MUCH_WORK:
            break
        if orbit.outcome != Outcome.COMPLETED:
            return _stopped(land, orbit.states[:, -1])
        quarter, half = np.searchsorted(orbit.t, (until / 4, until / 2))
        earlier, later = _box(orbit.states[:, quarter : half + 1]), _box(orbit.states[:, half:])
        if (np.abs(later) > settling.FAR * land.scales).any():
            return Failure.LOST
        if (ending := _judge(land, earlier, later, last=True)) is not None:
            return ending
    return Failure.UNDECIDED


def _period(land: Landscape) -> float:
    """The time scale of a Caputo system: an eigenvalue λ acts like the rate λ^(1/α)."""
    order = land.model.order
    values = [value for each in land.equilibria for value in each.eigenvalues.tolist() if value]
    turning = [value for value in values if value.imag and abs(cmath.phase(value)) < order * math.pi / 2]
    slowest = min(map(abs, turning or values), default=1.0)
    return math.tau * math.exp(min(max(-math.log(slowest) / order, -40.0), 40.0))


def _box(states: Floats) -> Floats:
    return np.array([states.min(axis=1), states.max(axis=1)])


def _stopped(land: Landscape, end: Floats) -> Ending:
    """An orbit that reaches a singular origin in finite time has died out, and not failed."""
    if land.singular_origin is not None and (np.abs(end) < 1e-4 * land.least).all():
        return land.singular_origin
    return Failure.LOST


def _resting(land: Landscape, point: Floats) -> Ending:
    gaps = (np.abs(land.points - point) / land.units).max(axis=1)
    if gaps.size and gaps.min() < 1e-4 and (nearest := int(gaps.argmin())) not in land.doubtful:
        return nearest if nearest in land.stable else Failure.UNDECIDED
    return Persistence(land.survivors(point > _AT_REST * land.least))


def _steady(land: Landscape, box: Floats, alive: np.ndarray) -> Ending:
    alive = alive | (not land.populations)
    size = box[1] if land.populations else land.scales
    if (box[1] - box[0] > 10 * _AT_REST * size)[alive].any():
        return Persistence(land.survivors(alive), oscillating=True)
    return _resting(land, box[1] * alive)


def _judge(land: Landscape, earlier: Floats, later: Floats, last: bool) -> Ending | None:
    """What two successive boxes show, if anything yet. After the `last` round a clear trend is enough."""
    widths = later[1] - later[0]
    size = later[1] if land.populations else land.scales
    dying = (later[1] <= earlier[1]) & (later[1] < settling.GONE * land.scales) & land.populations
    if (dying | (np.abs(later - earlier).sum(axis=0) <= _STEADY * widths + settling.GONE * size)).all():
        return _steady(land, later, ~dying)
    if not last:
        return None
    if goals := land.stable + land.doubtful:
        before, after = (
            (np.abs(box[:, None] - land.points[goals]) / land.scales).max(axis=(0, 2)) for box in (earlier, later)
        )
        if after.min() < 0.9 * before[after.argmin()]:
            return goals[after.argmin()]
    dying |= (later[1] < 0.8 * earlier[1]) & (later[1] < 0.05 * land.scales) & land.populations
    # A variable that oscillates covers the same ground again, and one that only drifts does not.
    overlap = np.minimum(later[1], earlier[1]) - np.maximum(later[0], earlier[0])
    returning = (overlap > 0.3 * widths) & ~dying
    if returning.any() and (returning | dying | (widths < 0.05 * size)).all():
        return _steady(land, later, ~dying)
    return None
