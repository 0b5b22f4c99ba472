"""The portrait for any number of axes."""

from app.figures.line import line_portrait
from app.figures.plane import plane_portrait
from app.figures.space import space_portrait
from app.figures.style import Json, Style
from app.page.scene import Scene


def phase_portrait(scene: Scene, style: Style) -> Json:
    return (line_portrait, plane_portrait, space_portrait)[len(scene.view.axes) - 1](scene, style)
