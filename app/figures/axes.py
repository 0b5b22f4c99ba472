"""The ranges that the portrait and the series draw, on linear or logarithmic axes."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from app.figures.canvas import Canvas
from app.page.scene import Scene
from app.state.view import Span
from dynamics.kernels.arrays import Floats

SERIES_LOG, SERIES_JOINT = "series-log", "series-joint"
"""Keys of the link."""
_FEWEST_DECADES, _MOST_DECADES = 1, 12
"""A population that dies out would otherwise take the axis down without end."""


def framed(span: Span) -> Span:
    """An axis that starts at zero starts a little below, so that what lies on the other axis shows whole."""
    low, high = span
    return (-0.025 * high, high) if low == 0 else span


def logarithmic_span(span: Span, rows: Iterable[Floats]) -> Span:
    """A span that starts at 0 starts instead at the decade below the least of some values."""
    low, high = span
    if low > 0 or high <= 0:
        return span if low > 0 else (10.0**-_FEWEST_DECADES, 1.0)
    least = min((float(row[row > 0].min(initial=high)) for row in rows), default=high)
    top = math.log10(high)
    bottom = min(max(math.log10(least) - 0.05, top - _MOST_DECADES), top - _FEWEST_DECADES)
    return 10.0 ** math.floor(bottom), high * 10 ** (0.03 * (top - bottom))


def portrait_canvas(scene: Scene, pixels: Sequence[float]) -> Canvas:
    axes = scene.view.axes
    if not scene.logarithmic:
        return Canvas([framed(scene.window[name]) for name in axes], pixels)

    def span(name: str) -> Span:
        row = scene.model.variables.index(name)
        shown = [*(orbit.states[row] for orbit in scene.orbits), *(e.point[row : row + 1] for e in scene.equilibria)]
        return scene.steady(f"log.{name}", lambda: logarithmic_span(scene.window[name], shown))

    return Canvas([span(name) for name in axes], pixels, np.ones(len(axes), dtype=bool))
