"""The Dash app. It has one server callback, which assets/gate.js feeds."""

from typing import Any

import flask
from dash import ClientsideFunction, Dash, Input, Output
from pydantic import ValidationError

from app import delivery
from app.figures.style import Json
from app.frame import FrameRequest, build_frame
from app.layout import layout
from app.settings import Settings
from dynamics.library import catalogue

_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title>{%favicon%}{%css%}</head>
<body>{%app_entry%}<noscript>Ecophase needs JavaScript.</noscript>{%config%}{%scripts%}{%renderer%}</body>
</html>"""


def create_app(settings: Settings) -> Dash:
    app = Dash(
        __name__,
        title="Ecophase",
        update_title=None,
        index_string=_INDEX,
        assets_folder=str(delivery.ASSETS),
        url_base_pathname=settings.prefix,
        add_log_handler=False,
        enable_mcp=False,
        shared_storage=None,
    )
    app.layout = layout()
    app.callback(Output("frame", "data"), Input("request", "data"), prevent_initial_call=True)(_answer)
    app.clientside_callback(ClientsideFunction("ecophase", "receive"), Input("frame", "data"))
    delivery.install(app, settings)
    return app


def _answer(request: Any) -> Json:
    try:
        checked = FrameRequest.model_validate(request)
    except ValidationError as error:
        first = error.errors()[0]
        flask.abort(400, f"{'.'.join(map(str, first['loc']))[:80]}: {first['msg']}")
    return build_frame(checked)


def warm_up() -> None:
    """Compile or load every kernel that a live picture uses."""
    for name, about in catalogue().items():
        if about.group == "main":
            build_frame(FrameRequest(link=f"model={name}"))
