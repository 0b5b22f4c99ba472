"""The path from control to picture: a link and some edits in, a frame out. Nothing is kept in between."""

import zlib
from typing import Any

from app.analyses.catalogue import wanted
from app.figures.live import LIVE_FIGURES
from app.figures.style import Json
from app.naming import title
from app.panels import box_values, panels
from app.requests import FrameRequest
from app.scene import Scene
from app.state.edits import apply_edit
from app.state.links import Problem, read_link, write_link
from app.styling import style_for, theme_for
from app.words import Words
from dynamics.messages import ModelError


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
        "title": f"{title(view.origin, _)} · Ecophase",
        "page": _page_marks(scene) | {"lang": _.language, "data-theme": theme_for(view, request.screen)},
        "figures": figures,
        "analyses": wanted(scene, style),
        "panels": changed,
        "values": box_values(scene),
        "axes": view.axes,
        "spans": scene.spans,
        "problems": [_reported(problem, _) for problem in problems],
    }


def _page_marks(scene: Scene) -> dict[str, str | None]:
    """Attributes of the page's root, for the style sheets. None removes one."""
    display = scene.view.display
    return {
        "data-time": scene.model.kind.name,
        "data-pane": display.pane or None,
        "data-present": "" if display.present else None,
        "data-embed": "" if display.embed else None,
    }


def _reported(problem: Problem, _: Words) -> Json:
    error = problem.error
    text = _(error.message)
    place = {"line": error.line, "column": error.column}
    return {
        "control": problem.control,
        "text": text[:1].upper() + text[1:] if error.line else text,
        "entered": problem.entered,
    } | place
