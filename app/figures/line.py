"""The portrait of one variable: a phase line under the rate, or a map's cobweb."""

import numpy as np

from app.figures.axes import framed
from app.figures.canvas import Canvas
from app.figures.marks import equilibrium_trace, orbit_traces, start_trace
from app.figures.plane import GRAPH
from app.figures.style import Json, Style
from app.page.scene import Scene
from app.state.view import Span
from app.text.names import axis_title
from dynamics.analysis.defaults.framing import padded
from dynamics.kernels.arrays import Floats
from dynamics.language.symbols import symbol

_COBWEB_STEPS = 200
_CHEVRON = np.array([-0.5 + 0.8j, 0.5, -0.5 - 0.8j])


def line_portrait(scene: Scene, style: Style) -> Json:
    model, name, cobweb = scene.model, scene.model.variables[0], scene.model.kind.discrete
    low, high = scene.window[name]
    x = np.linspace(max(low, 0) if model.system.populations else low, high, 600)
    rate = model.program(model.system.rates).evaluate_many(x[None, :])[0]
    height = framed((low, high)) if cobweb else scene.steady("rate", lambda: _rate_span(rate))
    canvas = Canvas([framed((low, high)), height], style.plot_area(GRAPH))

    def on_line(states: Floats) -> Floats:
        return np.array([states[0], states[0] if cobweb else np.zeros_like(states[0])])

    label = _rate_label(scene)
    traces = [canvas.curve(on_line(np.array([canvas.spans[0]])), line=style.line(style.palette.muted, 1))]
    graph_line = style.line(style.palette.nullclines[0], 2.6)
    traces.append(canvas.curve(np.array([x, _broken_at_poles(rate, height)]), line=graph_line, name=label))
    shapes = [_arrows(scene, style, canvas)] if scene.shows("field") else []
    if scene.shows("orbits"):
        traces += orbit_traces(scene, style, canvas, _web if cobweb else on_line, dotted=False)
        traces.append(start_trace(scene, style, on_line))
    if scene.shows("equilibria"):
        traces.append(equilibrium_trace(scene, style, on_line))
    layout = style.layout(
        xaxis=style.axis(axis_title(model, name, style.words), canvas.spans[0]),
        yaxis=style.axis(label, height, fixedrange=True),
        yaxis2={"overlaying": "y", "range": [0, 1], "visible": False, "fixedrange": True},  # For the basins.
        shapes=shapes,
        uirevision=repr(canvas.spans),
    )
    return {"data": traces, "layout": layout}


def _rate_label(scene: Scene) -> str:
    model, name = scene.model, symbol(scene.model.variables[0])
    if model.kind.discrete:
        label = f"{name}(t+1)"
    else:
        label = f"D^{symbol(model.system.order)} {name}" if model.system.order else f"d{name}/dt"
    return label if model.system.autonomous else f"{label}, t = 0"


def _rate_span(rate: Floats) -> Span:
    """Neither a pole nor a steep fall past the last equilibrium may flatten the rest."""
    finite = rate[np.isfinite(rate)]
    low, high = np.percentile(finite, (2, 98)) if len(finite) else (0.0, 0.0)
    low, high = min(float(low), 0.0), max(float(high), 0.0)
    if low < 0 < high:
        low, high = max(low, -3 * high), min(high, -3 * low) if high > -30 * low else high
    room = 0.12 * (high - low) or 1.0
    return padded(low - room, high + room, populations=False)


def _broken_at_poles(rate: Floats, height: Span) -> Floats:
    rate = np.where(np.isfinite(rate), rate, np.nan)
    side = (rate > height[1]).astype(int) - (rate < height[0])
    rate[1:][side[1:] * side[:-1] < 0] = np.nan
    return rate


def _web(states: Floats) -> Floats:
    doubled = np.repeat(states[0, : _COBWEB_STEPS + 1], 2)
    return np.array([doubled[:-1], doubled[1:]])


def _arrows(scene: Scene, style: Style, canvas: Canvas) -> Json:
    model = scene.model
    across = np.arange(30, canvas.pixels[0], 42 * style.scale)
    x = canvas.to_data(np.array([across, across]))[:1]
    heading = np.sign(np.nan_to_num(model.program(model.system.rates).evaluate_many(x)[0]))
    centres = across + 1j * canvas.to_pixels(np.zeros((2, 1)))[1]
    line = {"color": style.palette.ink, "width": 1.6 * style.scale}
    return canvas.glyphs(centres, heading * complex(7 * style.scale), _CHEVRON, line=line, layer="below", name="field")
