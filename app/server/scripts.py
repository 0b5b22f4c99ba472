"""The page's ES modules, served from a folder that is named after their content.

An import cannot carry Dash's `?m=` fingerprint, so a browser could mix cached modules of two releases. Imports are
relative, so they stay inside the folder, and each file can be cached for good.
"""

import functools
import hashlib
from pathlib import Path

import flask
from markupsafe import Markup

from app.server.http import ASSETS, FOR_GOOD

FOLDER = ASSETS / "js"
_ENTRY = "main.js"
_PLOTLY = "_dash-component-suites/plotly/package_data/plotly.min.js"
_ONLY_TYPES = "types.js"


def script_tags(prefix: str) -> Markup:
    """Every module is named, so that the browser need not find them one import after another."""
    base, names = f"{prefix}scripts/{_version()}/", [path.relative_to(FOLDER).as_posix() for path in _files()]
    preload = Markup('<link rel="modulepreload" href="{}">')
    links = Markup().join(preload.format(base + name) for name in names if name not in (_ENTRY, _ONLY_TYPES))
    # Dash would ask for Plotly only after it has started, fetched the layout and loaded its graph component.
    plotly = Markup('<link rel="preload" as="script" href="{}">').format(prefix + _PLOTLY)
    return plotly + links + Markup('<script type="module" src="{}"></script>').format(base + _ENTRY)


def serve_script(version: str, name: str) -> flask.Response:
    """During an upgrade a replica may be asked for another release's file. It sends its own, not to be kept."""
    reply = flask.send_from_directory(FOLDER, name)
    reply.headers["Cache-Control"] = FOR_GOOD if version == _version() else "no-store"
    return reply


def _files() -> list[Path]:
    return sorted(FOLDER.rglob("*.js"))


def _version() -> str:
    return _digest(tuple((path, path.stat().st_mtime_ns) for path in _files()))


@functools.lru_cache(maxsize=1)
def _digest(files: tuple[tuple[Path, int], ...]) -> str:
    """Of the content and not the dates, so that replicas agree."""
    return hashlib.sha256(b"\0".join(path.read_bytes() for path, _ in files)).hexdigest()[:12]
