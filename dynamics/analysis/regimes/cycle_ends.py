"""The kind of a boundary on which a planar flow's cycle ends while its equilibria stay as they are."""

from dynamics.analysis.cycles import follow_cycles
from dynamics.analysis.regimes.crossings import Crossing
from dynamics.analysis.regimes.plane import CELL, Plane
from dynamics.analysis.transition import TransitionKind
from dynamics.budget import Budget
from dynamics.messages import ModelError

_SHORTEST = 4
"""A curve of fewer crossings is not worth the search."""
_REACH = CELL // 16


def kind_of_cycle_end(plane: Plane, chain: list[Crossing], budget: Budget) -> TransitionKind | None:
    """Follow the cycle across the middle of the curve."""
    if len(chain) < _SHORTEST:
        return None
    crossing = chain[len(chain) // 2]
    sides = plane.at(crossing.before), plane.at(crossing.after)
    cycles = [sum(attractor.oscillating for attractor in side.regime.attractors) for side in sides]
    model = sides[0].model
    if model is None or sides[1].model is None or cycles[0] == cycles[1] or budget.spent:
        return None
    if len(model.variables) != 2 or not model.kind.limit_cycles:
        return None
    along = int(crossing.before[0] == crossing.after[0])
    axis, place = plane.axes[along], crossing.place[along]
    low, high = axis.value(place - _REACH), axis.value(place + _REACH)
    try:
        ends = follow_cycles(model, axis.name, low, high, (), Budget(cancelled=lambda: budget.spent)).points
    except ModelError:  # The stretch leaves the values that the model allows.
        return None
    return min(ends, key=lambda end: abs(end.value - axis.value(place))).kind if ends else None
