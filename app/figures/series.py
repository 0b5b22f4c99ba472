"""The time series: one strip per variable, since their scales may differ by orders."""

import math

import numpy as np

from app.figures.canvas import Canvas, joined
from app.figures.marks import framed, markers
from app.figures.style import GHOST_DASHES, Json, Style, plain
from app.page.scene import Scene
from app.state.view import Span
from app.text.names import axis_title, pin_label
from dynamics.analysis.defaults.framing import round_up
from dynamics.language.symbols import symbol

_GAP = 12  # Pixels between strips.
_KEY = 18  # Pixels for a row of the pins' key.
_MOST_POINTS = 6000


def time_series(scene: Scene, style: Style) -> Json:
    model, view, _ = scene.model, scene.view, style.words
    count = len(model.variables)
    width, height = style.plot_area("time-series")
    key_room = round(_KEY * style.scale) * math.ceil(len(view.pins) / 2)
    strip = max((height - key_room - _GAP * (count - 1)) / count, 10)
    total = strip * count + _GAP * (count - 1)
    most = _MOST_POINTS // (count * max(len(scene.orbits), 2))
    stepped = (
        {"mode": "lines+markers", "marker": {"size": 4.5 * style.scale}}
        if model.kind.discrete and view.until <= 100
        else {}
    )
    time_axis = style.axis(
        _("step t") if model.kind.discrete else _("time t"), (0, view.until), anchor=_axis(count - 1)
    )
    layout = style.layout(xaxis=time_axis, uirevision=repr((view.origin.about.id, view.scenario.id, view.until)))
    titles = [axis_title(model, name, _) for name in model.variables]
    if max(map(len, titles)) * 7.5 * style.scale >= strip + _GAP:
        titles = [symbol(name) for name in model.variables]
    traces = []
    for row, (name, title) in enumerate(zip(model.variables, titles, strict=True)):
        span, axis = framed(scene.series_window[name]), _axis(row)
        # Finer than the screen, so that one can zoom in on time.
        canvas = Canvas([(0, view.until), span], (4 * width, 1.5 * strip))
        top = 1 - row * (strip + _GAP) / total
        domain = [max(top - strip / total, 0), top]
        layout[f"yaxis{axis[1:]}"] = style.axis(title, span, domain=domain, tickvals=_ticks(span, strip / style.scale))
        for pin, orbits, dash in zip(view.pins, scene.ghosts, GHOST_DASHES, strict=False):
            if orbits:
                points = joined([np.array([orbit.t, orbit.states[row]]) for orbit in orbits])
                line, label = style.line(style.palette.muted, 1.4, dash), plain(pin_label(pin.model, model, _))
                ghost = canvas.curve(points, most, line=line, opacity=0.75, yaxis=axis, name=label)
                traces.append(ghost | {"showlegend": row == 0})
        for index, orbit in enumerate(scene.orbits):
            line = style.line(style.orbit_colour(index), 1.1 if model.kind.discrete else 2)
            points, label = np.array([orbit.t, orbit.states[row]]), f"{plain(symbol(name))}, {index + 1}"
            trace = markers(points, **stepped) if stepped else canvas.curve(points, most)
            traces.append(
                trace | {"line": line, "yaxis": axis, "name": label, "hoverinfo": "x+y+name", "showlegend": False}
            )
    if not traces:
        return style.notice(_("Start an orbit to see it here."))
    if view.pins:
        corner = {
            "x": 1,
            "y": 1,
            "xanchor": "right",
            "yanchor": "bottom",
            "orientation": "h",
            "bgcolor": "rgba(0,0,0,0)",
        }
        layout["margin"]["t"] += key_room
        layout |= {"showlegend": True, "legend": corner | {"font": {"size": 11 * style.scale}, "itemclick": False}}
    return {"data": traces, "layout": layout}


def _axis(row: int) -> str:
    return f"y{row + 1}" if row else "y"


def _ticks(span: Span, pixels: float) -> list[float]:
    """Two or more, however low the strip, and none so high that it meets the strip above."""
    low, high = span
    step = round_up((high - low) / min(max(pixels / 24, 2), 4) * 0.5, (1, 2, 2.5, 5, 10))
    if step / (high - low) * pixels < 17:
        step *= 2
    return [count * step for count in range(math.ceil(low / step), math.floor((high - 0.06 * (high - low)) / step) + 1)]
