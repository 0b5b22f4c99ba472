"""The page's skeleton: graphs, and slots that each frame fills."""

from typing import Any

from dash import dcc, html

from app.cards.catalogue import CARDS
from app.page.card import Box, Card, Graph

_BLANK = {"xaxis": {"visible": False}, "yaxis": {"visible": False}, "paper_bgcolor": "#0000", "plot_bgcolor": "#0000"}


def _component(part: Box | Graph) -> Any:
    if isinstance(part, Graph):
        config: Any = {"displayModeBar": False, "showSendToCloud": False, "showTips": False}
        config["doubleClick"] = False if part.clickable else "reset"
        figure = {"data": [], "layout": _BLANK}
        return dcc.Graph(id=part.id, className="plot", figure=figure, config=config, responsive=True)
    attributes: Any = {**part.attributes, **({"id": part.id} if part.id else {})}
    return html.Div([_component(child) for child in part.children] or None, **attributes)


def _has_graph(part: Box | Graph) -> bool:
    return isinstance(part, Graph) or any(map(_has_graph, part.children))


def _card(card: Card) -> Box:
    classes = ["card", *["tabbed"] * card.tabbed, "plotted" if any(map(_has_graph, card.body)) else "written"]
    return Box(f"{card.name}-card", card.body, {"className": " ".join(classes), "data-card": card.name})


def layout() -> html.Div:
    fixed, tabbed = ([_card(card) for card in CARDS.values() if card.tabbed is wanted] for wanted in (False, True))
    orbits = Box("orbits-card", (Box("orbit-form"), Box("orbit-list")), {"className": "card"})
    main = (
        Box("notices", attributes={"role": "alert"}),
        Box("hero", (Box("headline"), Box("verdict"))),
        Box("side", (Box("pane"), Box("setup"), orbits)),
        Box("stage", (*fixed, Box("tabs"), *tabbed)),
        Box("time-bar"),
        Box("announcer", attributes={"role": "status", "className": "unseen"}),
        Box("standby"),
    )
    stores = [dcc.Store(id=name) for name in ("request", "frame")]
    return html.Div([html.Header(id="masthead"), html.Main([*map(_component, main)]), *stores], id="page")
