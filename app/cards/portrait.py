"""The phase portrait, with its notes and its key."""

from typing import Any

from app.analyses.analysis import Analysis
from app.analyses.attractors import CYCLES, MAP_ATTRACTORS
from app.analyses.basins import BASINS
from app.analyses.long_run import LONG_RUN
from app.figures.live import phase_portrait
from app.page.card import Box, Card, Graph, analysed, result
from app.page.scene import Scene
from app.state.fields import switch_field
from app.text.names import settings
from app.text.translation import Words
from dynamics.messages import Message

_KEYS: dict[str, Analysis[Any]] = {"basin-key": BASINS, "cycle-key": CYCLES, "attractor-key": MAP_ATTRACTORS}
_FINDINGS = Box("findings", tuple(analysed(analysis, result(analysis, slot)) for slot, analysis in _KEYS.items()))


def _panels(scene: Scene, _: Words) -> dict[str, str]:
    view = scene.view
    marked = frozenset(each.stability for each in scene.equilibria)
    return {
        "portrait-notes": CARD.render(_, "notes", tuple(_notes(scene, _))),
        "layers": CARD.render(_, "layers", view.axes, view.hidden, tuple(scene.layers()), marked, scene.logarithmic),
    }


def _notes(scene: Scene, _: Words) -> list[tuple[str, str]]:
    """Warnings first, then what one must know to read the picture."""
    model = scene.model
    troubled = [(number, orbit) for number, orbit in enumerate(scene.orbits, 1) if orbit.message]
    notes = [("warning", _("Orbit {number}: {message}", number=n, message=o.message)) for n, o in troubled[:1]]
    if not scene.equilibria.complete:
        notes.append(("warning", _("The search for equilibria is incomplete: some may be missing.")))
    if scene.too_large_for_nullclines and len(scene.view.axes) == 2:
        notes.append(("warning", _("This model is too large for its nullclines to be drawn.")))
    if not model.kind.at_order(model.order).restarts:
        notes.append(("", _("This system has memory: orbits may cross and follow no direction field.")))
    elif not model.kind.restarts:
        notes.append(("", _("At order 1 there is no memory: this is an ordinary differential equation.")))
    if scene.slice and len(scene.view.axes) == 2 and model.system.autonomous:
        state = settings(scene.slice, 3)
        notes.append(("", _("Arrows, nullclines and basins are for the slice {state}.", state=state)))
    if len(scene.view.axes) < 3:
        notes.append(("hint start-hint", _("Click or tap anywhere to start an orbit")))
    else:
        notes.append(("", _("Drag to rotate. Choose two axes to start an orbit with a click.")))
    return notes


CARD = Card(
    "portrait",
    Message("Portrait"),
    position=10,
    tabbed=False,
    body=(
        Box("portrait-view", (Box("portrait-tools"), Graph("phase-portrait", clickable=True), Box("portrait-notes"))),
        Box("portrait-key", (_FINDINGS, Box("layers"))),
    ),
    panels=_panels,
    figures={"phase-portrait": phase_portrait},
    analyses=(CYCLES, MAP_ATTRACTORS, BASINS),
    fields={"portrait-log": switch_field("portrait-log")},
    background=(LONG_RUN,),
)
