"""The bifurcation diagram of the parameter on the big slider, and the thresholds marked on that slider."""

from dataclasses import dataclass

from app.analyses.analysis import Analysis, Answer, Question
from app.analyses.thresholds import Threshold, describe, thresholds
from app.figures.diagram import GRAPH, diagram_figure
from app.figures.style import Style
from app.page.markup import macros
from app.page.scene import Scene
from dynamics.analysis.bifurcations import Diagram, bifurcations
from dynamics.analysis.map_attractors import OrbitDiagram, orbit_diagram
from dynamics.budget import Budget
from dynamics.messages import Message
from dynamics.model import Model


@dataclass(frozen=True)
class Survey:
    diagram: Diagram
    orbits: OrbitDiagram | None
    thresholds: list[Threshold]


def _ask(scene: Scene) -> Question | None:
    view = scene.view
    if not (view.vary and scene.model.system.autonomous):
        return None
    starts = scene.trial_starts
    return Question(scene.model, (view.vary, *view.slider_range(view.vary), starts), (view.vary,))


def _survey(model: Model, name: str, low: float, high: float, starts: list[dict[str, float]], budget: Budget) -> Survey:
    split = 0.3 if model.kind.orbit_diagram else 0.95
    diagram = bifurcations(model, name, low, high, budget=budget.stage(0, split), start=next(iter(starts), None))
    orbits = None
    if model.kind.orbit_diagram:
        orbits = orbit_diagram(model, name, low, high, starts, columns=240, budget=budget.stage(split, 0.95))
    return Survey(diagram, orbits, thresholds(model, diagram, starts, budget))


def _present(scene: Scene, style: Style, survey: Survey) -> Answer:
    _, diagram = style.words, survey.diagram
    html = macros("analyses", _)
    marks = [(threshold, describe(scene.model, threshold, _)) for threshold in survey.thresholds]
    notes = [*diagram.notes, *(survey.orbits.notes if survey.orbits else ())]
    complete = diagram.complete and (survey.orbits is None or survey.orbits.complete)
    return Answer(
        figures={GRAPH: diagram_figure(scene, style, diagram, survey.orbits)},
        slots={
            "thresholds": macros("rail", _).thresholds(scene.view, marks),
            "diagram-notes": html.caveats(DIAGRAM.name, complete, notes),
        },
    )


DIAGRAM = Analysis(
    "diagram",
    Message("Bifurcations"),
    _ask,
    _survey,
    _present,
    seconds=12,
    look=lambda scene: (scene.view.measure, scene.view.scenario.id),
)
