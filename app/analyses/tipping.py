"""The tipping experiment: the big slider's parameter goes out and back while the population runs."""

from app.analyses.analysis import Analysis, Answer, Question
from app.figures.diagram import GRAPH, ramp_traces
from app.figures.experiment import experiment
from app.figures.style import Style
from app.page.markup import macros
from app.page.scene import Scene
from app.text.names import settings, species
from app.text.translation import Words
from dynamics.analysis.ramps import Ramp, ramp
from dynamics.messages import Message


def _ask(scene: Scene) -> Question | None:
    view = scene.view
    if not (view.ramp and view.vary and scene.model.system.autonomous):
        return None
    start = dict(zip(scene.model.variables, view.starts[0], strict=True)) if view.starts else view.scenario.starts[0]
    plan = view.ramp
    return Question(scene.model, (view.vary, plan.home, plan.turn, dict(start), plan.duration), (view.vary,))


def _conclusion(scene: Scene, run: Ramp, _: Words) -> str:
    home = settings({scene.view.vary or "": float(run.values[0])}, 7)
    if run.lost:
        names = _.listing([species(scene.model, name, _) for name in run.lost])
        return _("No way back: at {home} again, {names} did not return.", home=home, names=names)
    if run.returned is None:
        return _("It is not clear whether the system is back where it began.")
    if run.returned:
        return _("At {home} again, the system is back where it began.", home=home)
    return _("At {home} again, the system stays in another state: {state}.", home=home, state=settings(run.after, 3))


def _present(scene: Scene, style: Style, run: Ramp) -> Answer:
    _ = style.words
    html = macros("analyses", _)
    key = macros("keys", _).key([("way-out", _("way out")), ("way-back", _("way back"))])
    conclusion = _conclusion(scene, run, _)
    summary = html.tipping(key, conclusion) + html.caveats(TIPPING.name, run.complete, run.notes)
    return Answer(
        overlays={GRAPH: ramp_traces(scene, style, run)},
        slots={"tipping-notes": summary},
        experiment=experiment(scene, style, run, conclusion),
    )


TIPPING = Analysis(
    "tipping",
    Message("Tipping"),
    _ask,
    ramp,
    _present,
    seconds=8,
    look=lambda scene: (scene.view.measure, scene.view.axes, sorted(scene.view.options)),
)
