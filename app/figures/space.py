"""The rotatable portrait of three variables."""

import numpy as np

from app.figures.axes import portrait_canvas
from app.figures.marks import equilibrium_trace, orbit_traces, start_trace
from app.figures.style import Json, Style
from app.page.scene import Scene
from app.text.names import axis_title

_EYE = (1.35, -1.6, 0.75)
_TITLE_ROOM = 85  # Pixels beside the box.


def space_portrait(scene: Scene, style: Style) -> Json:
    model, axes = scene.model, scene.view.axes
    rows = [model.variables.index(name) for name in axes]
    canvas = portrait_canvas(scene, (900, 900, 900))

    def project(states: np.ndarray) -> np.ndarray:
        return states[rows]

    def mark(states: np.ndarray) -> np.ndarray:
        return canvas.with_zeros_in_sight(project(states))

    traces = []
    if scene.shows("orbits"):
        traces += orbit_traces(scene, style, canvas, project, dotted=model.kind.discrete)
        traces.append(start_trace(scene, style, mark))
    if scene.shows("equilibria"):
        traces.append(equilibrium_trace(scene, style, mark))
    width, height = style.sizes.get("phase-portrait", (1, 1))
    eye = scene.view.camera or [coordinate * max(1, height / max(width - _TITLE_ROOM, 100)) for coordinate in _EYE]
    camera = {"eye": dict(zip("xyz", eye, strict=True)), "center": {"x": 0, "y": 0, "z": -0.15}}
    box: Json = {"aspectmode": "cube", "dragmode": "turntable", "camera": camera}
    for letter, name, span in zip("xyz", axes, canvas.ranges, strict=True):
        axis = style.axis(
            axis_title(model, name, style.words), span, type=canvas.axis_type(0), showspikes=False, nticks=5
        )
        del axis["title"]["standoff"], axis["ticklabeloverflow"]
        axis.pop("minorloglabels", None)
        box[f"{letter}axis"] = axis | {"gridcolor": style.palette.arrows}
    box["zaxis"]["labelalias"] = {"0": " "}  # It would cover the 0 of the axis that it meets.
    margin = {"l": 0, "r": 0, "t": 0, "b": 0}
    layout = style.layout(scene=box, margin=margin, dragmode="turntable", uirevision=repr((axes, scene.view.camera)))
    # Plotly draws no box without a trace.
    return {"data": traces or [canvas.dots(np.empty((3, 0)))], "layout": layout}
