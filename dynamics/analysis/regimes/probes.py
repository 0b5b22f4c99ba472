"""The regime at one pair of parameter values."""

from collections.abc import Sequence
from dataclasses import dataclass

from dynamics.analysis.equilibria import Equilibrium, equilibria
from dynamics.analysis.regimes.endings import Failure, endings
from dynamics.analysis.regimes.landscape import Landscape
from dynamics.analysis.regimes.results import Persistence, Regime, RegimeStatus
from dynamics.budget import Budget, OutOfTimeError
from dynamics.kernels.arrays import Floats
from dynamics.model import Model

_EFFORT = 0.03


@dataclass(frozen=True, eq=False)
class Probe:
    """`model` is None where the values are not allowed."""

    regime: Regime
    model: Model | None = None
    equilibria: Sequence[Equilibrium] = ()
    complete: bool = True
    """Whether the search for equilibria was."""


def probe(model: Model, starts: Floats, budget: Budget) -> Probe:
    if budget.spent:
        raise OutOfTimeError
    found = equilibria(model, effort=_EFFORT)
    return Probe(_regime(Landscape(model, found, starts), budget), model, found, found.complete)


def _regime(land: Landscape, budget: Budget) -> Regime:
    """Each stable equilibrium counts. What only orbits reveal counts once for each set of survivors."""
    resting = [Persistence(land.survivors(point != 0)) for point in land.points]
    attractors = [resting[place] for place in land.stable]
    for ending in endings(land):
        if budget.spent:
            raise OutOfTimeError
        if ending is Failure.UNDECIDED:
            return Regime(status=RegimeStatus.UNRESOLVED)
        if not isinstance(ending, Failure):
            attractor = ending if isinstance(ending, Persistence) else resting[ending]
            attractors += [attractor] * (attractor not in attractors)
    attractors.sort(key=lambda each: (-len(each.survivors), each))
    return Regime(tuple(attractors), RegimeStatus.RESOLVED if attractors else RegimeStatus.NONE)
