"""The public entry: check the request, lay out the grid of starts, and gather their labels."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from dynamics.analysis.basins.labelling import Labelling
from dynamics.analysis.basins.registry import Destination, DestinationKind, Registry
from dynamics.analysis.checks import DEFAULT_SECONDS, OUT_OF_TIME, require_steady_rules, whole_number, window_range
from dynamics.budget import Budget
from dynamics.kernels import traps as t
from dynamics.kernels.arrays import Floats, Integers
from dynamics.messages import Message, ModelError
from dynamics.model import Model, Window
from dynamics.simulation import start_point

_MOST_CELLS_A_SIDE = 2000
_WITHOUT_ATTRACTOR = {
    t.DIVERGED: DestinationKind.DIVERGED,
    t.COLLAPSED: DestinationKind.COLLAPSED,
    t.UNDEFINED: DestinationKind.UNDEFINED,
    t.UNRESOLVED: DestinationKind.UNRESOLVED,
}
_UNSETTLED = Message("Some orbits did not settle on any attractor within the work allowed. They count as unresolved.")


@dataclass(frozen=True, eq=False)
class Basins:
    axes: tuple[str, ...]
    x: Floats
    y: Floats
    """The centres of the cells. For populations they cover only the part of the window that is not negative."""
    labels: Integers
    """(ny, nx): each cell's index into `destinations`."""
    destinations: tuple[Destination, ...]
    """Those that some cell reaches, sorted by kind and then by state."""
    complete: bool = True
    notes: tuple[Message, ...] = ()


def basins(
    model: Model,
    window: Window,
    axes: Sequence[str] | None = None,
    at: Mapping[str, float] | None = None,
    size: tuple[int, int] = (200, 200),
    budget: Budget | None = None,
) -> Basins:
    """`size` is (nx, ny). Variables that are not among `axes` start from `at`, or else as in the model's text."""
    if model.kind.why_no_basins:
        raise ModelError(model.kind.why_no_basins)
    require_steady_rules(model)
    budget = budget or Budget(DEFAULT_SECONDS)
    axes = _checked_axes(model, axes)
    if not isinstance(size, Sequence) or len(size) != 2:
        raise ModelError(Message("The size gives two counts of cells, such as (200, 200)."), subject="size")
    off_axes = {name: value for name, value in at.items() if name not in axes} if isinstance(at, Mapping) else at
    low = start_point(model, off_axes)
    high, rows, centres = low.copy(), [model.variables.index(name) for name in axes], []
    for name, row, count in zip(axes, rows, size, strict=False):
        low[row], high[row] = _checked_range(model, window, name)
        count = whole_number(count, "size", _MOST_CELLS_A_SIDE)
        centres.append(low[row] + (high[row] - low[row]) * ((np.arange(count) + 0.5) / count))
    x, y = (*centres, np.zeros(1))[:2]
    starts = np.tile(low[:, None, None], (1, len(y), len(x)))
    for row, values in zip(rows, (x, y[:, None]), strict=False):
        starts[row] = values
    with np.errstate(all="ignore"):
        labelling = Labelling(Registry(model, low, high, budget), starts.reshape(len(low), -1))
        complete = labelling.fill()
    labels, destinations = _sorted(labelling)
    unresolved = destinations[-1].kind == DestinationKind.UNRESOLVED
    reasons = tuple(dict.fromkeys(labelling.registry.notes or [_UNSETTLED])) if complete else (OUT_OF_TIME,)
    budget.report(1.0)
    return Basins(axes, x, y, labels.reshape(len(y), len(x)), destinations, complete, reasons if unresolved else ())


def _checked_axes(model: Model, axes: Sequence[str] | None) -> tuple[str, ...]:
    wanted = model.variables[:2]
    axes = wanted if axes is None else (axes,) if isinstance(axes, str) else tuple(axes)
    if len(axes) != len(wanted) or len(set(axes) & set(model.variables)) != len(wanted):
        known = ", ".join(model.variables)
        reason = Message("The axes must be {count} of the variables {known}.", count=len(wanted), known=known)
        raise ModelError(reason, subject="axes")
    return axes


def _checked_range(model: Model, window: Window, name: str) -> tuple[float, float]:
    low, high = window_range(window, name)
    if model.system.populations and high <= 0:
        raise ModelError(Message("{name} is a population, so its range must reach above 0.", name=name), subject=name)
    return max(low, 0.0) if model.system.populations else low, high


def _sorted(labelling: Labelling) -> tuple[Integers, tuple[Destination, ...]]:
    labels = np.where(labelling.labels < t.DIVERGED, t.UNRESOLVED, labelling.labels)
    counts, registry = np.bincount(labels), labelling.registry
    known = {label: Destination(kind) for label, kind in _WITHOUT_ATTRACTOR.items()}
    known |= {
        label: Destination.of(end, len(registry.space.totals) > 0)
        for label, end in enumerate(registry.attractors, t.FIRST_ATTRACTOR)
    }

    def rank(label: int) -> tuple[int, list[float]]:
        state = known[label].state or {}
        return list(DestinationKind).index(known[label].kind), [float(f"{value:.7g}") for value in state.values()]

    reached = sorted(np.flatnonzero(counts).tolist(), key=rank)
    places = np.zeros(len(counts), dtype=np.int16)
    places[reached] = range(len(reached))
    return places[labels], tuple(replace(known[label], share=int(counts[label]) / len(labels)) for label in reached)
