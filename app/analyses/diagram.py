"""The bifurcation diagram of the parameter on the big slider, and the thresholds marked on that slider."""

from dataclasses import dataclass, replace

from app.analyses.analysis import Analysis, Answer, Question
from app.analyses.rail import rail
from app.analyses.stretches import Line, Stretch
from app.analyses.thresholds import Beyond, Threshold, beyond, thresholds
from app.figures.diagram import GRAPH, diagram_figure
from app.figures.style import Style
from app.page.markup import macros
from app.page.scene import Scene
from app.text.thresholds import label
from dynamics.analysis.bifurcations import Diagram, bifurcations
from dynamics.analysis.checks import OUT_OF_TIME
from dynamics.analysis.map_attractors import OrbitDiagram, orbit_diagram
from dynamics.budget import Budget
from dynamics.messages import Message
from dynamics.model import Model


@dataclass(frozen=True)
class Survey:
    diagram: Diagram
    orbits: OrbitDiagram | None
    thresholds: list[Threshold]
    stretches: list[Stretch]
    beyond: list[Beyond]


def _ask(scene: Scene) -> Question | None:
    view = scene.view
    if not (view.vary and scene.model.system.autonomous):
        return None
    # Any other range may be a guess, which can end just short of what there is to see.
    chosen = view.vary in view.ranges or bool(view.origin.about.id and view.vary == view.origin.headline)
    return Question(scene.model, (view.vary, *view.slider_range(view.vary), scene.trial_starts, chosen), (view.vary,))


def _survey(
    model: Model, name: str, low: float, high: float, starts: list[dict[str, float]], chosen: bool, budget: Budget
) -> Survey:
    line, start = Line(model, name, low, high, starts, budget), next(iter(starts), None)
    line.survey()  # First, so that the rail has colours even if the diagram takes all the time.
    split = 0.3 if model.kind.orbit_diagram else 0.95
    diagram = bifurcations(model, name, low, high, budget=budget.stage(0, split), start=start)
    orbits = None
    if model.kind.orbit_diagram:
        orbits = orbit_diagram(model, name, low, high, starts, columns=240, budget=budget.stage(split, 0.95))
    found, stretches = thresholds(line, diagram.points)
    if diagram.complete and not line.complete:
        diagram = replace(diagram, complete=False, notes=(OUT_OF_TIME, *diagram.notes))
    enough = chosen and any(threshold.matters for threshold in found)
    return Survey(diagram, orbits, found, stretches, [] if enough else beyond(line, start, budget))


def _present(scene: Scene, style: Style, survey: Survey) -> Answer:
    _, diagram = style.words, survey.diagram
    html = macros("analyses", _)
    labels = [label(scene.model, threshold, _) for threshold in survey.thresholds]
    notes = [*diagram.notes, *(survey.orbits.notes if survey.orbits else ())]
    complete = diagram.complete and (survey.orbits is None or survey.orbits.complete)
    return Answer(
        figures={GRAPH: diagram_figure(scene, style, diagram, survey.orbits, labels)},
        slots={
            "thresholds": rail(scene.view, style, survey.stretches, labels, survey.beyond),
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
