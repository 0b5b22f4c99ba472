"""The path from control to picture: a link and some edits in, a frame out. Nothing is kept in between."""

import functools
import zlib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from app.analyses.catalogue import wanted
from app.cards.catalogue import CARDS
from app.figures.motion import motion
from app.figures.style import Json
from app.page.panels import box_values, panels
from app.page.staging import Staging
from app.page.theme import style_for, theme_for
from app.server.requests import FrameRequest
from app.state.links import Problem, write_link
from app.state.view import View
from app.text.names import title
from app.text.translation import Words
from dynamics.allowance import allowance_spent, share_of_allowance
from dynamics.messages import Message, ModelError

_PLAIN = Staging()
_EDITS_SHARE = 0.5
_TOO_MANY_EDITS = Message("These changes were too much work at once, so the last were left out. Make them again.")


def build_frame(request: FrameRequest, staging: Staging = _PLAIN) -> Json:
    view, problems = staging.read_link(request.link)
    with share_of_allowance(_EDITS_SHARE):
        for count, (control, value) in enumerate(request.edits):
            if count and allowance_spent():
                problems.append(Problem("server", ModelError(_TOO_MANY_EDITS)))
                break
            problems = [problem for problem in problems if problem.control != control]
            try:
                view = staging.apply_edit(view, control, value)
            except ModelError as error:
                problems.append(Problem(control, error))
    scene = staging.scene(
        _previewed(view, request.preview), {axis: span for axis, span in request.held.items() if span[0] < span[1]}
    )
    style = style_for(view, request.screen)
    _ = style.words
    cards = staging.cards(scene)
    figures = {graph: draw(scene, style) for card in cards for graph, draw in card.figures.items()}
    # Text is cheap, so at rest it is kept current behind the tabs too.
    written = panels(scene, cards if request.held else CARDS.values(), _)
    changed: dict[str, Any] = {}
    for slot, html in staging.panels(scene, written, _).items():
        if (checksum := _checksum(html)) != request.have.get(slot):
            changed[slot] = {"html": str(html), "checksum": checksum}
    return {
        "link": write_link(view),
        "title": f"{title(view.origin, _)} · Ecophase",
        "page": staging.marks(scene) | {"lang": _.language, "data-theme": theme_for(view, request.screen)},
        "figures": figures,
        "analyses": wanted(staging.analyses(scene, cards), scene, style),
        "panels": changed,
        "values": box_values(scene),
        "motion": motion(scene, scene.orbits, (0, view.until), ends_only=bool(request.held)),
        "axes": view.axes,
        "spans": scene.spans,
        "problems": [_reported(problem, _) for problem in problems],
    }


def _previewed(view: View, values: Mapping[str, float]) -> View:
    """The page draws the experiment's own path, which the orbits from the starts would only confuse."""
    try:
        return replace(view, model=view.model.at(**values), hidden=view.hidden | {"orbits"}) if values else view
    except ModelError:
        return view


@functools.lru_cache(maxsize=128)
def _checksum(html: str) -> int:
    """Most panels are the same strings as in the frame before."""
    return zlib.crc32(html.encode())


def _reported(problem: Problem, _: Words) -> Json:
    error = problem.error
    text = _(error.message)
    place = {"line": error.line, "column": error.column}
    return {
        "control": problem.control,
        "text": text[:1].upper() + text[1:] if error.line else text,
        "entered": problem.entered,
    } | place
