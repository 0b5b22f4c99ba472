"""The reply to slow work: lines of JSON with its progress, and last its answer or why there is none."""

import contextlib
import zlib
from collections.abc import Callable, Generator, Iterator
from typing import Any

import flask
import orjson

from app import limits
from app.figures.style import Json
from app.server.workers import WORKER_PROCESSES, Busy
from app.text.translation import Words
from dynamics.messages import ModelError

Work = Generator[float, None, Any]
"""Yields the share that is done, and returns its outcome."""


@contextlib.contextmanager
def queue_place(process: str, threads: int) -> Iterator[None]:
    """Refuses the request as busy if the worker process's queue is full."""
    try:
        with WORKER_PROCESSES[process].place(max(int(threads * limits.WAITING_SHARES[process]), 1)):
            yield
    except Busy:
        flask.abort(503, "The server is busy with other analyses. Try again in a moment.", retry_after=1)


def streamed(work: Work, _: Words, process: str | None, threads: int) -> flask.Response:
    """`process` is the one that the work will wait for, if any."""
    place = contextlib.ExitStack()
    if process:
        place.enter_context(queue_place(process, threads))
    response = _response(_lines(work, _))
    response.call_on_close(place.close)
    return response


def mapped(work: Work, change: Callable[[float], Any]) -> Generator[Any, None, Any]:
    with contextlib.closing(work):
        try:
            while True:
                yield change(next(work))
        except StopIteration as end:
            return end.value


def _lines(work: Work, _: Words) -> Generator[Json]:
    try:
        yield {"answer": (yield from mapped(work, lambda share: {"progress": round(share, 2)}))}
    except ModelError as error:
        yield {"refusal": _(error.message)}


def _response(lines: Generator[Json]) -> flask.Response:
    headers = {"X-Accel-Buffering": "no", "Vary": "Accept-Encoding"}  # Or nginx would hold the progress back.
    packer = zlib.compressobj(3, wbits=31) if flask.request.accept_encodings["gzip"] > 0 else None
    if packer:
        headers["Content-Encoding"] = "gzip"

    def chunks() -> Iterator[bytes]:
        # Busy here means that the server is stopping. A reply without an answer makes the page ask again.
        with contextlib.closing(lines), contextlib.suppress(Busy):
            for line in lines:
                data = orjson.dumps(line, default=str, option=orjson.OPT_APPEND_NEWLINE | orjson.OPT_SERIALIZE_NUMPY)
                yield packer.compress(data) + packer.flush(zlib.Z_SYNC_FLUSH) if packer else data
        if packer:
            yield packer.flush()

    return flask.Response(chunks(), mimetype="application/x-ndjson", headers=headers)
