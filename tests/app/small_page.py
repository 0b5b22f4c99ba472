"""A stand-in for app.dashboard that needs no kernels. As a script it is `ecophase` with this page."""

import gc
import os
import sys
import time

import dash
import flask

from app import cli
from app.server import http

warmed_in = None


def create_app(settings, assets="no-assets"):
    page = dash.Dash(__name__, url_base_pathname=settings.prefix, assets_folder=assets)
    page.index_string = page.index_string.replace("</head>", "<script>window.early = 1</script></head>")
    page.layout = dash.html.Div([dash.dcc.Input(id="times"), dash.html.Div(id="text")])
    page.server.add_url_rule(f"{settings.prefix}healthz", "healthz", lambda: {"status": "ok"})
    http.install(page, settings)
    page.callback(dash.Output("text", "children"), dash.Input("times", "value"))(lambda times: "prey " * times)

    @page.server.get(f"{settings.prefix}facts")
    def facts():
        return {
            "server": flask.request.environ["SERVER_SOFTWARE"],
            "warmed_before_fork": warmed_in == os.getppid(),
            "frozen": gc.get_freeze_count() > 0,
            "blas_threads": os.environ.get("OPENBLAS_NUM_THREADS"),
            "debug": page.server.debug,
            "folder_on_path": os.getcwd() in map(os.path.abspath, sys.path),
            "query_length": len(flask.request.query_string),
        }

    return page


def warm_up():
    global warmed_in
    warmed_in = os.getpid()
    time.sleep(float(os.environ.get("WARM_UP_SECONDS", 0)))


if __name__ == "__main__":
    sys.modules["app.dashboard"] = sys.modules[__name__]
    if os.environ.get("LIKE_WINDOWS"):
        del os.fork
    sys.exit(cli.main())
