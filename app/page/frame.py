"""The path from control to picture: a link and some edits in, a frame out. Nothing is kept in between."""

import functools
import zlib
from typing import Any

from app.analyses.catalogue import wanted
from app.figures.live import LIVE_FIGURES
from app.figures.style import Json
from app.lessons import staging
from app.lessons.navigation import on_course, read_lesson_link
from app.page.panels import box_values, panels
from app.page.scene import Scene
from app.page.theme import style_for, theme_for
from app.server.requests import FrameRequest
from app.state.edits import apply_edit
from app.state.links import Problem, write_link
from app.text.names import title
from app.text.translation import Words
from dynamics.allowance import allowance_spent, share_of_allowance
from dynamics.messages import Message, ModelError

_EDITS_SHARE = 0.5
_TOO_MANY_EDITS = Message("These changes were too much work at once, so the last were left out. Make them again.")


def build_frame(request: FrameRequest) -> Json:
    view, problems = read_lesson_link(request.link)
    with share_of_allowance(_EDITS_SHARE):
        for count, (control, value) in enumerate(request.edits):
            if count and allowance_spent():
                problems.append(Problem("server", ModelError(_TOO_MANY_EDITS)))
                break
            problems = [problem for problem in problems if problem.control != control]
            try:
                view = on_course(apply_edit(view, control, value))
            except ModelError as error:
                problems.append(Problem(control, error))
    scene = staging.scene_for(view, {axis: span for axis, span in request.held.items() if span[0] < span[1]})
    style = style_for(view, request.screen)
    _ = style.words
    figures = {graph: draw(scene, style) for graph, draw in LIVE_FIGURES.items() if staging.needed(scene, graph)}
    changed: dict[str, Any] = {}
    for slot, html in staging.staged(scene, panels(scene, _), _).items():
        if (checksum := _checksum(html)) != request.have.get(slot):
            changed[slot] = {"html": str(html), "checksum": checksum}
    return {
        "link": write_link(view),
        "title": f"{title(view.origin, _)} · Ecophase",
        "page": _page_marks(scene) | {"lang": _.language, "data-theme": theme_for(view, request.screen)},
        "figures": figures,
        "analyses": [analysis for analysis in wanted(scene, style) if staging.needed(scene, analysis["name"])],
        "panels": changed,
        "values": box_values(scene),
        "axes": view.axes,
        "spans": scene.spans,
        "problems": [_reported(problem, _) for problem in problems],
    }


@functools.lru_cache(maxsize=128)
def _checksum(html: str) -> int:
    """Most panels are the same strings as in the frame before."""
    return zlib.crc32(html.encode())


def _page_marks(scene: Scene) -> dict[str, str | None]:
    """Attributes of the page's root, for the style sheets. None removes one."""
    display = scene.view.display
    return {
        "data-time": scene.model.kind.name,
        "data-pane": display.pane or None,
        "data-present": "" if display.present else None,
        "data-embed": "" if display.embed else None,
    } | staging.page_marks(scene)


def _reported(problem: Problem, _: Words) -> Json:
    error = problem.error
    text = _(error.message)
    place = {"line": error.line, "column": error.column}
    return {
        "control": problem.control,
        "text": text[:1].upper() + text[1:] if error.line else text,
        "entered": problem.entered,
    } | place
