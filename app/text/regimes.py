"""A regime in plain words: as a clause for a key or a sentence, and in brief for the rail."""

from collections.abc import Sequence

from app.text.names import perhaps_chaotic, persistence, species
from app.text.translation import Words
from dynamics.analysis.regimes.results import Persistence, Regime
from dynamics.messages import Message
from dynamics.model import Model

_STATUSES = {
    "none": Message("nothing lasts"),
    "unresolved": Message("unresolved"),
    "invalid": Message("outside the model's domain"),
}


def _clause(model: Model, outcome: Persistence, _: Words) -> str:
    clause = persistence(model, outcome.survivors, _, oscillating=outcome.oscillating)
    return perhaps_chaotic(model, outcome.survivors, clause, _) if outcome.oscillating else clause


def _brief(model: Model, outcome: Persistence, _: Words) -> str:
    if len(outcome.survivors) < len(model.variables):
        if outcome.oscillating:
            return _clause(model, outcome, _)
        return loss(model, [name for name in model.variables if name not in outcome.survivors], _)
    return perhaps_chaotic(model, outcome.survivors, _("cycling"), _) if outcome.oscillating else _("steady")


def _alternatives(clauses: Sequence[str], _: Words) -> str:
    counted = (f"{clause} (×{n})" if (n := clauses.count(clause)) > 1 else clause for clause in dict.fromkeys(clauses))
    return _(", or ").join(counted)


def loss(model: Model, gone: Sequence[str], _: Words) -> str:
    if len(gone) == len(model.variables) > 1:
        return _("both die out") if len(gone) == 2 else _("all die out")
    return persistence(model, [name for name in model.variables if name not in gone], _, oscillating=False)


def named(model: Model, variables: Sequence[str], _: Words) -> str:
    """Some of the species, as the subject of a sentence."""
    if len(model.variables) == 1:
        return _("the population")
    if len(variables) == len(model.variables):
        return _("both") if len(variables) == 2 else _("all")
    return _.listing([species(model, name, _) for name in variables])


def regime_clause(model: Model, regime: Regime, _: Words) -> str:
    if regime.status in _STATUSES:
        return _(_STATUSES[regime.status])
    clauses = [_clause(model, outcome, _) for outcome in regime.attractors]
    return _("the start decides: {outcomes}", outcomes=_alternatives(clauses, _)) if clauses[1:] else clauses[0]


def regime_brief(model: Model, regime: Regime, _: Words) -> str:
    if regime.status in _STATUSES:
        return _(_STATUSES[regime.status])
    return _alternatives([_brief(model, outcome, _) for outcome in regime.attractors], _)
