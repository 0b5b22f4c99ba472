"""The time series: one strip for each variable, since their scales may differ by orders, or all in one."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from app.figures.axes import SERIES_JOINT, SERIES_LOG, framed, logarithmic_span
from app.figures.canvas import Canvas, joined
from app.figures.marks import markers
from app.figures.style import GHOST_DASHES, Json, Style, plain
from app.page.scene import Scene
from app.state.view import Span
from app.text.names import axis_title, pin_label
from dynamics.analysis.defaults.framing import round_up
from dynamics.language.symbols import symbol
from dynamics.orbit import Orbit

_GAP = 12  # Pixels between strips.
_KEY = 18  # Pixels for a row of the key.
_MOST_POINTS = 6000
_SPECIES_DASHES = ("solid", "7px,3px", "2px,3px", "9px,3px,2px,3px", "14px,5px", "2px,7px")
_CORNER: Json = {
    "x": 1,
    "y": 1,
    "xanchor": "right",
    "yanchor": "bottom",
    "orientation": "h",
    "bgcolor": "rgba(0,0,0,0)",
}
_CORNER |= {"itemclick": False, "itemdoubleclick": False}


def time_series(scene: Scene, style: Style) -> Json:
    return series_of(scene, style, scene.orbits, scene.ghosts, (0, scene.view.until))


def series_of(
    scene: Scene, style: Style, orbits: Sequence[Orbit], ghosts: Sequence[Sequence[Orbit]], span: Span
) -> Json:
    model, view, _ = scene.model, scene.view, style.words
    if not (orbits or any(ghosts)):
        return style.notice(_("Start an orbit to see it here."))
    rows = list(range(len(model.variables)))
    joint = bool(view.option(SERIES_JOINT)) and len(rows) > 1
    strips = [rows] if joint else [[row] for row in rows]
    width, height = style.plot_area("time-series")
    key_room = round(_KEY * style.scale) * (math.ceil(len(ghosts) / 2) + math.ceil(len(rows) / 3) * joint)
    strip = max((height - key_room - _GAP * (len(strips) - 1)) / len(strips), 10)
    total = strip * len(strips) + _GAP * (len(strips) - 1)
    most = _MOST_POINTS // (len(rows) * max(len(orbits), 2))
    stepped = model.kind.discrete and span[1] - span[0] <= 100
    time_axis = style.axis(_("step t") if model.kind.discrete else _("time t"), span, anchor=_axis(len(strips) - 1))
    layout = style.layout(
        xaxis=time_axis, uirevision=repr((view.origin.about.id, view.scenario.id, span, view.options))
    )
    titles = [axis_title(model, name, _) for name in model.variables]
    short = max(map(len, titles)) * 7.5 * style.scale >= strip + _GAP
    traces = []
    for place, shown in enumerate(strips):
        axis, top = _axis(place), 1 - place * (strip + _GAP) / total
        # Finer than the screen, so that one can zoom in on time.
        canvas = _canvas(scene, orbits, shown, span, (4 * width, 1.5 * strip))
        title = ", ".join(symbol(model.variables[row]) for row in shown) if joint or short else titles[place]
        ticks = _decades if canvas.logs is not None else _ticks
        layout[f"yaxis{axis[1:]}"] = style.axis(
            title,
            canvas.ranges[1],
            type=canvas.axis_type(1),
            domain=[max(top - strip / total, 0), top],
            tickvals=ticks(canvas.ranges[1], strip / style.scale),
        )
        for pin, pinned, dash in zip(view.pins, ghosts, GHOST_DASHES, strict=False):
            if pinned:
                points = joined([np.array([orbit.t, orbit.states[row]]) for orbit in pinned for row in shown])
                line, label = style.line(style.palette.muted, 1.4, dash), plain(pin_label(pin.model, model, _))
                ghost = canvas.curve(points, most, line=line, opacity=0.75, yaxis=axis, name=label)
                traces.append(ghost | {"showlegend": place == 0})
        for row, (index, orbit) in product(shown, enumerate(orbits)):
            # In one strip the colour still tells the orbit, and the dashes tell the species.
            dash = _SPECIES_DASHES[row % len(_SPECIES_DASHES)] if joint else "solid"
            line = style.line(style.orbit_colour(index), 1.1 if model.kind.discrete else 2, dash)
            points, keyed = np.array([orbit.t, orbit.states[row]]), joint and index == 0
            label = plain(titles[row]) if keyed else f"{plain(symbol(model.variables[row]))}, {index + 1}"
            dots = {"mode": "lines+markers", "marker": {"size": 4.5 * style.scale}}
            trace = markers(points, **dots) if stepped else canvas.curve(points, most)
            traces.append(
                trace | {"line": line, "yaxis": axis, "name": label, "hoverinfo": "x+y+name", "showlegend": keyed}
            )
    if key_room:
        layout["margin"]["t"] += key_room
        layout |= {"showlegend": True, "legend": _CORNER | {"font": {"size": 11 * style.scale}}}
    return {"data": traces, "layout": layout}


def _canvas(scene: Scene, orbits: Sequence[Orbit], rows: list[int], span: Span, pixels: tuple[float, float]) -> Canvas:
    lows, highs = zip(*(scene.series_window[scene.model.variables[row]] for row in rows), strict=True)
    values = min(lows), max(highs)
    if not (scene.view.option(SERIES_LOG) and scene.model.system.populations):
        return Canvas([span, framed(values)], pixels)
    shown = [orbit.states[row] for orbit in orbits for row in rows]
    values = scene.steady(f"log-series.{rows[0]}", lambda: logarithmic_span((0.0, values[1]), shown))
    return Canvas([span, values], pixels, np.array([False, True]))


def _decades(exponents: Span, pixels: float) -> list[float]:
    low, high = exponents
    step = math.ceil((high - low) / max(pixels / 26, 2))
    return [10.0**power for power in range(math.floor(high - 0.06 * (high - low)), math.ceil(low) - 1, -step)]


def _axis(row: int) -> str:
    return f"y{row + 1}" if row else "y"


def _ticks(span: Span, pixels: float) -> list[float]:
    """Two or more, however low the strip, and none so high that it meets the strip above."""
    low, high = span
    step = round_up((high - low) / min(max(pixels / 24, 2), 4) * 0.5, (1, 2, 2.5, 5, 10))
    if step / (high - low) * pixels < 17:
        step *= 2
    return [count * step for count in range(math.ceil(low / step), math.floor((high - 0.06 * (high - low)) / step) + 1)]
