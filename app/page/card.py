"""What a card declares: its place, its content, its keys in the link, and its part in the report."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from app.analyses.analysis import Analysis
from app.figures.style import Json, Style
from app.page.markup import macros, rendered
from app.page.scene import Scene
from app.state.fields import Field
from app.state.view import View
from app.text.translation import Words
from dynamics.messages import Message


class Box(NamedTuple):
    """An element of the page's skeleton. An empty one with an id is a slot, which frames or results fill."""

    id: str = ""
    children: tuple["Box | Graph", ...] = ()
    attributes: Mapping[str, str] = {}


class Graph(NamedTuple):
    id: str
    clickable: bool = False
    """Whether a click means something, so that a double click must not reset the zoom."""


def analysed(analysis: Analysis[Any], *children: Box | Graph, style: str = "") -> Box:
    """assets/js/analyses.js says on this element how far its analysis is."""
    return Box("", children, {"data-analysis": analysis.name, "className": style})


def result(analysis: Analysis[Any], slot: str) -> Box:
    """A slot that is empty unless its analysis is current."""
    return Box(slot, (), {"data-result": analysis.name})


def parameter_plot(analysis: Analysis[Any], graph: str) -> Box:
    """A graph with parameters on its axes, which fades while its result is for other values."""
    marks = (Box(attributes={"className": name}) for name in ("cursor across", "cursor up", "traveller"))
    return analysed(
        analysis, Graph(graph, clickable=True), *marks, Box(attributes={"className": "stale-note"}), style="sweep"
    )


@dataclass(frozen=True, eq=False)
class Card:
    """Its template has the macros `tools(view)`, for its heading and controls, and `report(context, found)`."""

    name: str
    """Of its module and its template, of its tab in a link, and in a lesson's `show`."""
    title: Message
    position: int
    """Cards are in this order on the page and in the report."""
    body: tuple[Box | Graph, ...]
    """It must have the slot NAME-tools."""
    tabbed: bool = True
    """Whether it shares the workbench with others."""
    panels: Callable[[Scene, Words], Mapping[str, str]] = lambda scene, _: {}
    """HTML by slot that follows the slider."""
    figures: Mapping[str, Callable[[Scene, Style], Json]] = field(default_factory=dict)
    """The figures that follow the slider, by graph."""
    analyses: tuple[Analysis[Any], ...] = ()
    """The slow analyses that run while the card is in view."""
    background: tuple[Analysis[Any], ...] = ()
    """Those that run in any case, because other parts of the page show them too."""
    fields: Mapping[str, Field] = field(default_factory=dict)
    """Its keys in the link, which are also the names of its edits. A new key must contain a hyphen."""
    claim: Callable[[View], int] = lambda view: 0
    """How strongly a link that names no tab asks for this one."""
    opened: Callable[[View], View] = lambda view: view
    """What else changes when its tab is chosen."""

    def template(self, _: Words) -> Any:
        return macros(f"cards/{self.name}", _)

    def render(self, _: Words, macro: str, *arguments: Hashable) -> str:
        return rendered(_, f"cards/{self.name}", macro, *arguments)
