"""Where one orbit ends up, for each kind of time.

An orbit is followed in rounds of growing length, and judged by its boxes: a row with the least and a row with the
greatest value of each variable in a round.
"""

import cmath
import math
from collections.abc import Iterator
from enum import Enum, auto
from functools import partial

import numpy as np

from dynamics.analysis.regimes.landscape import Landscape
from dynamics.analysis.regimes.results import Persistence
from dynamics.kernels import iteration, laps, stepping
from dynamics.kernels.arrays import Floats
from dynamics.kernels.field import LOGARITHMIC, Field
from dynamics.language.tape import Program
from dynamics.orbit import Outcome
from dynamics.solvers.fields import load_field, new_stepper

_LAPS = (16, 16, 48, 96, 192)
_STEPS = (128, 384, 1024, 4096, 16384)
_PERIODS = (24, 96)
_FOREVER = 1e18
_ENDLESS_LAP = 1e12
"""Steps that stall this late have only outrun the clock, as they do on a heteroclinic cycle."""
_WORK = 4e7
_RTOL = 1e-7
_STEADY = 2e-3
"""Two boxes are the same if they differ by this share of their width."""
_ALIKE = 0.1
"""An orbit whose box is this close to that of an oscillation already found has joined it."""
_AT_REST = 1e-6
_ROUNDED_AWAY, _REVIVED = 1e-14, 1e-11
"""As shares of a population's scale: where rounding may hold it for ever, and where it starts again."""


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
        for start in spirals + (starts if land.doubtful or not spirals else []):
            yield _with_memory(land, start)
        return
    if model.kind.discrete:
        follow = partial(_of_map, land, model.program(model.system.rates))
    else:
        follow = partial(_of_flow, land, load_field(model))
    reached = []
    for start in [*land.departures(0.03), *land.starts()]:
        reached.append(follow(start))
        yield reached[-1]
    # So near the origin an orbit may hardly move, so these only ask whether it attracts.
    extinct = (land.singular_origin, Persistence(()))
    if not any(ending in extinct for ending in reached):
        yield from (ending for ending in map(follow, land.sectors()) if ending in extinct)


def _of_flow(land: Landscape, field: Field, start: Floats) -> Ending:
    steppers = new_stepper(land.model, start, _FOREVER, _RTOL, _WORK)
    s, work, earlier = steppers[0], np.empty((laps.ROWS, len(start))), None
    lap_time, slowing = math.inf, 0
    for count in _LAPS:
        box, began = np.empty((2, len(start))), s["t"]
        status, trap = laps.follow(field, steppers, land.scales, land.least, land.traps, count, work, box)
        if status == laps.CAUGHT:
            return land.trapped[trap]
        end = s["x"][: len(start)]
        if s["slid"] or (status == stepping.STALLED and s["t"] > _ENDLESS_LAP):
            break
        if status == laps.REPEATS:
            return _steady(land, box, box[1] > laps.GONE * land.least)
        if status == stepping.FINISHED:
            # A population that has stopped at a tiny size, as after an epidemic, has not died out.
            rates = np.where(s["modes"][: len(start)] == LOGARITHMIC, end, 1.0) * s["stages"][0, : len(start)]
            return _resting(land, end, (end > _AT_REST * land.least) | (np.abs(rates) * _FOREVER < _STEADY * end))
        if status not in (stepping.STEPPED, stepping.EXHAUSTED):
            return _stopped(land, end)
        # Ever slower laps through ever deeper troughs lead to a heteroclinic cycle, where persistence has no answer.
        deep = land.populations and ((box[0] < laps.GONE * land.scales) & (box[1] > laps.GONE * land.scales)).any()
        slowing = slowing + 1 if deep and s["t"] - began > 1.2 * count * lap_time else 0
        lap_time = (s["t"] - began) / count
        last = status == stepping.EXHAUSTED or count == _LAPS[-1]
        if earlier is not None and not slowing and (ending := _judge(land, earlier, box, last)) is not None:
            return ending
        if last or slowing == 2:
            break
        earlier = box
    return Failure.UNDECIDED


def _of_map(land: Landscape, program: Program, start: Floats) -> Ending:
    earlier = None
    for steps in _STEPS:
        states, underflows = np.empty((len(start), steps + 1)), np.zeros(len(start), dtype=np.int64)
        states[:, 0] = start
        status, count, _ = iteration.iterate(*program, land.populations, states, underflows)
        end = states[:, count - 1]
        caught = ((land.traps[:, 0] <= end) & (end <= land.traps[:, 1])).all(axis=1)
        if caught.any():
            return land.trapped[caught.argmax()]
        if status != iteration.FINISHED or (np.abs(end) > laps.FAR * land.scales).any():
            return _stopped(land, end)
        box = _box(states)
        if earlier is not None and (ending := _judge(land, earlier, box, steps == _STEPS[-1])) is not None:
            return ending
        earlier, start = box, _revived(land, states, underflows > 0)
    return Failure.UNDECIDED


def _revived(land: Landscape, states: Floats, underflowed: np.ndarray) -> Floats:
    """The last state, with a trace of each population that faded to nothing, to see if it can come back.

    Rounding makes 1 − exp(−x) exactly 0 for a tiny x, which would pass a deep trough off as extinction.
    """
    end = states[:, -1]
    faded = end < _ROUNDED_AWAY * land.scales
    if not (land.populations and faded.any()) or (faded.all() and land.singular_origin is not None):
        return end
    least = np.where(states > 0, states, np.inf).min(axis=1)
    return np.where(faded & (underflowed | (least < laps.GONE * land.scales)), _REVIVED * land.scales, end)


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
        if (np.abs(later) > laps.FAR * land.scales).any():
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


def _resting(land: Landscape, point: Floats, alive: np.ndarray) -> Ending:
    gaps = (np.abs(land.points - point) / land.units).max(axis=1)
    if gaps.size and gaps.min() < 1e-4 and (nearest := int(gaps.argmin())) not in land.doubtful:
        return nearest if nearest in land.stable else Failure.UNDECIDED
    return Persistence(land.survivors(alive))


def _steady(land: Landscape, box: Floats, alive: np.ndarray) -> Ending:
    alive = alive | (not land.populations)
    size = box[1] if land.populations else land.scales
    if (box[1] - box[0] > 10 * _AT_REST * size)[alive].any():
        land.oscillations.append((box, alive))
        return Persistence(land.survivors(alive), oscillating=True)
    return _resting(land, box[1] * alive, alive)


def _judge(land: Landscape, earlier: Floats, later: Floats, last: bool) -> Ending | None:
    """What two successive boxes show, if anything yet. After the `last` round a clear trend is enough."""
    widths = later[1] - later[0]
    size = later[1] if land.populations else land.scales
    falling = later[0] < np.maximum(earlier[0], _ROUNDED_AWAY * land.scales)
    dying = falling & (later[1] < laps.GONE * land.scales) & land.populations
    for known, alive in land.oscillations:
        if np.where(alive, np.abs(later - known).sum(axis=0) <= _ALIKE * widths, dying).all():
            return Persistence(land.survivors(alive), oscillating=True)
    if (dying | (np.abs(later - earlier).sum(axis=0) <= _STEADY * widths + laps.GONE * size)).all():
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
