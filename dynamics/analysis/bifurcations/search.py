"""The public entry: check the request, follow the equilibria, and then the cycles."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from dynamics.analysis.bifurcations.branch_search import BranchSearch
from dynamics.analysis.bifurcations.diagram import Branch, Diagram
from dynamics.analysis.bifurcations.sweep import Sweep, allowed_sweeps
from dynamics.analysis.cycles import CycleFamilies, follow_cycles
from dynamics.analysis.equilibria.equilibrium import require_autonomous
from dynamics.analysis.equilibria.levels import Level, level_along
from dynamics.budget import Budget
from dynamics.model import Model

_EQUILIBRIA_SHARE = 0.1  # Of the work, when cycles are followed too.


def bifurcations(
    model: Model,
    parameter: str,
    low: float,
    high: float,
    *,
    budget: Budget | None = None,
    cycles: bool = True,
    start: Mapping[str, float] | None = None,
) -> Diagram:
    """Every branch of equilibria as one parameter runs from `low` to `high`, and the points where they change.

    With `cycles`, a flow's limit cycles are followed too, which takes most of the time. If the model conserves a
    total, the diagram is that for the total of `start`: by default, the model's.
    """
    require_autonomous(model)
    sweeps, notes = allowed_sweeps(model, parameter, low, high)
    budget = budget or Budget()
    cycles = cycles and len(model.variables) > 1 and model.kind.limit_cycles
    parts = [
        _diagram(sweep, budget.stage(done / len(sweeps), (done + 1) / len(sweeps)), cycles, start)
        for done, sweep in enumerate(sweeps)
    ]
    budget.report(1.0)
    points = [point for part in parts for point in part.points]
    return Diagram(
        parameter,
        sweeps[0].low,
        sweeps[-1].high,
        model.variables,
        tuple(sorted(points, key=lambda point: (point.value, *point.state.values()))),
        tuple(branch for part in parts for branch in part.branches),
        tuple(branch for part in parts for branch in part.cycle_branches),
        all(part.complete for part in parts),
        tuple(dict.fromkeys([*notes, *(note for part in parts for note in part.notes)])),
    )


def _diagram(sweep: Sweep, budget: Budget, cycles: bool, start: Mapping[str, float] | None) -> Diagram:
    model, level = sweep.model, level_along(sweep.model, sweep.parameter, sweep.low, sweep.high, start)
    share = _EQUILIBRIA_SHARE if cycles else 1.0
    with np.errstate(all="ignore"):
        found = BranchSearch(
            replace(sweep, model=level.reduced, level=level) if level else sweep, budget.stage(0.0, share)
        )
    points, branches, notes = found.points, found.branches, [*found.doubts, *found.remarks]
    if level:
        points = [level.lift_transition(point) for point in points]
        branches = [piece for branch in branches for piece in _lifted(level, branch)]
        notes.append(level.note)
    families = CycleFamilies()
    if cycles:
        stage = budget.stage(share, 1.0)
        families = follow_cycles(model, sweep.parameter, sweep.low, sweep.high, points, stage, start=start)
    return Diagram(
        sweep.parameter,
        sweep.low,
        sweep.high,
        model.variables,
        (*points, *families.points),
        tuple(branches),
        families.branches,
        families.complete and not found.doubts,
        (*notes, *families.notes),
    )


def _lifted(level: Level, branch: Branch) -> Iterator[Branch]:
    """The parts of a branch of the reduced model on which no population is negative, in all the variables."""
    states = level.lift(branch.states, branch.values)
    edges = np.flatnonzero(np.diff(level.admits(states), prepend=False, append=False))
    for first, end in edges.reshape(-1, 2).tolist():
        if end - first > 1:
            yield Branch(branch.values[first:end], states[:, first:end], branch.stability)
