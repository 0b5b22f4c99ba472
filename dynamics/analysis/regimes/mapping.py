"""The regime map: checks what was asked for, surveys the plane, traces the boundaries and gathers the result."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from dynamics.analysis.checks import DEFAULT_SECONDS, parameter_range, require_steady_rules
from dynamics.analysis.regimes.cycle_ends import kind_of_cycle_end
from dynamics.analysis.regimes.plane import CELL, CELLS, Axis, Plane
from dynamics.analysis.regimes.results import Boundary, RegimeMap, RegimeStatus
from dynamics.analysis.regimes.tracing import Tracer
from dynamics.budget import Budget, OutOfTimeError
from dynamics.messages import Message, ModelError
from dynamics.model import Model
from dynamics.simulation import start_point

_SURVEYED, _TRACED = 0.35, 0.95
"""About which share of the work is done after each stage."""

_COARSE = Message("The time allowed ran out, so this map is coarse and some boundaries are missing.")
_UNSEARCHED = Message(
    "In places not all equilibria could be found, so a state in which species persist may be missing."
)
_UNSETTLED = Message("In places some orbit did not settle. They are marked as unresolved.")
_MEMORY = Message(
    "With memory, an oscillation is judged from a limited stretch of time, and is never exactly periodic."
)

Range = tuple[str, float, float]


def regime_map(
    model: Model,
    first: Range,
    second: Range,
    starts: Iterable[Mapping[str, float] | None] | None = None,
    budget: Budget | None = None,
) -> RegimeMap:
    """The regimes over two ranges, each given as (name, low, high).

    Orbits from `starts` are tried beside those that the search chooses itself.
    """
    require_steady_rules(model)
    axes = _axis(model, first), _axis(model, second)
    if axes[0].name == axes[1].name:
        raise ModelError(Message("A regime map needs two different parameters."), subject=axes[0].name)
    given = [starts] if isinstance(starts, Mapping) else list(starts or ())
    budget = budget or Budget(DEFAULT_SECONDS)
    plane = Plane(model, axes, np.array([start_point(model, start) for start in given or [None]]), budget)
    tracer, finished = Tracer(plane), True
    try:
        with np.errstate(all="ignore"):
            plane.survey(budget.stage(0, _SURVEYED))
            if plane.refusal and all(probe.model is None for probe in plane.probes.values()):
                raise plane.refusal
            tracer.trace(budget.stage(_SURVEYED, _TRACED))
    except OutOfTimeError:
        finished = False
    result = _gathered(model, plane, tracer, finished, budget)
    budget.report(1.0)
    return result


def _axis(model: Model, given: Range) -> Axis:
    if not isinstance(given, tuple | list) or len(given) != 3 or not isinstance(given[0], str):
        raise ModelError(Message("Give each axis as a parameter's name, its lowest value and its highest value."))
    return Axis(given[0], *parameter_range(model, *given))


def _gathered(model: Model, plane: Plane, tracer: Tracer, finished: bool, budget: Budget) -> RegimeMap:
    """Number the regimes by size, and turn lattice points into parameter values."""
    shares, met = tracer.areas(), list(plane.regimes)
    index = {label: place for place, label in enumerate(sorted(shares, key=lambda label: -shares[label]))}
    regimes = tuple(replace(met[label], share=shares[label]) for label in index)
    boundaries = []
    for chain, kind in tracer.curves():
        x, y = (np.array([axis.value(each.place[side]) for each in chain]) for side, axis in enumerate(plane.axes))
        low, high = sorted(index[label] for label in chain[0].labels)
        boundaries.append(Boundary(x, y, (low, high), kind or kind_of_cycle_end(plane, chain, budget)))
    doubts = {
        _COARSE: not finished,
        _UNSEARCHED: not all(probe.complete for probe in plane.probes.values()),
        _UNSETTLED: any(regime.status == RegimeStatus.UNRESOLVED for regime in regimes),
    }
    notes = [note for note, holds in doubts.items() if holds]
    oscillates = any(attractor.oscillating for regime in regimes for attractor in regime.attractors)
    x, y = (np.array([axis.value(cell * CELL) for cell in range(CELLS)]) for axis in plane.axes)
    return RegimeMap(
        plane.axes[0].name,
        plane.axes[1].name,
        x,
        y,
        np.vectorize(index.__getitem__)(plane.labels),
        regimes,
        tuple(boundaries),
        not notes,
        (*notes, *[_MEMORY] * (model.kind.memory and oscillates)),
    )
