"""The regime at one pair of parameter values."""

from collections.abc import Sequence
from dataclasses import dataclass

from dynamics.analysis.attractors import Attractor, Classifier
from dynamics.analysis.attractors.result import STOPS, AttractorKind
from dynamics.analysis.attractors.thresholds import SURVEY, Patience
from dynamics.analysis.equilibria import Equilibrium, Stability, equilibria
from dynamics.analysis.regimes.results import Persistence, Regime, RegimeStatus
from dynamics.analysis.regimes.starts import beside_axes, trial_starts
from dynamics.budget import Budget, OutOfTimeError
from dynamics.kernels.arrays import Floats
from dynamics.model import Model

_EFFORT = 0.03
_GLANCE = SURVEY._replace(runs=1)
_EXTINCT = Persistence(())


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
    found = equilibria(model, effort=_EFFORT, start=dict(zip(model.variables, starts[0].tolist(), strict=True)))
    regime = _regime(Classifier(model, starts, found, budget, SURVEY), starts)
    if budget.spent:
        raise OutOfTimeError
    return Probe(regime, model, found, found.complete)


def _end(classifier: Classifier, alternatives: Sequence[Floats]) -> Attractor:
    """The last start decides. The wider ones reach a cycle that it would take too long to spiral out to."""

    def cycle(patience: Patience) -> Attractor | None:
        ends = (classifier.classify(start, patience) for start in alternatives[:-1])
        return next((end for end in ends if end.oscillating), None)

    end = cycle(_GLANCE) or classifier.classify(alternatives[-1])
    return end if end.lasts or end.complete else cycle(SURVEY) or end


def _regime(classifier: Classifier, starts: Floats) -> Regime:
    """Each stable equilibrium counts. What only orbits reveal counts once for each set of survivors."""
    space = classifier.space
    stable = [each for each in space.equilibria if each.stability == Stability.STABLE]
    attractors = [Persistence(space.survivors(each.point != 0)) for each in stable]
    for alternatives in trial_starts(space, starts, classifier.restarts):
        end = _end(classifier, alternatives)
        if end.kind in STOPS:
            if end.equilibrium and not end.equilibrium.point.any() and _EXTINCT not in attractors:
                attractors.append(_EXTINCT)
            continue
        # On a heteroclinic cycle every species comes back, yet none persists.
        if not end.lasts or end.kind == AttractorKind.HETEROCLINIC:
            return Regime(status=RegimeStatus.UNRESOLVED)
        if (attractor := Persistence(end.survivors, end.oscillating)) not in attractors:
            attractors.append(attractor)
    if classifier.restarts and _EXTINCT not in attractors:
        # So near the origin an orbit may hardly move, so these only ask whether it attracts.
        ends = map(classifier.classify, beside_axes(space))
        attractors += [_EXTINCT] * any(end.lasts and not end.survivors for end in ends)
    attractors.sort(key=lambda each: (-len(each.survivors), each))
    return Regime(tuple(attractors), RegimeStatus.RESOLVED if attractors else RegimeStatus.NONE)
