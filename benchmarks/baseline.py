"""The peer: the fear model as a plain Dash page, with `solve_ivp` and `go.Figure`. It draws what Ecophase draws."""

import numpy as np
import plotly.graph_objects as go
from dash import Dash, Input, Output, dcc, html
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve

R1, R2, B, A1, A2, M, K = 2, 0.34, 0.5, 0.05, 0.2, 0.04, 1.5
STARTS, UNTIL, WIDTH, HEIGHT = [(2, 1), (0.15, 8.5)], 40, 4.5, 10
GRAPHS = ("phase-portrait", "time-series", "eigenvalues")
TOLERANCES = {"rtol": 1e-7, "atol": 1e-10}


def rates(t, state, f):
    x, y = state
    return np.array([(R1 / (1 + f * y) - B * x - A1 * y / (x + M)) * x, (R2 - A2 * y / (x + K)) * y])


def equilibria(f):
    found = [np.array(point) for point in ((0.0, 0.0), (R1 / B, 0.0), (0.0, R2 * K / A2))]
    for guess in ((0.03, 2.6), (0.3, 3.1), (1, 4), (3.5, 8.5)):
        point, _, converged, _ = fsolve(lambda state: rates(0, state, f), guess, full_output=True)
        if converged == 1 and (point > 1e-6).all() and not any(np.allclose(point, other) for other in found):
            found.append(point)
    slopes = [np.array([rates(0, p + d, f) - rates(0, p - d, f) for d in 1e-6 * np.eye(2)]).T / 2e-6 for p in found]
    return [(point, *np.linalg.eig(jacobian)) for point, jacobian in zip(found, slopes, strict=True)]


def separatrices(points, f):
    def outside(t, state, f):
        return 2 * HEIGHT - state.max()

    outside.terminal = True
    for point, values, vectors in points:
        if values.real.prod() < 0 and point.all():
            for value, vector in zip(values.real, vectors.real.T, strict=True):
                for side in (1e-4, -1e-4):
                    span = (0, np.sign(value) * UNTIL)
                    yield solve_ivp(rates, span, point + side * vector, args=(f,), events=outside, **TOLERANCES).y


def portrait(f, orbits, points):
    figure = go.Figure(layout={"xaxis_range": [0, WIDTH], "yaxis_range": [0, HEIGHT], "showlegend": False})
    tails = np.array(np.meshgrid(np.linspace(0.1, WIDTH, 15), np.linspace(0.2, HEIGHT, 14))).reshape(2, -1)
    size = np.array([[WIDTH], [HEIGHT]])
    heading = rates(0, tails, f) / size
    tips = tails + 0.03 * size * heading / np.hypot(*heading)
    x, y = np.stack([tails, tips, np.full_like(tails, np.nan)], axis=-1).reshape(2, -1)
    figure.add_scatter(x=x, y=y, mode="lines", line_color="lightgrey")
    x, y = np.linspace(0.001, WIDTH, 80), np.linspace(0.001, HEIGHT, 80)
    for rate in rates(0, np.meshgrid(x, y), f):
        figure.add_contour(x=x, y=y, z=rate, contours={"start": 0, "end": 0, "coloring": "lines"}, showscale=False)
    for x, y in [*separatrices(points, f), *(orbit.y for orbit in orbits)]:
        figure.add_scatter(x=x, y=y, mode="lines")
    return figure.add_scatter(x=[p[0] for p, *_ in points], y=[p[1] for p, *_ in points], mode="markers")


app = Dash(__name__)
server = app.server
app.layout = html.Div(
    [
        html.Div(dcc.Slider(0, 1, 0.01, value=0.1, id="f", updatemode="drag"), **{"data-parameter": "f"}),
        html.Div([dcc.Graph(id=name, style={"width": "33%"}) for name in GRAPHS], style={"display": "flex"}),
        html.Div(id="equilibria"),
    ]
)


@app.callback(*(Output(name, "figure") for name in GRAPHS), Output("equilibria", "children"), Input("f", "value"))
def update(f):
    times = np.linspace(0, UNTIL, 400)
    orbits = [solve_ivp(rates, (0, UNTIL), start, t_eval=times, args=(f,), **TOLERANCES) for start in STARTS]
    points = equilibria(f)
    series = go.Figure([go.Scatter(x=orbit.t, y=row, mode="lines") for orbit in orbits for row in orbit.y])
    spectrum = go.Figure([go.Scatter(x=values.real, y=values.imag, mode="markers") for _, values, _ in points])
    rows = [html.Tr([html.Td(f"{number:.5g}") for number in (*point, *values)]) for point, values, _ in points]
    return portrait(f, orbits, points), series, spectrum, html.Table(html.Tbody(rows))
