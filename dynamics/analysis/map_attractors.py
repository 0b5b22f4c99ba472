"""A map's attractor under the names used for maps, and the orbit diagram. See docs/methods/attractors.md."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from dynamics.analysis.attractors import Attractor, Classifier, attractor
from dynamics.analysis.attractors.thresholds import BRIEF
from dynamics.analysis.checks import DEFAULT_SECONDS, OUT_OF_TIME, parameter_range, require_steady_rules, whole_number
from dynamics.budget import Budget
from dynamics.kernels.arrays import Floats, Integers
from dynamics.messages import Message, ModelError
from dynamics.model import Model
from dynamics.simulation import start_point

KEPT = 128
"""Points in each column of an orbit diagram, for each start."""


class AttractorKind(StrEnum):
    POINT = "point"
    PERIODIC = "periodic"
    INVARIANT_CURVE = "invariant-curve"
    CHAOTIC = "chaotic"
    DIVERGED = "diverged"
    COLLAPSED = "collapsed"
    UNDEFINED = "undefined"
    UNRESOLVED = "unresolved"


_RENAMED = {"equilibrium": AttractorKind.POINT, "quasi-periodic": AttractorKind.INVARIANT_CURVE}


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
    return _in_map_terms(attractor(model, start, budget=budget))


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
    origins = np.array([start_point(model, start) for start in given or [None]])
    models = _inside_domain(model, parameter, values)
    points = np.full((len(model.variables), len(values), len(origins), KEPT), np.nan)
    nothing = np.empty((len(model.variables), 0))
    shown = [MapAttractor(AttractorKind.UNRESOLVED if each else AttractorKind.UNDEFINED, nothing) for each in models]
    complete = True
    # Coarse to fine, so that a diagram cut short still spans the range.
    for done, column in enumerate(sorted(range(len(values)), key=lambda index: -(index & -index or len(values)))):
        if (here := models[column]) is None:
            continue
        classifier = Classifier(here, origins, budget=budget, patience=BRIEF)
        found = [_in_map_terms(classifier.classify(origin)) for origin in origins]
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


def _in_map_terms(found: Attractor) -> MapAttractor:
    kind = _RENAMED.get(found.kind) or AttractorKind(found.kind)
    period = 1 if kind == AttractorKind.POINT else int(found.period) if found.period else None
    complete = OUT_OF_TIME not in found.notes
    return MapAttractor(kind, found.points, period, found.lyapunov, found.lyapunov_error, complete, found.notes)
