"""The path from control to picture: a link and some edits in, a frame out. Nothing is kept in between."""

import zlib
from typing import Annotated, Any

from pydantic import BaseModel, Field, FiniteFloat, StringConstraints

from app import limits
from app.figures.live import LIVE_FIGURES
from app.figures.style import PALETTES, Json, Style
from app.panels import box_values, panels
from app.scene import Scene
from app.state.edits import apply_edit
from app.state.links import Problem, read_link, write_link
from app.state.view import View
from app.words import words
from dynamics.messages import ModelError

_Key = Annotated[str, StringConstraints(max_length=200)]
_Pixels = Annotated[int, Field(ge=0, le=20_000)]


class Screen(BaseModel):
    """What the browser says about itself."""

    sizes: dict[_Key, tuple[_Pixels, _Pixels]] = Field(default={}, max_length=20)
    touch: bool = False


class FrameRequest(BaseModel):
    serial: int = 0
    link: str = Field(default="", max_length=limits.LINK_CHARACTERS)
    edits: list[tuple[_Key, str | dict[_Key, str]]] = Field(default=[], max_length=limits.EDITS)
    held: dict[_Key, tuple[FiniteFloat, FiniteFloat]] = Field(default={}, max_length=40)
    """The axis ranges to keep, during a drag."""
    have: dict[_Key, int] = Field(default={}, max_length=60)
    """Checksums of the panels that the page already shows."""
    screen: Screen = Screen()


def style_for(view: View, screen: Screen) -> Style:
    sizes = {graph: size for graph, size in screen.sizes.items() if min(size) > 0}
    return Style(words("en"), PALETTES["light"], 1.0, sizes, screen.touch)


def build_frame(request: FrameRequest) -> Json:
    view, problems = read_link(request.link)
    for control, value in request.edits:
        problems = [problem for problem in problems if problem.control != control]
        try:
            view = apply_edit(view, control, value)
        except ModelError as error:
            problems.append(Problem(control, error))
    scene = Scene(view, {axis: span for axis, span in request.held.items() if span[0] < span[1]})
    style = style_for(view, request.screen)
    _ = style.words
    figures = {graph: draw(scene, style) for graph, draw in LIVE_FIGURES.items()}
    changed: dict[str, Any] = {}
    for slot, html in panels(scene, _).items():
        if (checksum := zlib.crc32(html.encode())) != request.have.get(slot):
            changed[slot] = {"html": str(html), "checksum": checksum}
    return {
        "serial": request.serial,
        "link": write_link(view),
        "title": f"{_(view.origin.about.title)} · Ecophase",
        "figures": figures,
        "panels": changed,
        "values": box_values(scene),
        "axes": view.axes,
        "spans": scene.spans,
        "problems": [{"control": p.control, "text": _(p.error.message), "entered": p.entered} for p in problems],
    }
