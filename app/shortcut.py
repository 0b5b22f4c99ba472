"""A short way through the server for an update, whose dispatch by Flask and Dash would be a fifth of its cost.

It gives the reply that the Dash callback gives. Whatever is unusual, refused or faulty goes the long way.
"""

import functools
import io
from collections.abc import Callable, Iterable
from typing import Literal
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

import orjson
from pydantic import BaseModel
from werkzeug.http import parse_accept_header

from app.figures.style import Json
from app.server import http
from app.server.requests import FrameRequest
from app.server.turns import Turnstile

_TURN_SECONDS = 0.1
_HEADERS = [("Content-Type", "application/json"), ("Vary", "Accept-Encoding"), *http.HEADERS.items()]


class _Input(BaseModel):
    value: FrameRequest


class _Update(BaseModel):
    output: Literal["frame.data"]
    inputs: tuple[_Input]


def with_shortcut(application: WSGIApplication, prefix: str, build: Callable[[FrameRequest], Json]) -> WSGIApplication:
    path, turnstile = prefix + http.CALLBACK.lstrip("/"), Turnstile(_TURN_SECONDS)

    def serve(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if environ["PATH_INFO"] != path or not _is_usual(environ):
            return application(environ, start_response)
        body = environ["wsgi.input"].read(int(environ["CONTENT_LENGTH"]))
        try:
            request = _Update.model_validate_json(body).inputs[0].value
            with turnstile.turn():  # Only now, so that a slow connection holds nobody up.
                reply = {"multi": True, "response": {"frame": {"data": build(request)}}}
                content, headers = orjson.dumps(reply, option=orjson.OPT_SERIALIZE_NUMPY), list(_HEADERS)
                if _accepts_gzip(environ.get("HTTP_ACCEPT_ENCODING")):
                    content = http.quickly_compressed(content)
                    headers.append(("Content-Encoding", "gzip"))
        except Exception:  # It happens again on the long way, where it is explained and logged.
            return application(environ | {"wsgi.input": io.BytesIO(body)}, start_response)
        start_response("200 OK", [*headers, ("Content-Length", str(len(content)))])
        http.log_request(environ, 200, is_page=False)
        return [content]

    return serve


def _is_usual(environ: WSGIEnvironment) -> bool:
    length = environ.get("CONTENT_LENGTH") or ""
    return (
        environ["REQUEST_METHOD"] == "POST"
        and environ.get("CONTENT_TYPE") == "application/json"
        and "HTTP_CONTENT_ENCODING" not in environ
        and length.isdecimal()
        and int(length) <= http.BODY_LIMIT
    )


@functools.lru_cache(maxsize=16)
def _accepts_gzip(encodings: str | None) -> bool:
    return parse_accept_header(encodings)["gzip"] > 0
