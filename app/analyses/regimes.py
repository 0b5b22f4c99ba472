"""The regime map: what can persist, over the big slider's parameter and a second one."""

from app.analyses.analysis import Analysis, Answer, Question
from app.figures.regions import REGIME_GRAPH, regime_figure, shades
from app.figures.style import Style
from app.page.markup import macros
from app.page.scene import Scene
from app.text.names import persistence
from app.text.translation import Words
from dynamics.analysis.regimes import Regime, RegimeMap, regime_map
from dynamics.messages import Message
from dynamics.model import Model

_STATUSES = {
    "none": Message("nothing attracts"),
    "unresolved": Message("unresolved"),
    "invalid": Message("outside the model's domain"),
}


def _ask(scene: Scene) -> Question | None:
    view = scene.view
    if not (view.vary and view.versus and scene.model.system.autonomous):
        return None
    names = view.vary, view.versus
    starts = scene.trial_starts
    return Question(scene.model, (*((name, *view.slider_range(name)) for name in names), starts), names)


def _label(model: Model, regime: Regime, _: Words) -> str:
    if regime.status in _STATUSES:
        return _(_STATUSES[regime.status])
    clauses = [persistence(model, entry.survivors, _, oscillating=entry.oscillating) for entry in regime.attractors]
    if len(clauses) == 1:
        return clauses[0]
    counted = [f"{clause} (×{n})" if (n := clauses.count(clause)) > 1 else clause for clause in dict.fromkeys(clauses)]
    return _("the start decides: {outcomes}", outcomes=_(", or ").join(counted))


def _rank(model: Model, regime: Regime) -> int | str:
    if regime.status in _STATUSES:
        return regime.status
    return len(model.variables) - max(len(entry.survivors) for entry in regime.attractors)


def _present(scene: Scene, style: Style, found: RegimeMap) -> Answer:
    _ = style.words
    html, keys = macros("analyses", _), macros("keys", _)
    colours = shades(style, [_rank(scene.model, regime) for regime in found.regimes], 0.42)
    labels = [f"{number}: {_label(scene.model, regime, _)}" for number, regime in enumerate(found.regimes, 1)]
    figure = regime_figure(scene, style, found, colours)
    boundaries = [(trace["line"]["dash"], trace["name"]) for trace in figure["data"] if "line" in trace]
    key = keys.shades(list(zip(colours, labels, strict=True))) + keys.strokes(boundaries)
    caveats = html.caveats(REGIMES.name, found.complete, found.notes)
    return Answer(figures={REGIME_GRAPH: figure}, slots={"regime-key": key + caveats})


REGIMES = Analysis("regimes", Message("Regime map"), _ask, regime_map, _present, seconds=20, lane="heavy")
