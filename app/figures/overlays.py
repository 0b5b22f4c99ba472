"""What slow analyses add to the portrait: cycles, and the attractors of maps."""

from collections.abc import Sequence

import numpy as np

from app.figures.axes import portrait_canvas
from app.figures.canvas import Canvas
from app.figures.style import Json, Style
from app.page.scene import Scene
from dynamics.analysis.attractors import Attractor
from dynamics.analysis.cycles import Cycle


def _sight(scene: Scene) -> tuple[Canvas, list[int]]:
    axes = scene.view.axes
    canvas = portrait_canvas(scene, [900] * len(axes))
    return canvas, [scene.model.variables.index(name) for name in axes]


def cycle_traces(scene: Scene, style: Style, cycles: Sequence[Cycle]) -> list[Json]:
    canvas, rows = _sight(scene)
    traces = []
    for cycle in cycles:
        line = {"color": style.palette.cycle, "width": (7 if rows[2:] else 3.4) * style.scale}
        line["dash"] = "solid" if cycle.stability == "stable" else "dash"
        traces.append(canvas.curve(cycle.states[rows], line=line, name=style.words("cycle")))
    return traces


def attractor_traces(scene: Scene, style: Style, attractors: Sequence[Attractor]) -> list[Json]:
    """An equilibrium has its own marker already, and a cobweb shows its attractor by itself."""
    canvas, rows = _sight(scene)
    clouds = [attractor.points[rows] for attractor in attractors if attractor.points.shape[1] > 1]
    if not clouds or len(rows) == 1:
        return []
    few = max(cloud.shape[1] for cloud in clouds) <= 64
    marker = {"color": style.palette.cycle, "size": (8 if few else 2.5) * style.scale * (0.6 if rows[2:] else 1)}
    return [canvas.dots(np.hstack(clouds), 2, most=2500, marker=marker, name=style.words("attractor"))]
