"""The layers that the portraits of one, two and three variables have in common."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from app.figures.canvas import Canvas, joined
from app.figures.style import GHOST_DASHES, MARKERS, Json, Style, plain
from app.page.scene import Scene
from app.text.names import STABILITY, pin_label, settings
from dynamics.kernels.arrays import Floats

Projection = Callable[[Floats], Floats]
"""States, one per column → the plotted coordinates."""

MOST_LABELS = 12
_MOST_POINTS = 4000


def markers(points: Floats, **parts: object) -> Json:
    coordinates = dict(zip("xyz", np.minimum(np.maximum(points, -1e150), 1e150).tolist(), strict=False))
    # A marker near an edge shows whole.
    kind: Json = {"type": "scatter3d"} if len(points) == 3 else {"type": "scatter", "cliponaxis": False}
    return kind | {"mode": "markers"} | coordinates | parts


def orbit_traces(scene: Scene, style: Style, canvas: Canvas, project: Projection, *, dotted: bool) -> list[Json]:
    """Ghosts underneath, then one trace per orbit."""
    _, solid = style.words, len(canvas.spans) == 3
    most = _MOST_POINTS // max(len(scene.orbits), 3)

    def trace(points: Floats, colour: str, width: float, dash: str, **parts: Any) -> Json:
        if dotted:
            marker = {"color": colour, "size": (1.2 if solid else 2.2) * width * style.scale}
            return canvas.dots(points, 1.5 if points.shape[1] < 2000 else 3, marker=marker, **parts)
        line = {"color": colour, "width": 2 * width * style.scale} if solid else style.line(colour, width)
        return canvas.curve(points, most, line=line | {"dash": dash}, **parts)

    traces = []
    for pin, orbits, dash in zip(scene.view.pins, scene.ghosts, GHOST_DASHES, strict=False):
        if orbits:
            points, name = joined([project(orbit.states) for orbit in orbits]), pin_label(pin.model, scene.model, _)
            traces.append(trace(points, style.palette.muted, 1.5, dash, opacity=0.65, name=plain(name)))
    for index, orbit in enumerate(scene.orbits):
        # The uid becomes a class of the drawn trace, by which the page dims an orbit while time plays.
        name = _("orbit {number}", number=index + 1)
        traces.append(
            trace(project(orbit.states), style.orbit_colour(index), 2.2, "solid", name=name, uid=f"orbit-{index}")
        )
    return traces


def start_trace(scene: Scene, style: Style, project: Projection) -> Json:
    """Numbered, so that the verdict can speak of them."""
    starts = scene.view.starts
    points = project(np.array(starts).reshape(len(starts), len(scene.model.variables)).T)
    colours = [style.orbit_colour(index) for index in range(len(starts))]
    solid = len(points) == 3
    return markers(
        points,
        name=style.words("starts"),
        mode="markers+text",
        text=[str(index + 1) for index in range(len(starts))],
        textposition="top center" if solid else "middle center",
        textfont={"color": style.palette.ink if solid else style.palette.paper, "size": 11 * style.scale},
        marker={"color": colours, "size": (5 if solid else 16) * style.scale, "opacity": 1},
        hoverinfo="skip",
    )


def equilibrium_trace(scene: Scene, style: Style, project: Projection, labels: Sequence[str] = ("top right",)) -> Json:
    found, palette = scene.equilibria, style.palette
    points = project(np.array([e.point for e in found]).reshape(len(found), len(scene.model.variables)).T)
    shapes = [MARKERS[e.stability] for e in found]
    if len(points) == 3:
        # In 3D Plotly writes its x with an emoji, which many systems cannot show.
        symbols = ["cross" if name == "x" else name if filled else f"{name}-open" for name, filled in shapes]
        marker: Json = {"symbol": symbols, "color": palette.ink, "opacity": 1}
        marker["line"] = {"color": palette.ink, "width": 1}
        marker["size"] = [(22 if name == "x" else 15) * style.scale for name, _ in shapes]
    else:
        marker = {
            "symbol": [name for name, _ in shapes],
            "color": [palette.ink if filled else palette.paper for _, filled in shapes],
            "size": 11 * style.scale,
            "line": {"color": palette.ink, "width": [0 if name == "x" else 2 * style.scale for name, _ in shapes]},
        }
    return markers(
        points,
        name=style.words("equilibria"),
        mode="markers+text",
        marker=marker,
        text=[f"E{number}" if len(found) <= MOST_LABELS else "" for number in range(1, len(found) + 1)],
        textposition=labels[0] if len(labels) == 1 else list(labels),
        textfont={"color": palette.ink, "size": 12 * style.scale}
        | ({"shadow": style.halo} if len(points) == 2 else {}),
        hovertext=[plain(f"{settings(e.state, 5)}: {style.words(STABILITY[e.stability])}") for e in found],
        hoverinfo="text",
    )
