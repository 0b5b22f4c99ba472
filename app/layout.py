"""The page's skeleton: graphs, and slots that each frame fills."""

from typing import Any

from dash import dcc, html

_BLANK = {"xaxis": {"visible": False}, "yaxis": {"visible": False}, "paper_bgcolor": "#0000", "plot_bgcolor": "#0000"}


def _slot(name: str, **attributes: Any) -> html.Div:
    return html.Div(id=name, **attributes)


def _graph(name: str, *, double_click: Any = "reset") -> dcc.Graph:
    config: Any = {"displayModeBar": False, "showSendToCloud": False, "doubleClick": double_click, "showTips": False}
    return dcc.Graph(id=name, className="plot", figure={"data": [], "layout": _BLANK}, config=config, responsive=True)


def _card(name: str, *children: Any) -> html.Section:
    return html.Section(list(children), id=f"{name}-card", className="card")


def layout() -> html.Div:
    portrait = _graph("phase-portrait", double_click=False)
    cards = [
        _card("portrait", _slot("portrait-tools"), portrait, _slot("portrait-notes"), _slot("layers")),
        _card("series", _slot("series-tools"), _graph("time-series")),
        _card("spectrum", _slot("spectrum-tools"), _graph("eigenvalues")),
        _card("table", _slot("equilibria")),
    ]
    side = [_slot("setup"), _card("orbits", _slot("orbit-form"), _slot("orbit-list"))]
    main = [
        _slot("notices", role="alert"),
        html.Div([_slot("headline"), _slot("verdict")], id="hero"),
        html.Div(side, id="side"),
        html.Div(cards, id="stage"),
        _slot("announcer", role="status", className="unseen"),
    ]
    stores = [dcc.Store(id=name) for name in ("request", "frame")]
    return html.Div([html.Header(id="masthead"), html.Main(main), *stores], id="page")
