"""What happens at a threshold as its parameter rises, and then what it is called and why it happens."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from app.analyses.thresholds import Threshold
from app.text.names import TRANSITIONS, settings
from app.text.regimes import loss, named, regime_clause
from app.text.translation import Words
from dynamics.analysis.regimes.results import Persistence, Regime, RegimeStatus
from dynamics.messages import Message
from dynamics.model import Model

_MECHANISMS = {
    "fold": Message("Two equilibria meet here, and on one side neither exists."),
    "transcritical": Message("Two equilibria pass through each other here."),
    "pitchfork": Message("One equilibrium splits into three here."),
    "hopf": Message("Swings around an equilibrium turn from fading to growing here."),
    "flip": Message("Around an equilibrium, swings that alternate from step to step begin to grow here."),
    "neimark-sacker": Message(
        "Around an equilibrium, swings that take several steps turn from fading to growing here."
    ),
    "homoclinic": Message("The cycle runs into a saddle here, and breaks."),
    "heteroclinic": Message("The cycle runs into a chain of saddles here, and breaks."),
    "cycle-fold": Message("Two cycles meet here, and on one side neither exists."),
}
_CRITICALITIES = {
    "supercritical": Message("It is supercritical: the new behaviour starts small."),
    "subcritical": Message("It is subcritical: expect a sudden jump."),
}
_UNNAMED = Message("The diagram has no bifurcation here. The change was found by following orbits on both sides.")


class Label(NamedTuple):
    threshold: Threshold
    says: str
    """What happens, in a few words, such as "cycles begin"."""
    name: str
    effect: str
    cause: str

    def where(self, parameter: str, digits: int) -> str:
        text = settings({parameter: self.threshold.value}, digits)
        return text if self.threshold.point else text.replace("=", "≈")


def label(model: Model, threshold: Threshold, _: Words) -> Label:
    name = _(TRANSITIONS[threshold.point.kind]) if threshold.point else _("unnamed")
    return Label(threshold, _says(model, threshold, _), name, _effect(model, threshold, _), _cause(threshold, _))


def _says(model: Model, threshold: Threshold, _: Words) -> str:
    """Of several changes, the one that matters most to the species."""
    before, after = threshold.before.regime, threshold.after.regime
    statuses = before.status, after.status
    if RegimeStatus.INVALID in statuses:
        return _("edge of the model")
    if RegimeStatus.UNRESOLVED in statuses:
        return _("effect unresolved")
    if before == after:
        return _("same outcome")
    if RegimeStatus.NONE in statuses:
        return _("nothing lasts") if before.attractors else _("a lasting state appears")
    return _of_species(model, before, after, _) or _of_states(model, before, after, _)


def _of_species(model: Model, before: Regime, after: Regime, _: Words) -> str:
    """Who can persist from some start."""
    was, now = ({name for each in regime.attractors for name in each.survivors} for regime in (before, after))
    if was - now:
        return loss(model, _ordered(model, was - now), _)
    return _("{names} can survive", names=named(model, _ordered(model, now - was), _)) if now - was else ""


def _of_states(model: Model, before: Regime, after: Regime, _: Words) -> str:
    was, now = Counter(before.attractors), Counter(after.attractors)
    cycles = sum(each.oscillating for each in after.attractors) - sum(each.oscillating for each in before.attractors)
    if cycles:
        return _("cycles begin") if cycles > 0 else _("cycles end")
    risked, risks = _at_risk(model, was), _at_risk(model, now)
    if risks - risked:
        return _("{names} can die out", names=named(model, _ordered(model, risks - risked), _))
    if risked - risks:
        return _("no more risk to {names}", names=named(model, _ordered(model, risked - risks), _))
    if now.total() == was.total() or any(each.oscillating for each in (was - now) + (now - was)):
        return _("the outcome changes")
    return _("a steady state appears") if now.total() > was.total() else _("a steady state is lost")


def _at_risk(model: Model, outcomes: Iterable[Persistence]) -> set[str]:
    return {name for outcome in outcomes for name in model.variables if name not in outcome.survivors}


def _ordered(model: Model, names: set[str]) -> list[str]:
    return [name for name in model.variables if name in names]


def _effect(model: Model, threshold: Threshold, _: Words) -> str:
    before, after = (
        side.regime.status != RegimeStatus.INVALID and regime_clause(model, side.regime, _)
        for side in (threshold.before, threshold.after)
    )
    if before and before == after:
        return _("On both sides, {outcome}.", outcome=before)
    sentences = [_("Just below, {outcome}.", outcome=before)] if before else []
    return " ".join(sentences + ([_("Just above, {outcome}.", outcome=after)] if after else []))


def _cause(threshold: Threshold, _: Words) -> str:
    if not (point := threshold.point):
        return _(_UNNAMED)
    return " ".join(map(_, [_MECHANISMS[point.kind], _CRITICALITIES.get(point.criticality, "")])).strip()
