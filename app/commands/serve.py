"""Serve the dashboard and open it in a browser."""

import argparse

from app.settings import LOG_LEVELS, Settings

_OPTIONS = {
    "host": f"the address to listen on; 0.0.0.0 lets other computers in (default: {Settings.host})",
    "port": f"0 takes any free port (default: {Settings.port})",
    "workers": "processes; always one on Windows (default: one per usable core, at most 4)",
    "threads": f"threads per worker (default: {Settings.threads})",
    "prefix": "the page's path behind a reverse proxy, such as /ecophase/ (default: /)",
    "log_level": f"{', '.join(LOG_LEVELS)} (default: {Settings.log_level})",
    "lessons": "a folder of your own lessons, as Markdown files",
}


def configure(parser: argparse.ArgumentParser) -> None:
    for name, explanation in _OPTIONS.items():
        parser.add_argument(f"--{name.replace('_', '-')}", help=explanation)
    parser.add_argument("--no-browser", action="store_true", help="do not open the page")
    parser.epilog = "The environment can give these too, as ECOPHASE_HOST, ECOPHASE_LOG_LEVEL and so on, and as PORT."


def run(arguments: argparse.Namespace) -> None:
    from app.server.startup import serve

    settings = Settings.from_environment(None, **{name: getattr(arguments, name) for name in _OPTIONS})
    serve(settings, open_browser=not arguments.no_browser)
