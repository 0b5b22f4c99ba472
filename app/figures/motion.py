"""What the browser needs to play time by itself: each orbit's points with their times. See assets/js/motion.js."""

from collections.abc import Sequence

import numpy as np

from app.figures.axes import SERIES_JOINT, SERIES_LOG, logarithmic_span
from app.figures.canvas import Canvas, packed
from app.figures.style import Json
from app.page.scene import Scene
from dynamics.analysis.defaults.framing import round_up
from dynamics.orbit import Orbit

_MOST_POINTS = 3000
"""For all orbits together."""
_MARKS = 40
"""A population that fills its axis has at most so many marks in the herd."""


def herd_units(scene: Scene) -> list[float]:
    """How much of each variable one mark stands for."""
    spans = (scene.series_window[name] for name in scene.model.variables)
    return [round_up(max(abs(low), abs(high)) / _MARKS, (1, 2, 5, 10)) for low, high in spans]


def motion(scene: Scene, orbits: Sequence[Orbit], span: tuple[float, float], *, ends_only: bool = False) -> Json:
    """During a drag nothing plays, and the herds need only the ends."""
    model, view = scene.model, scene.view
    logarithmic = scene.logarithmic or bool(view.option(SERIES_LOG) and model.system.populations)
    most = _MOST_POINTS // max(len(orbits), 2)
    return {
        "span": span,
        "steps": model.kind.discrete,
        "logarithmic": logarithmic,
        "rows": [model.variables.index(name) for name in view.axes],
        "joint": bool(view.option(SERIES_JOINT)),
        "units": herd_units(scene),
        "whole": not ends_only,
        "orbits": [
            [[float(orbit.t[-1])], *orbit.states[:, -1:].tolist()]
            if ends_only
            else _thinned(scene, orbit, span, logarithmic, most)
            for orbit in orbits
        ],
    }


def _thinned(scene: Scene, orbit: Orbit, span: tuple[float, float], logarithmic: bool, most: int) -> list[Json]:
    """Rows of the time and each variable, with enough points that straight lines between them keep to the curves."""
    points = np.vstack([orbit.t, orbit.states])
    if scene.model.kind.discrete:
        points = points[:, np.unique(np.linspace(0, len(orbit.t) - 1, min(len(orbit.t), most)).astype(int))]
    else:
        spans = [scene.window[name] for name in scene.model.variables]
        if logarithmic:
            spans = [logarithmic_span(each, [row]) for each, row in zip(spans, orbit.states, strict=True)]
        canvas = Canvas([span, *spans], [300.0] * len(points), np.arange(len(points)) > 0 if logarithmic else None)
        points = canvas.thinned(points, most)
    zoomed = bool(scene.view.zoom) or not 1e-30 < np.abs(points).max() < 1e30
    return [packed(row, "f8" if zoomed or (place == 0 and span[0]) else "f4") for place, row in enumerate(points)]
