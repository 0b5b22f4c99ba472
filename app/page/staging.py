"""How a link becomes a page. This is the plain way; a lesson plugs in with a subclass."""

from collections.abc import Collection, Mapping
from typing import Any

from app.analyses.analysis import Analysis
from app.cards.catalogue import CARDS, filling, in_view, open_tab
from app.page.card import Card
from app.page.scene import Scene
from app.state.edits import Boxes, apply_edit
from app.state.links import Problem, read_link
from app.state.view import Span, View
from app.text.translation import Words


class Staging:
    def read_link(self, link: str) -> tuple[View, list[Problem]]:
        return read_link(link)

    def for_a_newcomer(self, link: str) -> str:
        """The link without what only this user's browser can tell whether to show."""
        return link

    def apply_edit(self, view: View, control: str, value: str | Boxes) -> View:
        return apply_edit(view, control, value)

    def scene(self, view: View, held: Mapping[str, Span]) -> Scene:
        return Scene(view, held)

    def cards(self, scene: Scene) -> list[Card]:
        """Those in view. Only their figures and slow analyses are computed."""
        return in_view(scene.view)

    def analyses(self, scene: Scene, cards: Collection[Card]) -> list[Analysis[Any]]:
        """In the order in which the page asks for them."""
        background = [analysis for card in CARDS.values() for analysis in card.background]
        return background + [analysis for card in cards for analysis in card.analyses]

    def panels(self, scene: Scene, panels: dict[str, str], _: Words) -> dict[str, str]:
        """A chance to replace any slot's HTML."""
        return panels

    def marks(self, scene: Scene) -> dict[str, str | None]:
        """Attributes of the page's root, for the style sheets. None removes one."""
        display = scene.view.display
        return {
            "data-time": scene.model.kind.name,
            "data-pane": display.pane or None,
            "data-present": "" if display.present else None,
            "data-embed": "" if display.embed else None,
            "data-tab": open_tab(scene.view).name,
            "data-full": filling(scene.view) or None,
        }
