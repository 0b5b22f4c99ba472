"""The peer: a plain Dash page for each main model, at /MODEL/, with `solve_ivp` and `go.Figure`.

It draws the same three live plots and table as Ecophase, but for the arrows on orbits.
It writes no verdict and no link.
"""

import flask
import numpy as np
import plotly.graph_objects as go
from dash import Dash, Input, Output, dcc, html
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve

from benchmarks.plain_models import PLAIN_MODELS, TOLERANCES, flow

GRAPHS = ("phase-portrait", "time-series", "eigenvalues")
BARE = {"showlegend": False}


def equilibria(model, value):
    def rates(state):
        return model.rates(0, state, value)

    found = [np.array(point, dtype=float) for point in model.on_axes(value)]
    for guess in model.guesses:
        point, _, converged, _ = fsolve(rates, guess, full_output=True)
        if converged == 1 and (point > -1e-6).all() and not any(np.allclose(point, other) for other in found):
            found.append(point)
    slopes = [np.array([rates(p + d) - rates(p - d) for d in 1e-6 * np.eye(len(p))]).T / 2e-6 for p in found]
    return [(point, *np.linalg.eig(jacobian)) for point, jacobian in zip(found, slopes, strict=True)]


def separatrices(model, points, value):
    """Those that leave the axes."""

    def outside(t, state, value):
        return 2 * max(model.window) - state.max()

    outside.terminal = True
    for point, values, vectors in points:
        for eigenvalue, vector in zip(values.real, vectors.real.T, strict=True) if values.real.prod() < 0 else ():
            for start in (point + 1e-4 * vector, point - 1e-4 * vector):
                if (start > 1e-9).all():
                    span = (0, np.sign(eigenvalue) * model.until)
                    yield solve_ivp(model.rates, span, start, args=(value,), events=outside, **TOLERANCES).y


def axis(title, low, high, **parts):
    return {"title": title, "range": [low, high], **parts}


def marks(points):
    """How equilibria look: numbered, with a shape for their stability."""
    signs = [set(np.sign(values.real)) for _, values, _ in points]
    symbols = ["diamond-open" if len(sign) > 1 else "circle" if sign == {-1} else "circle-open" for sign in signs]
    text = [f"E{number + 1}" for number in range(len(points))]
    return {
        "mode": "markers+text",
        "marker": {"symbol": symbols, "size": 11},
        "text": text,
        "textposition": "top right",
    }


def plane(model, value, curves, points):
    width, height = model.window
    figure = go.Figure(layout={"xaxis": axis("prey", 0, width), "yaxis": axis("predator", 0, height), **BARE})
    tails = np.array(np.meshgrid(np.linspace(0.1, width, 15), np.linspace(0.2, height, 14))).reshape(2, -1)
    dx, dy = model.rates(0, tails, value)
    heading = 0.03 * np.exp(1j * np.arctan2(dy / height, dx / width))
    arrows = np.outer(heading, [0, 1, 0.72 + 0.16j, 1, 0.72 - 0.16j, np.nan])
    x, y = (tails[0, :, None] + width * arrows.real).ravel(), (tails[1, :, None] + height * arrows.imag).ravel()
    figure.add_scatter(x=x, y=y, mode="lines", line_color="lightgrey")
    x, y = np.linspace(0.001, width, 80), np.linspace(0.001, height, 80)
    for rate in model.rates(0, np.meshgrid(x, y), value):
        figure.add_contour(x=x, y=y, z=rate, contours={"start": 0, "end": 0, "coloring": "lines"}, showscale=False)
    for x, y in [*(separatrices(model, points, value) if model.solve is flow else ()), *curves]:
        figure.add_scatter(x=x, y=y, mode="lines")
    x, y = np.array(model.starts).T
    figure.add_scatter(x=x, y=y, mode="markers+text", marker_size=16, text=[str(n + 1) for n in range(len(x))])
    return figure.add_scatter(x=[p[0] for p, *_ in points], y=[p[1] for p, *_ in points], **marks(points))


def space(model, value, curves, points):
    x, y, z = np.array([point for point, *_ in points]).reshape(-1, 3).T
    lines = [go.Scatter3d(x=x, y=y, z=z, mode="lines") for x, y, z in curves]
    return go.Figure([*lines, go.Scatter3d(x=x, y=y, z=z, **marks(points))], BARE)


def series(model, orbits):
    """One strip for each variable."""
    count = len(model.window)
    layout = {"xaxis": axis("time", 0, model.until, anchor=f"y{count}"), **BARE}
    traces = []
    for row, top in enumerate(model.window, 1):
        layout[f"yaxis{row}"] = axis(f"species {row}", 0, top, domain=[1 - row / count, 1 - (row - 0.9) / count])
        traces += [go.Scatter(x=t, y=states[row - 1], mode="lines", yaxis=f"y{row}") for t, states in orbits]
    return go.Figure(traces, layout)


def spectrum(points):
    values = np.array([values for _, values, _ in points]).ravel()
    region = go.Scatter(x=[0, 0, -3, -3], y=[-1, 1, 1, -1], mode="lines", fill="toself")
    layout = {"xaxis": axis("Re λ", -3, 3), "yaxis": axis("Im λ", -1, 1), **BARE}
    return go.Figure([region, go.Scatter(x=values.real, y=values.imag, mode="markers")], layout)


def update(model, value):
    orbits = [model.solve(model, start, value) for start in model.starts]
    points = equilibria(model, value)
    portrait = (plane if len(model.window) == 2 else space)(model, value, [states for _, states in orbits], points)
    rows = [html.Tr([html.Td(f"{number:.5g}") for number in (*point, *values)]) for point, values, _ in points]
    return portrait, series(model, orbits), spectrum(points), html.Table(html.Tbody(rows))


def add_page(name, model):
    page = Dash(__name__, server=server, url_base_pathname=f"/{name}/")
    low, high, first = model.slider
    slider = dcc.Slider(low, high, 0.01, value=first, id="slider", updatemode="drag")
    graphs = html.Div([dcc.Graph(id=graph, style={"width": "33%"}) for graph in GRAPHS], style={"display": "flex"})
    page.layout = html.Div([html.Div(slider, **{"data-parameter": "slider"}), graphs, html.Div(id="equilibria")])
    outputs = [*(Output(graph, "figure") for graph in GRAPHS), Output("equilibria", "children")]
    page.callback(*outputs, Input("slider", "value"))(lambda value: update(model, value))


server = flask.Flask(__name__)
server.add_url_rule("/", "ready", lambda: "")
for name, model in PLAIN_MODELS.items():
    add_page(name, model)
