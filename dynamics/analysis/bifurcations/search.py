"""The public entry: check the request, survey the equilibria, and follow the cycles."""

import numpy as np

from dynamics.analysis.bifurcations.diagram import Diagram
from dynamics.analysis.bifurcations.survey import Survey
from dynamics.analysis.bifurcations.sweep import Sweep, allowed_sweeps
from dynamics.analysis.cycles import CycleFamilies, follow_cycles
from dynamics.analysis.equilibria.equilibrium import require_autonomous
from dynamics.budget import Budget
from dynamics.model import Model

_EQUILIBRIA_SHARE = 0.1  # Of the work, when cycles are followed too.


def bifurcations(
    model: Model, parameter: str, low: float, high: float, *, budget: Budget | None = None, cycles: bool = True
) -> Diagram:
    """Every branch of equilibria as one parameter runs from `low` to `high`, and the points where they change.

    With `cycles`, a flow's limit cycles are followed too, which takes most of the time.
    """
    require_autonomous(model)
    sweeps, notes = allowed_sweeps(model, parameter, low, high)
    budget = budget or Budget()
    cycles = cycles and len(model.variables) > 1 and model.kind.limit_cycles
    parts = [
        _diagram(sweep, budget.stage(done / len(sweeps), (done + 1) / len(sweeps)), cycles)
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


def _diagram(sweep: Sweep, budget: Budget, cycles: bool) -> Diagram:
    share = _EQUILIBRIA_SHARE if cycles else 1.0
    with np.errstate(all="ignore"):
        survey = Survey(sweep, budget.stage(0.0, share))
    families = CycleFamilies()
    if cycles:
        stage = budget.stage(share, 1.0)
        families = follow_cycles(sweep.model, sweep.parameter, sweep.low, sweep.high, survey.points, stage)
    return Diagram(
        sweep.parameter,
        sweep.low,
        sweep.high,
        sweep.model.variables,
        (*survey.points, *families.points),
        tuple(survey.branches),
        families.branches,
        families.complete and not survey.doubts,
        (*survey.doubts, *survey.remarks, *families.notes),
    )
