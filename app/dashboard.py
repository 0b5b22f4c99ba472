"""The Dash app. It has one server callback, which assets/js/gate.js calls."""

import functools
from typing import Any

from dash import Dash, Input, Output

from app.analyses.catalogue import ANALYSES
from app.analyses.results import prepare
from app.analyses.route import answer_request
from app.exports.route import answer_export
from app.figures.style import Json
from app.lessons.staging import LessonStaging
from app.page.frame import build_frame
from app.page.layout import layout
from app.page.scene import Scene
from app.server import http, qr, scripts
from app.server.requests import FrameRequest, checked
from app.settings import Settings
from app.shortcut import with_shortcut
from app.state.links import read_link
from dynamics import attractor, equilibria, load, parse
from dynamics.library import catalogue

_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title>{%favicon%}{%css%}</head>
<body>{%app_entry%}<noscript>Ecophase needs JavaScript.</noscript>{%config%}{%scripts%}{%renderer%}</body>
</html>"""


class _Dashboard(Dash):
    def interpolate_index(self, *arguments: Any, **parts: Any) -> str:
        parts["scripts"] += str(scripts.script_tags(self.config.requests_pathname_prefix))
        return super().interpolate_index(*arguments, **parts)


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
    app.callback(Output("frame", "data"), Input("request", "data"), prevent_initial_call=True)(_answer)
    routes = {
        "analysis": functools.partial(answer_request, settings.threads),
        "export": functools.partial(answer_export, settings.threads),
        "qr": qr.qr_code,
    }
    for name, handler in routes.items():
        app.server.add_url_rule(f"{settings.prefix}{name}", name, handler, methods=["POST"])
    app.server.add_url_rule(f"{settings.prefix}scripts/<version>/<path:name>", "scripts", scripts.serve_script)
    app.server.wsgi_app = with_shortcut(app.server.wsgi_app, settings.prefix, frame_for)
    http.install(app, settings)
    return app


def frame_for(request: FrameRequest) -> Json:
    return build_frame(request, LessonStaging())


def _answer(request: object) -> Json:
    return frame_for(checked(FrameRequest, request))


def warm_up() -> None:
    """Compile or load every kernel that the page uses, and work out what it first shows of each main model."""
    competition = parse("x' = x*(1 - x - y)\ny' = y*(1 - x - y)")
    equilibria(competition)  # A line of equilibria has a kernel of its own.
    attractor(load("hastings-powell"))  # So has the exponent of a flow.
    for name, about in catalogue().items():
        if about.group == "main":
            build_frame(FrameRequest(link=f"model={name}"))
            scene = Scene(read_link(f"model={name}")[0])
            for analysis in ANALYSES.values():
                if question := analysis.ask(scene):
                    prepare(analysis, question)
