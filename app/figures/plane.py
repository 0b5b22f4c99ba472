"""The phase portrait of two variables."""

import functools

import numpy as np

from app.figures.axes import portrait_canvas
from app.figures.canvas import Canvas, joined
from app.figures.labels import label_sides
from app.figures.marks import MOST_LABELS, Projection, equilibrium_trace, orbit_traces, start_trace
from app.figures.style import NULLCLINE_DASHES, Json, Style
from app.page.scene import Scene
from app.state.view import Span
from app.text.names import axis_title
from dynamics.analysis.nullclines import nullclines
from dynamics.analysis.separatrices import Separatrix, separatrices
from dynamics.kernels.arrays import Complexes, Floats
from dynamics.language.symbols import symbol

GRAPH = "phase-portrait"
_CROWDED = 9  # Pixels between two turns of a spiral.
_GRADES = np.geomspace(1e-14, 0.5, 40)
_ARROW = np.array([-0.5, 0.5, 0.22 + 0.16j, 0.5, 0.22 - 0.16j])
_ARROWHEAD = np.array([0.6, -0.5 + 0.42j, -0.5 - 0.42j, 0.6])


def plane_portrait(scene: Scene, style: Style) -> Json:
    model, axes = scene.model, scene.view.axes
    rows = [model.variables.index(name) for name in axes]
    canvas = portrait_canvas(scene, style.plot_area(GRAPH))

    def project(states: np.ndarray) -> np.ndarray:
        return states if axes == model.variables else states[rows]

    def mark(states: np.ndarray) -> np.ndarray:
        return canvas.with_zeros_in_sight(project(states))

    traces, shapes = [], []
    if scene.shows("field"):
        shapes.append(_field(scene, style, canvas, rows))
    if scene.shows("nullclines"):
        traces += _nullclines(scene, style, canvas)
    if scene.shows("separatrices"):
        traces += _separatrices(scene, style, canvas, project)
    if scene.shows("orbits"):
        traces += orbit_traces(scene, style, canvas, project, dotted=model.kind.discrete)
        traces.append(start_trace(scene, style, mark))
        if not model.kind.discrete:
            shapes += _orbit_arrows(scene, style, canvas, project)
    if scene.shows("equilibria"):
        traces += _continua(scene, style, canvas, project)
        traces.append(equilibrium_trace(scene, style, mark, _label_sides(scene, style, canvas, mark)))
    xaxis, yaxis = (
        style.axis(axis_title(model, name, style.words), canvas.ranges[place], type=canvas.axis_type(place))
        for place, name in enumerate(axes)
    )
    layout = style.layout(xaxis=xaxis, yaxis=yaxis, shapes=shapes, uirevision=repr((axes, canvas.spans)))
    return {"data": traces, "layout": layout}


@functools.lru_cache(maxsize=32)
def _grid(
    spans: tuple[Span, ...], pixels: tuple[float, ...], spacing: float, populations: bool, logarithmic: bool
) -> tuple[Complexes, Floats]:
    """Where the arrows stand, in pixels and as values."""
    across, up = ((np.arange(count := min(round(size / spacing), 40)) + 0.5) * size / count for size in pixels)
    centres = (across[None, :] + 1j * up[:, None]).ravel()
    places = Canvas(spans, pixels, np.ones(2, dtype=bool) if logarithmic else None).to_data(
        np.array([centres.real, centres.imag])
    )
    possible = (places >= 0).all(axis=0) | (not populations)
    return centres[possible], places[:, possible]


def _field(scene: Scene, style: Style, canvas: Canvas, rows: list[int]) -> Json:
    model, spacing = scene.model, 34 * style.scale
    centres, places = _grid(
        tuple(canvas.spans), tuple(canvas.pixels), spacing, model.system.populations, scene.logarithmic
    )
    states = np.empty((len(model.variables), len(centres)))
    for name, value in scene.slice.items():
        states[model.variables.index(name)] = value
    states[rows[0]], states[rows[1]] = places
    rates = model.program(model.system.residuals).evaluate_many(states)
    across, up = (size / (high - low) for size, (low, high) in zip(canvas.pixels, canvas.ranges, strict=True))
    with np.errstate(all="ignore"):
        if scene.logarithmic:
            rates[rows] /= places
        velocity = across * rates[rows[0]] + 1j * up * rates[rows[1]]
        headings = velocity * (0.48 * spacing / np.abs(velocity))
    line = {"color": style.palette.arrows, "width": 1.1 * style.scale}
    return canvas.glyphs(centres, headings, _ARROW, line=line, layer="below", name="field")


def _nullclines(scene: Scene, style: Style, canvas: Canvas) -> list[Json]:
    axes = scene.view.axes
    traces = []
    for nullcline in nullclines(scene.model, scene.window, axes, scene.slice):
        if nullcline.variable in axes:
            index = axes.index(nullcline.variable)
            line = style.line(style.palette.nullclines[index], 1.9, NULLCLINE_DASHES[index])
            name = style.words("{name} nullcline", name=symbol(nullcline.variable))
            traces.append(
                canvas.curve(_graded(nullcline.points) if scene.logarithmic else nullcline.points, line=line, name=name)
            )
    return traces


def _separatrices(scene: Scene, style: Style, canvas: Canvas, project: Projection) -> list[Json]:
    found, _ = separatrices(scene.model, scene.equilibria, scene.window, along_axes=False), style.words
    looks = (
        (False, _("outflow of a saddle"), style.line(style.palette.muted, 1.1)),
        (True, _("separatrix"), style.line(style.palette.ink, 2.2)),
    )
    return [
        canvas.curve(joined(curves), 1000, line=line, name=name)
        for stable, name, line in looks
        if (curves := [_until_crowded(canvas, project, each) for each in found if each.stable == stable])
    ]


def _until_crowded(canvas: Canvas, project: Projection, separatrix: Separatrix) -> Floats:
    """A slow spiral would fill its middle with ink, so it stops once a turn comes close to the one before."""
    points = project(separatrix.points)
    if points.shape[1] < 200:
        return points
    away = points[:, ::-1] if separatrix.stable else points
    height = away[1]
    peaks = np.flatnonzero((height[1:-1] > height[:-2]) & (height[1:-1] >= height[2:])) + 1
    crowded = np.flatnonzero(np.hypot(*np.diff(canvas.to_pixels(away[:, peaks]))) < _CROWDED)
    return away[:, : peaks[crowded[0] + 1] + 1] if crowded.size else points


def _graded(points: Floats) -> Floats:
    """A straight piece that runs towards 0 bends on logarithmic axes, so it gets more points near its ends."""
    before, after = points[:, :-1], points[:, 1:]
    steep = np.flatnonzero((np.maximum(before, after) > 1.5 * np.minimum(before, after)).any(axis=0))[:200]
    shares = np.concatenate([_GRADES, 1 - _GRADES[-2::-1]])
    added = before[:, steep, None] * (1 - shares) + after[:, steep, None] * shares
    return np.insert(points, np.repeat(steep + 1, len(shares)), added.reshape(len(points), -1), axis=1)


def _orbit_arrows(scene: Scene, style: Style, canvas: Canvas, project: Projection) -> list[Json]:
    by_colour: dict[str, list[np.ndarray]] = {}
    for index, orbit in enumerate(scene.orbits):
        heads = canvas.milestones(project(orbit.states), 150 * style.scale, 11 * style.scale)
        by_colour.setdefault(style.orbit_colour(index), []).append(heads)
    traces = []
    for colour, parts in by_colour.items():
        places, directions = np.concatenate(parts, axis=1)
        traces.append(canvas.glyphs(places, directions, _ARROWHEAD, fillcolor=colour, line={"width": 0}, name="arrows"))
    return traces


def _continua(scene: Scene, style: Style, canvas: Canvas, project: Projection) -> list[Json]:
    marker = {"color": style.palette.ink, "size": 4 * style.scale, "symbol": "square"}
    name = style.words("line of equilibria")
    return [canvas.dots(project(points), marker=marker, name=name) for points in scene.equilibria.continua]


def _label_sides(scene: Scene, style: Style, canvas: Canvas, project: Projection) -> list[str]:
    if not 0 < len(scene.equilibria) <= MOST_LABELS:
        return ["top right"]
    places = project(np.array([e.point for e in scene.equilibria]).T)
    return label_sides(canvas, places, ["E1"] * len(scene.equilibria), None, style.scale)
