"""The peer: a plain Dash page for each main model, at /MODEL/, with `solve_ivp` and `go.Figure`.

It draws Ecophase's three live plots and its table, without arrowheads, labels or a verdict.
"""

import flask
import numpy as np
import plotly.graph_objects as go
from dash import Dash, Input, Output, dcc, html
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve

from benchmarks.plain_models import PLAIN_MODELS, TOLERANCES, flow

GRAPHS = ("phase-portrait", "time-series", "eigenvalues")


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
    """Of the saddles off the axes."""

    def outside(t, state, value):
        return 2 * max(model.window) - state.max()

    outside.terminal = True
    for point, values, vectors in points:
        if values.real.prod() < 0 and point.all():
            for eigenvalue, vector in zip(values.real, vectors.real.T, strict=True):
                for side in (1e-4, -1e-4):
                    span, start = (0, np.sign(eigenvalue) * model.until), point + side * vector
                    yield solve_ivp(model.rates, span, start, args=(value,), events=outside, **TOLERANCES).y


def plane(model, value, curves, points):
    width, height = model.window
    figure = go.Figure(layout={"xaxis_range": [0, width], "yaxis_range": [0, height], "showlegend": False})
    tails = np.array(np.meshgrid(np.linspace(0.1, width, 15), np.linspace(0.2, height, 14))).reshape(2, -1)
    size = np.array([[width], [height]])
    heading = model.rates(0, tails, value) / size
    tips = tails + 0.03 * size * heading / np.hypot(*heading)
    x, y = np.stack([tails, tips, np.full_like(tails, np.nan)], axis=-1).reshape(2, -1)
    figure.add_scatter(x=x, y=y, mode="lines", line_color="lightgrey")
    x, y = np.linspace(0.001, width, 80), np.linspace(0.001, height, 80)
    for rate in model.rates(0, np.meshgrid(x, y), value):
        figure.add_contour(x=x, y=y, z=rate, contours={"start": 0, "end": 0, "coloring": "lines"}, showscale=False)
    for x, y in [*(separatrices(model, points, value) if model.solve is flow else ()), *curves]:
        figure.add_scatter(x=x, y=y, mode="lines")
    return figure.add_scatter(x=[p[0] for p, *_ in points], y=[p[1] for p, *_ in points], mode="markers")


def space(model, value, curves, points):
    marks = np.array([point for point, *_ in points]).reshape(-1, 3).T
    parts = [(curve, "lines") for curve in curves] + [(marks, "markers")]
    return go.Figure([go.Scatter3d(x=x, y=y, z=z, mode=mode) for (x, y, z), mode in parts])


def update(model, value):
    orbits = [model.solve(model, start, value) for start in model.starts]
    points = equilibria(model, value)
    portrait = (plane if len(model.window) == 2 else space)(model, value, [states for _, states in orbits], points)
    series = go.Figure([go.Scatter(x=t, y=row, mode="lines") for t, states in orbits for row in states])
    spectrum = go.Figure([go.Scatter(x=values.real, y=values.imag, mode="markers") for _, values, _ in points])
    rows = [html.Tr([html.Td(f"{number:.5g}") for number in (*point, *values)]) for point, values, _ in points]
    return portrait, series, spectrum, html.Table(html.Tbody(rows))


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
