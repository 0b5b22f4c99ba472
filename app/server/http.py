"""Everything between the page and the wire: limits, headers, compression, the path prefix and the log."""

import base64
import contextlib
import functools
import gzip
import hashlib
import logging
import mimetypes
import re
import time
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

import dash
import flask
import orjson
from dash.fingerprint import check_fingerprint
from flask import Response, request
from flask.json.provider import DefaultJSONProvider
from isal import isal_zlib
from werkzeug.exceptions import HTTPException
from werkzeug.http import parse_accept_header
from werkzeug.utils import redirect
from werkzeug.wsgi import ClosingIterator

from app.settings import Settings
from dynamics.allowance import allowance

BODY_LIMIT = 256 * 1024
CALLBACK = "/_dash-update-component"
FOR_GOOD = "public, max-age=31536000, immutable"

_PACKAGE = Path(__file__).parents[1]
ASSETS = _PACKAGE / "assets" if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent / "assets"
"""Dash's `assets_folder`: inside the package when installed from a wheel, beside it in a checkout."""

_SMALLEST_TO_COMPRESS = 600
_SLOW_SECONDS = 5
_COMPRESSIBLE = re.compile(r"^text/|json$|javascript$|xml$")
_INLINE_SCRIPT = re.compile(r"<script[^>]*>(.+?)</script>", re.DOTALL)
_POLICY = (
    "default-src 'self'",
    "style-src 'self' 'unsafe-inline'",  # Plotly and Dash write style elements.
    "img-src 'self' data: blob:",  # A figure is exported through an image.
    "font-src 'self' data:",
    "object-src 'none'",
    "base-uri 'none'",
    "form-action 'self'",
)
HEADERS = {
    "X-Content-Type-Options": "nosniff",
    # A link holds a whole model, which would otherwise travel again with every request.
    "Referrer-Policy": "strict-origin",
}
_UPDATE_HEADERS = [*HEADERS.items(), ("Vary", "Accept-Encoding")]

log = logging.getLogger("ecophase")
_compressed_files: dict[tuple[int, int], bytes] = {}


class _QuickJson(DefaultJSONProvider):
    def loads(self, s: str | bytes, **options: Any) -> Any:
        return orjson.loads(s)


def install(dash_app: dash.Dash, settings: Settings) -> None:
    """Call once on a Dash app whose `url_base_pathname` is `settings.prefix`; callbacks may be added later."""
    server: flask.Flask = dash_app.server
    # Flask reads FLASK_DEBUG. The one byte more tells a chunked body that is too long from one that just fits.
    server.config.update(DEBUG=False, MAX_CONTENT_LENGTH=BODY_LIMIT + 1)
    # The Windows registry may call these text/plain, which browsers refuse to run.
    for extension, mimetype in {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}.items():
        mimetypes.add_type(mimetype, extension)

    server.json = _QuickJson(server)
    policy = functools.cache(lambda: _content_policy(dash_app))
    server.before_request(lambda: _check_request(dash_app))
    server.register_error_handler(HTTPException, _error_reply)
    server.after_request(lambda response: _finish(response, settings.prefix, policy()))
    server.wsgi_app = _entrance(server.wsgi_app, settings.prefix)  # type: ignore[method-assign, assignment]


def compress_bundles(dash_app: dash.Dash) -> None:
    """Do before the fork what the first visitor of each worker would otherwise wait for."""
    client, prefix = dash_app.server.test_client(), dash_app.config.routes_pathname_prefix
    client.get(f"{prefix}healthz")  # Dash registers its bundles on the first request.
    for package, paths in dash_app.registered_paths.items():
        for path in paths:
            if path.endswith(".js") and not re.search("mathjax|dash_table", path):  # The page loads neither.
                client.get(f"{prefix}_dash-component-suites/{package}/{path}", headers={"Accept-Encoding": "gzip"})


def with_allowance(application: WSGIApplication, seconds: float) -> WSGIApplication:
    """For a server that has loaded its kernels, since compiling one would spend any allowance."""

    def answer(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        with allowance(seconds):
            chunks = ClosingIterator(application(environ, start_response))
            with contextlib.closing(chunks):
                yield from chunks  # A streamed reply does its work here.

    return answer


def _entrance(application: WSGIApplication, prefix: str) -> WSGIApplication:
    """Some proxies strip the prefix and some pass it on, so a path is answered both with and without it."""

    def enter(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        environ["ecophase.started"] = time.perf_counter()
        path, query = environ.get("PATH_INFO") or "/", environ.get("QUERY_STRING")
        if f"{path}/" == prefix:
            return redirect(f"{prefix}?{query}" if query else prefix, 308)(environ, start_response)
        if not path.startswith(prefix):
            environ["PATH_INFO"] = prefix + path.removeprefix("/")
        return application(environ, start_response)

    return enter


def _check_request(dash_app: dash.Dash) -> None:
    _check_body()
    if request.method == "POST" and request.path.endswith(CALLBACK):
        _check_callback(dash_app)


def _check_body() -> None:
    if request.content_encoding not in (None, "", "identity"):  # Dash would inflate it far beyond the limit.
        flask.abort(415, "A request must not be compressed.")
    size = request.content_length
    if size is None and request.method not in ("GET", "HEAD"):
        size = len(request.get_data())
    if size is not None and size > BODY_LIMIT:
        flask.abort(413, f"The request is larger than the limit of {BODY_LIMIT // 1024} kB.")


def _check_callback(dash_app: dash.Dash) -> None:
    """Dash treats a callback that it does not know as its own fault, with a traceback in the log."""
    try:
        known = request.get_json()["output"] in dash_app.callback_map
    except (HTTPException, KeyError, TypeError, RecursionError):
        known = False
    if not known:
        flask.abort(400, "The server does not know this request. Reload the page.")


def _error_reply(error: HTTPException) -> Response:
    reply = flask.jsonify(error=error.description)
    reply.status_code = error.code or 500
    reply.headers.extend(header for header in error.get_headers() if header[0] != "Content-Type")
    return reply


def _content_policy(dash_app: dash.Dash) -> str:
    digests = [hashlib.sha256(script.encode()).digest() for script in _INLINE_SCRIPT.findall(dash_app.index_string)]
    hashes = [*dash_app.csp_hashes(), *(f"'sha256-{base64.b64encode(digest).decode()}'" for digest in digests)]
    return "; ".join([*_POLICY, " ".join(["script-src 'self'", *dict.fromkeys(hashes)])])


def _finish(response: Response, prefix: str, policy: str) -> Response:
    if response.status_code == 200 and request.path.endswith(CALLBACK):
        return _finish_update(response)
    is_file = request.path.startswith((f"{prefix}_dash-component-suites/", f"{prefix}assets/", f"{prefix}scripts/"))
    _protect(response, policy)
    if is_file and response.status_code in (200, 304):
        _deliver_file(response)
    else:
        response.headers.setdefault("Cache-Control", "no-cache")
        if not response.is_streamed and _should_compress(response):
            _set_compressed(response, _quickly_compressed(response.get_data()))
    _log_request(request.environ, response.status_code, is_page=response.mimetype == "text/html")
    return response


def _finish_update(response: Response) -> Response:
    """Nearly every reply is an update, and finding out what else it might be would add a twentieth to its cost."""
    environ, content = request.environ, response.get_data()
    response.headers.extend(_UPDATE_HEADERS)
    if len(content) >= _SMALLEST_TO_COMPRESS and _accepts_gzip(environ.get("HTTP_ACCEPT_ENCODING")):
        response.set_data(_quickly_compressed(content))
        response.headers.add("Content-Encoding", "gzip")
    _log_request(environ, 200, is_page=False)
    return response


@functools.lru_cache(maxsize=16)
def _accepts_gzip(encodings: str | None) -> bool:
    return parse_accept_header(encodings)["gzip"] > 0


def _quickly_compressed(content: bytes) -> bytes:
    return isal_zlib.compress(content, 0, wbits=31)


def _protect(response: Response, policy: str) -> None:
    response.headers.update(HEADERS)
    if response.is_json:  # Not a document.
        return
    if request.args.get("embed") != "1":
        policy += "; frame-ancestors 'none'"
        response.headers["X-Frame-Options"] = "DENY"
    response.headers.setdefault("Content-Security-Policy", policy)
    response.headers["Permissions-Policy"] = "camera=(), geolocation=(), microphone=()"


def _deliver_file(response: Response) -> None:
    if check_fingerprint(request.path)[1] or "m" in request.args:
        response.headers["Cache-Control"] = FOR_GOOD
    elif "/_dash-component-suites/" in request.path:  # Dash asks for plotly.js without a fingerprint.
        response.headers["Cache-Control"] = "public, max-age=86400"
    if not _should_compress(response):
        return
    response.direct_passthrough = False
    content = response.get_data()
    key = (len(content), zlib.crc32(content))  # Not the path, which has endless spellings.
    if key not in _compressed_files:
        _compressed_files[key] = gzip.compress(content, compresslevel=6, mtime=0)
    _set_compressed(response, _compressed_files[key])
    response.make_conditional(request)


def _should_compress(response: Response) -> bool:
    if response.status_code != 200 or response.content_encoding or not _COMPRESSIBLE.search(response.mimetype or ""):
        return False
    response.vary.add("Accept-Encoding")
    return (response.content_length or 0) >= _SMALLEST_TO_COMPRESS and _accepts_gzip(
        request.headers.get("Accept-Encoding")
    )


def _set_compressed(response: Response, content: bytes) -> None:
    response.set_data(content)
    response.content_encoding = "gzip"
    if tag := response.get_etag()[0]:
        response.set_etag(tag, weak=True)


def _log_request(environ: WSGIEnvironment, status: int, *, is_page: bool) -> None:
    """Pages, refusals and slow replies. Never the query, which may hold a student's own model."""
    seconds = time.perf_counter() - environ["ecophase.started"]
    if status >= 400 or seconds > _SLOW_SECONDS:
        level = logging.WARNING
    else:
        level = logging.INFO if is_page and status == 200 else logging.DEBUG
    log.log(level, "%s %.200a %d %.0f ms", environ["REQUEST_METHOD"], environ["PATH_INFO"], status, 1000 * seconds)
