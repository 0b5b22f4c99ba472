"""The regime map: what can persist, over the big slider's parameter and a second one."""

from app.analyses.analysis import Analysis, Answer, Question
from app.figures.regions import REGIME_GRAPH, regime_figure
from app.figures.shades import regime_shade
from app.figures.style import Style
from app.page.markup import macros
from app.page.scene import Scene
from app.text.regimes import regime_clause
from dynamics.analysis.regimes import RegimeMap, regime_map
from dynamics.messages import Message


def _ask(scene: Scene) -> Question | None:
    view = scene.view
    if not (view.vary and view.versus and scene.model.system.autonomous):
        return None
    names = view.vary, view.versus
    starts = scene.trial_starts
    return Question(scene.model, (*((name, *view.slider_range(name)) for name in names), starts), names)


def _present(scene: Scene, style: Style, found: RegimeMap) -> Answer:
    _ = style.words
    html, keys = macros("analyses", _), macros("keys", _)
    shades = [regime_shade(style.palette, scene.model.variables, regime) for regime in found.regimes]
    labels = [f"{number}: {regime_clause(scene.model, regime, _)}" for number, regime in enumerate(found.regimes, 1)]
    figure = regime_figure(scene, style, found, shades)
    boundaries = [
        (trace["line"]["dash"], trace["name"]) for trace in figure["data"] if "line" in trace and "name" in trace
    ]
    key = keys.shades(list(zip(shades, labels, strict=True))) + keys.strokes(boundaries)
    caveats = html.caveats(REGIMES.name, found.complete, found.notes)
    return Answer(figures={REGIME_GRAPH: figure}, slots={"regime-key": key + caveats})


REGIMES = Analysis("regimes", Message("Regime map"), _ask, regime_map, _present, seconds=20, process="heavy")
