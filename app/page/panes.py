"""What can be open beside the plots."""

from collections.abc import Callable

from app.page.markup import macros
from app.page.scene import Scene
from app.text.translation import Words
from dynamics.building import SLOTS
from dynamics.library import catalogue

_PANES: dict[str, Callable[[Scene, Words], str]] = {
    "gallery": lambda scene, _: macros("panes", _).gallery(scene.view, catalogue().values()),
    "editor": lambda scene, _: macros("panes", _).editor(scene.view.model.kind),
    "builder": lambda scene, _: macros("panes", _).builder(scene.view, SLOTS),
    "export": lambda scene, _: macros("exports", _).pane(scene.view),
    "help": lambda scene, _: macros("panes", _).help(),
}


def pane(scene: Scene, _: Words) -> str:
    name = scene.view.display.pane
    return _PANES[name](scene, _) if name in _PANES else ""
