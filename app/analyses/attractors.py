"""Limit cycles of flows, and what the orbits of a map end on, laid over the portrait."""

import math

from app.analyses.analysis import Analysis, Answer, Question
from app.analyses.long_run import attractors_of
from app.figures.overlays import attractor_traces, cycle_traces
from app.figures.plane import GRAPH
from app.figures.style import Style
from app.page.markup import macros
from app.page.scene import Scene
from app.text.numerals import short
from app.text.translation import Words
from dynamics.analysis.attractors import Attractor, AttractorKind
from dynamics.analysis.cycles import Cycle, Cycles, cycles
from dynamics.budget import Budget
from dynamics.messages import Message
from dynamics.model import Model

_MOST_STARTS = 4

_NAMES = {
    AttractorKind.EQUILIBRIUM: Message("Attractor: a point"),
    AttractorKind.PERIODIC: Message("Attractor: nearly periodic"),
    AttractorKind.QUASI_PERIODIC: Message("Attractor: an invariant curve"),
    AttractorKind.CHAOTIC: Message("Attractor: chaotic"),
    AttractorKind.HETEROCLINIC: Message("Attractor: a heteroclinic cycle"),
    AttractorKind.UNRESOLVED: Message("Attractor: unresolved"),
}


def _sight(scene: Scene) -> object:
    return [(name, scene.window[name]) for name in scene.view.axes]


def _cycle_label(cycle: Cycle, _: Words) -> str:
    if cycle.stability == "stable":
        return _("Stable cycle, period {period}", period=short(cycle.period))
    if cycle.stability == "non-hyperbolic":
        return _("Cycle on the edge of stability, period {period}", period=short(cycle.period))
    return _("Unstable cycle, period {period}", period=short(cycle.period))


def _present_cycles(scene: Scene, style: Style, found: Cycles) -> Answer:
    _ = style.words
    html = macros("analyses", _)
    keys = [("cycles" if cycle.stability == "stable" else "cycles broken", _cycle_label(cycle, _)) for cycle in found]
    return Answer(
        overlays={GRAPH: cycle_traces(scene, style, found)},
        slots={"cycle-key": macros("keys", _).key(keys) + html.caveats(CYCLES.name, found.complete, found.notes)},
    )


def _cycles(model: Model, level: dict[str, float] | None, budget: Budget) -> Cycles:
    return cycles(model, budget=budget, start=level)


CYCLES = Analysis(
    "cycles",
    Message("Cycles"),
    lambda scene: Question(scene.model, (scene.level,)) if scene.shows("cycles") else None,
    _cycles,
    _present_cycles,
    seconds=6,
    look=_sight,
)


def _ask_map(scene: Scene) -> Question | None:
    starts = scene.view.starts[:_MOST_STARTS]
    return Question(scene.model, starts) if starts and scene.shows("attractors") else None


def attractor_label(attractor: Attractor, _: Words) -> str:
    if attractor.period:
        name = _("Attractor: period {period}", period=short(attractor.period))
    elif attractor.kind == AttractorKind.QUASI_PERIODIC and attractor.t is not None:
        name = _("Attractor: a torus")
    else:
        name = _(_NAMES[attractor.kind])
    if not math.isfinite(attractor.lyapunov):
        return name
    # What lies within the error of zero would otherwise show a sign that means nothing.
    exponent = "≈ 0" if abs(attractor.lyapunov) < max(attractor.lyapunov_error, 5e-5) else short(attractor.lyapunov, 2)
    return _("{attractor}, Lyapunov exponent {exponent}", attractor=name, exponent=exponent)


def _present_map(scene: Scene, style: Style, found: list[Attractor]) -> Answer:
    _ = style.words
    html = macros("analyses", _)
    reached = list({(a.kind, a.period): a for a in found if a.points.size}.values())
    keys = [("attractors", attractor_label(attractor, _)) for attractor in reached]
    notes = [note for attractor in reached for note in attractor.notes]
    caveats = html.caveats(MAP_ATTRACTORS.name, all(attractor.complete for attractor in found), notes)
    return Answer(
        overlays={GRAPH: attractor_traces(scene, style, found)},
        slots={"attractor-key": macros("keys", _).key(keys) + caveats},
    )


MAP_ATTRACTORS = Analysis(
    "attractors", Message("Attractors"), _ask_map, attractors_of, _present_map, seconds=4, look=_sight
)
