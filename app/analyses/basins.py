"""Basin shading for the portrait: where each start leads."""

from collections.abc import Mapping

from app.analyses.analysis import Analysis, Answer, Question
from app.figures.plane import GRAPH
from app.figures.regions import basin_traces
from app.figures.shades import outcome_colours
from app.figures.style import Style
from app.page.markup import macros
from app.page.scene import Scene
from app.text.names import settings
from app.text.translation import Words
from app.text.verdict import attractor_clause
from dynamics.analysis.basins import Basins, Destination, basins
from dynamics.analysis.regimes.results import Persistence
from dynamics.budget import Budget
from dynamics.messages import Message
from dynamics.model import Model, Window

_CELLS = (160, 140)

_FAILURES = {
    "diverged": Message("growth is without bound"),
    "collapsed": Message("a population crashes through zero"),
    "undefined": Message("the equations stop being defined"),
    "unresolved": Message("unresolved"),
}


def _ask(scene: Scene) -> Question | None:
    if not scene.shows("basins"):
        return None
    floor = 0.0 if scene.model.system.populations else -float("inf")
    window = {name: (max(scene.window[name][0], floor), scene.window[name][1]) for name in scene.view.axes}
    return Question(scene.model, (window, scene.slice)) if all(low < high for low, high in window.values()) else None


def _compute(model: Model, window: Window, through: Mapping[str, float], budget: Budget) -> Basins:
    return basins(model, window, list(window), through, _CELLS, budget)


def _label(model: Model, destination: Destination, _: Words) -> str:
    return (
        attractor_clause(model, destination.attractor, _) if destination.attractor else _(_FAILURES[destination.kind])
    )


def _outcome(destination: Destination) -> Persistence | str:
    if destination.kind in _FAILURES:
        return destination.kind
    return Persistence(destination.survivors, destination.kind == "oscillation")


def _present(scene: Scene, style: Style, found: Basins) -> Answer:
    _, model = style.words, scene.model
    html = macros("analyses", _)
    labels = [_label(model, destination, _) for destination in found.destinations]
    labels = [
        f"{label} ({settings(destination.state, 3)})" if labels.count(label) > 1 and destination.state else label
        for label, destination in zip(labels, found.destinations, strict=True)
    ]
    colours = outcome_colours(style.palette, model.variables, map(_outcome, found.destinations))
    keys = [((colour,), label) for colour, label in zip(colours, labels, strict=True)]
    caveats = html.caveats(BASINS.name, found.complete, found.notes)
    tells_something = any(destination.kind != "unresolved" for destination in found.destinations)
    return Answer(
        overlays={GRAPH: basin_traces(style, found, colours) if tells_something else []},
        slots={"basin-key": macros("keys", _).shades(keys) + caveats},
    )


BASINS = Analysis("basins", Message("Basins"), _ask, _compute, _present, seconds=6)
