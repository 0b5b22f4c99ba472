"""The bifurcation diagram: stable solid, unstable dashed, cycles as envelopes, and a map's orbits as dots."""

from collections.abc import Sequence

import numpy as np

from app.figures.axes import framed
from app.figures.callouts import Callout, callouts
from app.figures.canvas import Canvas, joined
from app.figures.marks import markers
from app.figures.style import Json, Style, plain, translucent
from app.page.scene import Scene
from app.state.view import Span
from app.text.names import axis_title, parameter_title
from app.text.numerals import short
from app.text.thresholds import Label
from dynamics.analysis.bifurcations import Diagram
from dynamics.analysis.defaults.framing import padded
from dynamics.analysis.map_attractors import OrbitDiagram
from dynamics.analysis.ramps import Ramp
from dynamics.kernels.arrays import Floats

GRAPH = "bifurcation-diagram"
_PIXELS = (1400, 800)  # Finer than the card, so that one can zoom in.
_ABOVE_STRIP = 0.26  # Where the diagram begins, if the Lyapunov exponents lie under it.
_DASHES = {"unstable": "6px,5px", "non-hyperbolic": "2px,4px", "stable": "solid"}
_RUNAWAY = 4  # A branch this many times beyond the usual values leaves the picture.


def diagram_figure(
    scene: Scene, style: Style, diagram: Diagram, orbits: OrbitDiagram | None, labels: Sequence[Label]
) -> Json:
    _, model, name = style.words, scene.model, diagram.parameter
    row = model.variables.index(scene.view.measure)
    canvas = Canvas([scene.view.slider_range(name), framed(_height(scene, diagram, orbits, row))], _PIXELS)
    traces = [_orbit_dots(style, canvas, orbits, row)] if orbits else []
    traces += _envelopes(style, canvas, diagram, row) + _branches(scene, style, canvas, diagram, row)
    labels = sorted((each for each in labels if each.threshold.point), key=lambda each: not each.threshold.matters)
    traces.append(_points(scene, style, labels))
    width, height = style.least_area(GRAPH)
    room = Canvas(canvas.spans, (width, height * (1 - _ABOVE_STRIP if orbits else 1)))
    wanted = [Callout(_place(scene, label), [label.says, label.name]) for label in labels]
    layout = style.layout(
        xaxis=style.axis(parameter_title(model, name, _), canvas.spans[0]),
        yaxis=style.axis(axis_title(model, scene.view.measure, _), canvas.spans[1]),
        annotations=callouts(style, room, wanted, np.empty((2, 0)), _inked(diagram, orbits, row)),
        meta={"parameters": [name]},
        uirevision=repr((name, canvas.spans)),
    )
    if orbits:
        _add_exponents(style, traces, layout, orbits)
    elif not diagram.branches:
        layout["annotations"] = style.notice(_("No equilibrium was found in this range."))["layout"]["annotations"]
    return {"data": traces, "layout": layout}


def _height(scene: Scene, diagram: Diagram, orbits: OrbitDiagram | None, row: int) -> Span:
    curves = [branch.states[row] for branch in diagram.branches]
    curves += [side[row] for branch in diagram.cycle_branches for side in (branch.minima, branch.maxima)]
    curves += [orbits.points[row].ravel()] if orbits else []
    window = scene.view.scenario.window[scene.view.measure]
    values = np.concatenate([*curves, [0.0] if curves else window])
    values = values[np.isfinite(values)]
    marked = [point.state[scene.view.measure] for point in diagram.points]
    reach = _RUNAWAY * max(*map(abs, [*window, *marked]), float(np.median(np.abs(values))))
    low, high = max(float(values.min()), -reach), min(float(values.max()), reach)
    return padded(low, high + 0.08 * (high - low), scene.model.system.populations)  # Room for the labels.


def _dash_key(stability: str) -> str:
    return stability if stability in _DASHES else "unstable" if stability == "saddle" else "non-hyperbolic"


def _branches(scene: Scene, style: Style, canvas: Canvas, diagram: Diagram, row: int) -> list[Json]:
    """In colour where every species is present. Stable ones last, since branches may cover each other."""
    _ = style.words
    groups: dict[tuple[str, bool], list[list[Floats]]] = {}
    for branch in diagram.branches:
        present = not scene.model.system.populations or bool(branch.states.any(axis=1).all())
        groups.setdefault((_dash_key(branch.stability), present), []).append([branch.values, branch.states[row]])
    names = {"stable": _("stable"), "unstable": _("unstable"), "non-hyperbolic": _("non-hyperbolic")}
    return [
        canvas.curve(
            joined([np.array(curve) for curve in groups[stability, present]]),
            line=style.line(colour, 2.8 if stability == "stable" else 1.6, dash),
            name=names[stability],
            hoverinfo="x+y+name",
        )
        for stability, dash in _DASHES.items()
        for present, colour in ((False, style.palette.muted), (True, style.palette.orbits[0]))
        if (stability, present) in groups
    ]


def _envelopes(style: Style, canvas: Canvas, diagram: Diagram, row: int) -> list[Json]:
    traces, colour = [], style.palette.cycle
    for branch in diagram.cycle_branches:
        least, most = np.array([branch.values, branch.minima[row]]), np.array([branch.values, branch.maxima[row]])
        if branch.stability == "stable":
            band = np.hstack([least, most[:, ::-1]])
            traces.append(canvas.curve(band, fill="toself", fillcolor=translucent(colour, 0.16), line={"width": 0}))
        line = style.line(colour, 2.2, _DASHES[_dash_key(branch.stability)])
        traces.append(canvas.curve(joined([least, most]), line=line, name=style.words("cycle"), hoverinfo="x+y+name"))
    return traces


def _inked(diagram: Diagram, orbits: OrbitDiagram | None, row: int) -> Floats:
    """Points of all that is drawn, which labels should keep clear of."""
    curves = [np.array([branch.values, branch.states[row]]) for branch in diagram.branches]
    curves += [np.array([b.values, side[row]]) for b in diagram.cycle_branches for side in (b.minima, b.maxima)]
    steps = np.linspace(0, 1, 150)
    even = [[np.interp(steps, np.linspace(0, 1, len(line)), line) for line in curve] for curve in curves]
    return np.hstack([np.empty((2, 0)), *map(np.array, even), *([_orbit_points(orbits, row)] if orbits else [])])


def _points(scene: Scene, style: Style, labels: Sequence[Label]) -> Json:
    texts = [f"{label.says} ({label.name}): {short(label.threshold.value, 8)}" for label in labels]
    edge = {"color": style.palette.paper, "width": 1.5}
    return markers(
        np.array([_place(scene, label) for label in labels]).reshape(-1, 2).T,
        name=style.words("thresholds"),
        marker={"color": style.palette.ink, "size": 9 * style.scale, "line": edge},
        hovertext=list(map(plain, texts)),
        hoverinfo="text",
    )


def _place(scene: Scene, label: Label) -> tuple[float, float]:
    assert label.threshold.point
    return label.threshold.value, label.threshold.point.state[scene.view.measure]


def _orbit_points(orbits: OrbitDiagram, row: int) -> Floats:
    heights = orbits.points[row]
    return np.array([np.repeat(orbits.values, heights.shape[1]), heights.ravel()])


def _orbit_dots(style: Style, canvas: Canvas, orbits: OrbitDiagram, row: int) -> Json:
    marker = {"color": style.palette.cycle, "size": 2 * style.scale}
    return canvas.dots(_orbit_points(orbits, row), 5, most=6000, marker=marker, name=style.words("attractor"))


def _add_exponents(style: Style, traces: list[Json], layout: Json, orbits: OrbitDiagram) -> None:
    """A strip under the diagram."""
    finite = orbits.lyapunov[np.isfinite(orbits.lyapunov)]
    top = max(float(finite.max(initial=0)), 0.05)
    bottom = max(min(float(finite.min(initial=0)), -top / 2), -1.0)
    span = bottom - 0.1 * (top - bottom), top + 0.1 * (top - bottom)
    canvas = Canvas([tuple(layout["xaxis"]["range"]), span], _PIXELS)
    curve = np.array([orbits.values, np.maximum(orbits.lyapunov, 2 * span[0])])
    line, name = style.line(style.palette.ink, 1.5), style.words("largest Lyapunov exponent")
    traces.append(canvas.curve(curve, line=line, yaxis="y2", name=name, hoverinfo="x+y"))
    zero = {"zeroline": True, "zerolinecolor": style.palette.arrows, "tickvals": [0]}
    layout["yaxis"]["domain"] = [_ABOVE_STRIP, 1]
    layout["yaxis2"] = style.axis("Λ", span, domain=[0, 0.2], **zero)
    layout["xaxis"]["anchor"] = "y2"


def ramp_traces(scene: Scene, style: Style, run: Ramp) -> list[Json]:
    """The way out and the way back, each with arrows."""
    _, row = style.words, scene.model.variables.index(scene.view.measure)
    path = np.array([run.values, run.states[row]])
    canvas = Canvas([padded(float(line.min()), float(line.max()), populations=False) for line in path], _PIXELS)
    traces = []
    legs = (_("way out"), path[:, : run.turn + 1]), (_("way back"), path[:, run.turn :])
    for (name, leg), colour in zip(legs, style.palette.ramp, strict=True):
        traces.append(canvas.curve(leg, line=style.line(colour, 3), name=name, opacity=0.9))
        marks = [int(np.abs(leg[0] - value).argmin()) for value in np.linspace(leg[0, 0], leg[0, -1], 7)[1::2]]
        symbol = "triangle-right" if leg[0, -1] > leg[0, 0] else "triangle-left"
        marker = {"symbol": symbol, "color": colour, "size": 13 * style.scale}
        traces.append(markers(leg[:, marks], marker=marker, hoverinfo="skip"))
    return traces
