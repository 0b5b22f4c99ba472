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


def _analysed(analysis: str, *children: Any, **attributes: Any) -> html.Div:
    """assets/js/analyses.js says on this element how far its analysis is."""
    marks: Any = {"data-analysis": analysis}
    return html.Div(list(children), **marks, **attributes)


def _result(analysis: str, slot: str) -> html.Div:
    """A slot that is empty unless its analysis is current."""
    marks: Any = {"data-result": analysis}
    return _slot(slot, **marks)


def _parameter_plot(analysis: str, graph: str) -> html.Div:
    marks = [html.Div(className=name) for name in ("cursor across", "cursor up", "traveller")]
    return _analysed(
        analysis, _graph(graph, double_click=False), *marks, _slot(f"{analysis}-status"), className="sweep"
    )


def layout() -> html.Div:
    keys = {"basins": "basin-key", "cycles": "cycle-key", "attractors": "attractor-key"}
    findings = html.Div([_analysed(name, _result(name, slot)) for name, slot in keys.items()], id="findings")
    portrait = _graph("phase-portrait", double_click=False)
    cards = [
        _card("portrait", _slot("portrait-tools"), portrait, _slot("portrait-notes"), findings, _slot("layers")),
        _card("series", _slot("series-tools"), _graph("time-series")),
        _card(
            "diagram",
            _slot("diagram-tools"),
            _parameter_plot("diagram", "bifurcation-diagram"),
            _analysed("tipping", _result("tipping", "tipping-notes")),
            _result("diagram", "diagram-notes"),
        ),
        _card("table", _slot("equilibria")),
        _card("spectrum", _slot("spectrum-tools"), _graph("eigenvalues")),
        _card("work", _slot("work-tools"), _analysed("work", _result("work", "work"))),
        _card(
            "regimes", _slot("regime-tools"), _parameter_plot("regimes", "regime-map"), _result("regimes", "regime-key")
        ),
    ]
    side = [_slot("pane"), _slot("setup"), _card("orbits", _slot("orbit-form"), _slot("orbit-list"))]
    main = [
        _slot("notices", role="alert"),
        html.Div([_slot("headline"), _slot("verdict")], id="hero"),
        html.Div(side, id="side"),
        html.Div(cards, id="stage"),
        _slot("announcer", role="status", className="unseen"),
        _slot("standby"),
    ]
    stores = [dcc.Store(id=name) for name in ("request", "frame")]
    return html.Div([html.Header(id="masthead"), html.Main(main), *stores], id="page")
