"""The kind of transition between two probes that lie very close together."""

import numpy as np

from dynamics.analysis.equilibria import Equilibrium, Stability
from dynamics.analysis.regimes.probes import Probe
from dynamics.analysis.regimes.results import RegimeStatus
from dynamics.analysis.transition import TransitionKind
from dynamics.model import Model


def kind_between(one: Probe, other: Probe) -> TransitionKind | None:
    """Read from the equilibria on the two sides, so None where only a cycle changes."""
    fewer, more = sorted((one, other), key=lambda probe: len(probe.equilibria))
    if fewer.model is None or more.model is None or RegimeStatus.UNRESOLVED in (one.regime.status, other.regime.status):
        return None
    extra, changed = list(more.equilibria), []
    for equilibrium in fewer.equilibria:
        if (twin := _twin(fewer.model, equilibrium, extra)) is None:
            return None
        extra.remove(twin)
        if _stable(twin) != _stable(equilibrium):
            changed.append((fewer.model, equilibrium) if _stable(twin) else (more.model, twin))
    if changed:
        return _loss_of_stability(*changed[0], extra)
    if len(extra) % 2 == 0 and any(map(_stable, extra)):
        return TransitionKind.FOLD
    return None


def _stable(equilibrium: Equilibrium) -> bool:
    return equilibrium.stability == Stability.STABLE


def _same_species(model: Model, one: Equilibrium, other: Equilibrium) -> bool:
    return not model.system.populations or bool(((one.point == 0) == (other.point == 0)).all())


def _twin(model: Model, equilibrium: Equilibrium, others: list[Equilibrium]) -> Equilibrium | None:
    alike = [other for other in others if _same_species(model, equilibrium, other)]
    if len(alike) < 2:
        return next(iter(alike), None)
    points = np.array([other.point for other in alike])
    gaps = np.abs(points - equilibrium.point) / (np.abs(points).max(axis=0) + np.finfo(float).tiny)
    return alike[gaps.sum(axis=1).argmin()]


def _loss_of_stability(model: Model, unstable: Equilibrium, extra: list[Equilibrium]) -> TransitionKind | None:
    """`extra` holds the equilibria that exist on one side only."""
    value = max(unstable.eigenvalues.tolist(), key=lambda value: model.kind.margin(value, model.order), default=None)
    if value is None:
        return None
    if value.imag:
        return TransitionKind(model.kind.rotation_bifurcation)
    if model.kind.discrete and value.real < 0:
        return TransitionKind.FLIP
    branches = sum(_same_species(model, unstable, other) for other in extra)
    return TransitionKind.PITCHFORK if branches >= 2 else TransitionKind.TRANSCRITICAL
