"""The figures that follow the slider, by the id of their graph."""

from collections.abc import Callable

from app.figures.line import line_portrait
from app.figures.plane import plane_portrait
from app.figures.series import time_series
from app.figures.space import space_portrait
from app.figures.spectrum import spectrum
from app.figures.style import Json, Style
from app.page.scene import Scene


def phase_portrait(scene: Scene, style: Style) -> Json:
    return (line_portrait, plane_portrait, space_portrait)[len(scene.view.axes) - 1](scene, style)


LIVE_FIGURES: dict[str, Callable[[Scene, Style], Json]] = {
    "phase-portrait": phase_portrait,
    "time-series": time_series,
    "eigenvalues": spectrum,
}
