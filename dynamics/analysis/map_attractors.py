"""What the orbit of a map ends on, and the orbit diagram. docs/methods/basins.md gives the method."""

import functools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from dynamics.analysis.checks import DEFAULT_SECONDS, OUT_OF_TIME, parameter_range, require_steady_rules, whole_number
from dynamics.analysis.periodic_orbits import Iterator, reached
from dynamics.budget import Budget
from dynamics.kernels import iteration
from dynamics.kernels.arrays import Floats, Integers
from dynamics.messages import Message, ModelError
from dynamics.model import Model
from dynamics.simulation import start_point

KEPT = 128
"""Points in each column of an orbit diagram, for each start."""
_FIRST_RUN, _LONGEST_RUN, _LONGEST_COLUMN = 512, 2**18, 2**14
_CHAOTIC_RUN = 4096
_MOST_POINTS = 4096
_BLOCKS = 16
_BOUNDLESS = 1e50

_UNSETTLED = Message("The orbit has not settled. It may be very close to a threshold, or drifting away slowly.")
_REPELS = Message("The orbit lands exactly on a state that repels its neighbours.")
_ROUNDED = Message("Rounding puts the orbit onto a state that repels, so its true course cannot be computed.")


class AttractorKind(StrEnum):
    POINT = "point"
    PERIODIC = "periodic"
    INVARIANT_CURVE = "invariant-curve"
    CHAOTIC = "chaotic"
    DIVERGED = "diverged"
    COLLAPSED = "collapsed"
    UNDEFINED = "undefined"
    UNRESOLVED = "unresolved"


_FAILURES = {
    iteration.NEGATIVE: AttractorKind.COLLAPSED,
    iteration.OVERFLOWED: AttractorKind.DIVERGED,
    iteration.UNDEFINED: AttractorKind.UNDEFINED,
}


@dataclass(frozen=True, eq=False)
class MapAttractor:
    kind: AttractorKind
    points: Floats
    """(variables, n): one period, or the last stretch of the orbit. Empty if the orbit stopped."""
    period: int | None = None
    """1 for a point; None unless the orbit repeats."""
    lyapunov: float = math.nan
    """The largest exponent, per step: NaN if the orbit stopped, and −inf if the orbit is superstable."""
    lyapunov_error: float = 0.0
    complete: bool = True
    notes: tuple[Message, ...] = ()


@dataclass(frozen=True, eq=False)
class OrbitDiagram:
    """`points` holds what all the starts lead to. The other fields describe the first start that survives."""

    parameter: str
    values: Floats
    points: Floats
    """(variables, columns, kept), with NaN where nothing survives."""
    lyapunov: Floats
    kinds: tuple[AttractorKind, ...]
    periods: Integers
    """0 where the orbit does not repeat."""
    complete: bool = True
    notes: tuple[Message, ...] = ()


def map_attractor(
    model: Model, start: Mapping[str, float] | None = None, *, budget: Budget | None = None
) -> MapAttractor:
    """Where the orbit from `start` ends up. What `start` leaves out comes from the model's text."""
    _require_map(model)
    budget = budget or Budget(DEFAULT_SECONDS)
    found = attractor_from(model, start_point(model, start), _LONGEST_RUN, budget)
    budget.report(1.0)
    return found


def orbit_diagram(
    model: Model,
    parameter: str,
    low: float,
    high: float,
    starts: Iterable[Mapping[str, float] | None] | None = None,
    *,
    columns: int = 300,
    budget: Budget | None = None,
) -> OrbitDiagram:
    """The attractors reached from `starts` at evenly spaced values of a parameter."""
    _require_map(model)
    budget = budget or Budget(DEFAULT_SECONDS)
    low, high = parameter_range(model, parameter, low, high)
    values = np.linspace(low, high, whole_number(columns, "columns", 10_000))
    given = [starts] if isinstance(starts, Mapping) else list(starts or ())
    origins = [start_point(model, start) for start in given or [None]]
    models = _inside_domain(model, parameter, values)
    points = np.full((len(model.variables), len(values), len(origins), KEPT), np.nan)
    nothing = np.empty((len(model.variables), 0))
    shown = [MapAttractor(AttractorKind.UNRESOLVED if each else AttractorKind.UNDEFINED, nothing) for each in models]
    complete, silent = True, Budget(cancelled=lambda: budget.spent)
    # Coarse to fine, so that a diagram cut short still spans the range.
    for done, column in enumerate(sorted(range(len(values)), key=lambda index: -(index & -index or len(values)))):
        if (here := models[column]) is None:
            continue
        found = [attractor_from(here, origin, _LONGEST_COLUMN, silent) for origin in origins]
        if not (complete := all(each.complete for each in found)):
            break
        for place, each in enumerate(found):
            if each.points.size:
                points[:, column, place] = each.points[:, np.arange(-KEPT, 0) % each.points.shape[1]]
        shown[column] = next((each for each in found if each.points.size), found[0])
        budget.report((done + 1) / len(values))
    outside = Message("The model does not allow some of these values of {name}. They are left empty.", name=parameter)
    return OrbitDiagram(
        parameter,
        values,
        points.reshape(*points.shape[:2], -1),
        np.array([each.lyapunov for each in shown]),
        tuple(each.kind for each in shown),
        np.array([each.period or 0 for each in shown]),
        complete,
        (outside,) * (None in models) + (OUT_OF_TIME,) * (not complete),
    )


def _require_map(model: Model) -> None:
    if not model.kind.orbit_diagram:
        raise ModelError(Message("This analysis is for maps, which go in steps, as in “x(t+1) = r*x*(1 - x)”."))
    require_steady_rules(model)


def _inside_domain(model: Model, parameter: str, values: Floats) -> list[Model | None]:
    models: list[Model | None] = []
    for value in values.tolist():
        try:
            models.append(model.at(**{parameter: value}))
        except ModelError:
            models.append(None)
    if not any(models):
        model.at(**{parameter: values[0]})  # Raises, and names the cause.
    return models


def attractor_from(model: Model, start: Floats, longest: int, budget: Budget) -> MapAttractor:
    """`map_attractor` for a checked start, in runs that double up to `longest` steps."""
    with np.errstate(all="ignore"):
        found = _follow(model, start, longest, budget)
        if not _repels(found):
            return found
        # A round start can land exactly on a repeller, as ½ does in the logistic map at r = 4.
        nudged = _follow(model, start * (1 - 1e-5 / np.sqrt(np.arange(len(start)) + math.pi)), longest, budget)
        if not _repels(nudged):
            return nudged
        if not start.any() or Iterator(model, np.ones(len(start))).flattens(start, _CHAOTIC_RUN):
            return replace(found, notes=(_REPELS,))
    return MapAttractor(AttractorKind.UNRESOLVED, np.empty((len(start), 0)), notes=(_ROUNDED,))


def _repels(found: MapAttractor) -> bool:
    return bool(found.period) and found.lyapunov > 1e-9


def _follow(model: Model, start: Floats, longest: int, budget: Budget) -> MapAttractor:
    iterator = Iterator(model, np.ones(len(start)))
    status, states = iterator.run(start, _FIRST_RUN)
    peak = np.abs(states).max(axis=1)
    # A species that is absent from the start cannot invade, however fast it would.
    iterator.live[(peak == 0) & peak.any()] = 0.0
    tangent = (iterator.live * (peak + (peak == 0)) / (peak.max() or 1.0) / np.sqrt(np.arange(len(start)) + 1))[:, None]
    boundless = _BOUNDLESS * max(np.abs(start).max(), 1.0)
    longest = min(longest, max(_CHAOTIC_RUN, int(2e7 / (len(iterator.slopes.code) + 1))))
    while status == iteration.FINISHED:
        steps, size = states.shape[1] - 1, np.abs(states[:, states.shape[1] // 2 :]).max(axis=1)
        peak = np.maximum(peak, size)
        if budget.spent:
            return MapAttractor(AttractorKind.UNRESOLVED, _tail(states), complete=False, notes=(OUT_OF_TIME,))
        if orbit := reached(iterator, states, np.where(size < 1e-6 * peak, 1e-6 * peak, 2 * size) + 1e-300):
            period = orbit.points.shape[1]
            kind = AttractorKind.POINT if period == 1 else AttractorKind.PERIODIC
            return MapAttractor(kind, orbit.points, period, orbit.exponent)
        last = 2 * steps > longest
        if steps > _FIRST_RUN:
            exponent, error = _exponent(iterator.stretches(states, tangent))
            kind = _motion(states[:, 1:], peak, exponent, error, last)
            if last and kind == AttractorKind.UNRESOLVED and size.max() > boundless:
                return MapAttractor(AttractorKind.DIVERGED, np.empty((len(start), 0)))
            if last or kind != AttractorKind.UNRESOLVED:
                notes = (_UNSETTLED,) * (kind == AttractorKind.UNRESOLVED)
                return MapAttractor(kind, _tail(states), None, exponent, error, notes=notes)
        budget.report(steps / longest)
        status, states = iterator.run(states[:, -1], 2 * steps if steps > _FIRST_RUN else 4 * steps)
    return MapAttractor(_FAILURES[status], np.empty((len(start), 0)))


def _tail(states: Floats) -> Floats:
    return states[:, -_MOST_POINTS:].copy()


@functools.cache
def _weights(count: int) -> Floats:
    """A smooth bump. Averages under it converge far faster than plain ones on an invariant curve."""
    share = (np.arange(count) + 0.5) / count
    bump = np.exp(-1 / (share * (1 - share)))
    return bump / bump.sum()


def _exponent(logs: Floats) -> tuple[float, float]:
    """The mean stretching and its standard error. A step with no finite slope is left out."""
    finite = np.isfinite(logs)
    if finite.mean() < 0.99:
        return -math.inf if np.isneginf(logs).any() else math.nan, 0.0
    logs = np.where(finite, logs, 0.0)
    blocks = logs.reshape(_BLOCKS, -1).mean(axis=1)
    return float((logs * _weights(len(logs))).sum()), float(1.3 * blocks.std(ddof=1) / math.sqrt(_BLOCKS))


def _motion(states: Floats, peak: Floats, exponent: float, error: float, last: bool) -> AttractorKind:
    """Both a curve and chaos must look the same in the two halves of the run, which a spiral does not."""
    steps = states.shape[1]
    size = np.abs(states).max(axis=1) + 1e-300
    halves, weights = (states / size[:, None]).reshape(len(states), 2, -1), _weights(steps // 2)
    means = (halves * weights).sum(axis=2)
    spreads = np.sqrt(((halves - means[:, :, None]) ** 2 * weights).sum(axis=2))
    vanishing = (size < 1e-9 * peak) & (np.abs(halves[:, 1]).max(axis=1) < 1e-3)
    moving = (spreads.max(axis=1) > 1e-10) & ~vanishing
    if not moving.any():
        return AttractorKind.UNRESOLVED
    drift = ((np.abs(np.diff(means)) + np.abs(np.diff(spreads)))[moving, 0] / spreads[moving].max(axis=1)).max()
    if steps >= _CHAOTIC_RUN and exponent > max(5 * error, 30 / steps) and drift < 0.5:
        return AttractorKind.CHAOTIC
    # Beside a periodic orbit, the halves also agree; but there the points lie in a few tight clusters.
    series = np.sort(halves[np.where(moving, spreads[:, 1], 0).argmax(), 1])
    spread_out = (np.diff(series) > 1e-3 * (series[-1] - series[0]) / len(series)).mean() > 0.5
    if spread_out and abs(exponent) * steps < (1 if last else 0.01) and drift < (1e-3 if last else 1e-7):
        return AttractorKind.INVARIANT_CURVE
    return AttractorKind.UNRESOLVED
