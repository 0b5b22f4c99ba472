"""The Dash app: its one callback, which makes every frame, and every other route."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import flask
from dash import Dash, Input, Output

from app.analyses.catalogue import ANALYSES
from app.analyses.results import prepare
from app.analyses.route import answer_analysis
from app.cards.catalogue import CARDS
from app.exports.route import answer_export
from app.figures.style import Json
from app.lessons.route import check_task
from app.lessons.staging import LessonStaging
from app.page.frame import build_frame
from app.page.layout import layout
from app.page.preview import preview
from app.page.scene import Scene
from app.server import http, qr, scripts
from app.server.requests import FrameRequest, checked
from app.server.turns import Turnstile
from app.settings import Settings
from app.state.links import read_link
from dynamics import attractor, equilibria, load, parse
from dynamics.library import catalogue

# In the head, the style sheets would hold back the preview, which stands first in the body.
_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title>{%favicon%}</head>
<body>{%css%}<noscript>Ecophase needs JavaScript.</noscript>{%app_entry%}{%config%}{%scripts%}{%renderer%}</body>
</html>"""
_TURN_SECONDS = 0.1
_STAGING = LessonStaging()


class Route(NamedTuple):
    method: str
    path: str
    """Under the prefix."""
    answer: Callable[..., Any]


def routes(settings: Settings) -> list[Route]:
    """Dash adds the page itself, `assets/`, its bundles, and `_dash-update-component` for the callback."""
    return [
        Route("GET", "healthz", lambda: {"status": "ok"}),
        Route("GET", "scripts/<version>/<path:name>", scripts.serve_script),
        Route("POST", "analysis", functools.partial(answer_analysis, settings.threads)),
        Route("POST", "export", functools.partial(answer_export, settings.threads)),
        Route("POST", "task", functools.partial(check_task, settings.threads)),
        Route("POST", "qr", qr.qr_code),
    ]


class _Dashboard(Dash):
    def interpolate_index(self, *arguments: Any, **parts: Any) -> str:
        """Dash fills its template piece by piece, so a user's text goes in last, where it cannot pass for a gap."""
        parts["scripts"] += str(scripts.script_tags(self.config.requests_pathname_prefix))
        request = flask.request
        picture = preview(request.query_string.decode(errors="replace"), [*request.accept_languages.values()], _STAGING)
        return super().interpolate_index(*arguments, **parts).replace("<body>", f"<body>{picture}", 1)


def create_app(settings: Settings) -> Dash:
    app = _Dashboard(
        __name__,
        title="Ecophase",
        update_title=None,
        index_string=_INDEX,
        assets_folder=str(http.ASSETS),
        assets_ignore=r"\.js$",
        url_base_pathname=settings.prefix,
        add_log_handler=False,
        enable_mcp=False,
        shared_storage=None,
    )
    app.layout = layout()
    turnstile = Turnstile(_TURN_SECONDS)

    @app.callback(Output("frame", "data"), Input("request", "data"), prevent_initial_call=True)
    def update(request: object) -> Json:
        with turnstile.turn():
            return frame_for(checked(FrameRequest, request))

    for method, path, answer in routes(settings):
        app.server.add_url_rule(settings.prefix + path, path, answer, methods=[method])
    http.install(app, settings)
    return app


def frame_for(request: FrameRequest) -> Json:
    return build_frame(request, _STAGING)


def warm_up() -> None:
    """Compile or load every kernel that the page uses, and work out what it first shows of each main model."""
    competition = parse("x' = x*(1 - x - y)\ny' = y*(1 - x - y)")
    equilibria(competition)  # A line of equilibria has a kernel of its own.
    attractor(load("hastings-powell"))  # So has the exponent of a flow.
    for name, about in catalogue().items():
        if about.group == "main":
            for card in CARDS:
                frame_for(FrameRequest(link=f"model={name}&open-tab={card}"))
            preview(f"model={name}", [], _STAGING)
            scene = Scene(read_link(f"model={name}")[0])
            for analysis in ANALYSES.values():
                if question := analysis.ask(scene):
                    prepare(analysis, question)
