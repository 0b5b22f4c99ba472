"""Finds the cards, and says which of them a view shows."""

import importlib
import pkgutil

from app import cards
from app.page.card import Card
from app.state.fields import Field, choice
from app.state.view import View

_MODULES = (module.name for module in pkgutil.iter_modules(cards.__path__) if module.name != "catalogue")
_FOUND: list[Card] = [importlib.import_module(f"{cards.__name__}.{name}").CARD for name in _MODULES]
CARDS = {card.name: card for card in sorted(_FOUND, key=lambda card: card.position)}

_PRESENTED = CARDS["series"]


def tabs(view: View) -> list[Card]:
    """To be read from the back of a room, the series takes its turn with the others in one large card."""
    return [card for card in CARDS.values() if card.tabbed or (card is _PRESENTED and view.display.present)]


def open_tab(view: View) -> Card:
    offered = tabs(view)
    return next((card for card in offered if card.name == view.display.tab), None) or _claimed(view, offered)


def _claimed(view: View, offered: list[Card]) -> Card:
    return max(offered, key=lambda card: card.claim(view))


def in_view(view: View) -> list[Card]:
    offered, chosen = tabs(view), open_tab(view)
    shown = [card for card in CARDS.values() if card is chosen or card not in offered]
    return [CARDS.get(full, chosen)] if (full := filling(view)) else shown


def filling(view: View) -> str:
    """What fills the window: a card with a place of its own, "tab" for the workbench, or nothing."""
    full = view.display.full
    return "tab" if full and CARDS.get(full) in tabs(view) else full


def choose_tab(view: View, name: str) -> View:
    """The link names the tab only if it would not open anyway."""
    view = CARDS[choice(name, list(CARDS))].opened(view)
    return view.displayed(tab="" if _claimed(view, tabs(view)).name == name else name)


def _display_choice(attribute: str, known: list[str]) -> Field:
    return Field(
        lambda view, text: view.displayed(**{attribute: text and choice(text, known)}),
        lambda view: getattr(view.display, attribute),
    )


CARD_FIELDS = {key: field for card in CARDS.values() for key, field in card.fields.items()} | {
    "open-tab": _display_choice("tab", list(CARDS)),
    "full-window": _display_choice("full", [*(name for name, card in CARDS.items() if not card.tabbed), "tab"]),
}
