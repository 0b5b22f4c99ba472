"""POST /analysis: lines of JSON with the progress of one analysis, and last its answer."""

import contextlib
import functools
import threading
import zlib
from collections import OrderedDict
from collections.abc import Generator, Iterator
from concurrent.futures import wait
from typing import Any

import flask
import orjson

from app import limits
from app.analyses.analysis import Analysis, Question
from app.analyses.catalogue import ANALYSES
from app.analyses.lanes import LANES, Busy, Job
from app.figures.style import Json
from app.requests import AnalysisRequest, checked
from app.scene import Scene
from app.state.links import read_link
from app.styling import style_for
from dynamics.messages import ModelError

_BEAT_SECONDS = 0.2  # Only a write shows that the page has stopped listening.
_KEPT_RESULTS = 48

_results: OrderedDict[str, Any] = OrderedDict()
"""A class opens the same few links. Nothing depends on what is kept here."""
_results_lock = threading.Lock()


def answer_request(threads: int) -> flask.Response:
    request = checked(AnalysisRequest, flask.request.get_json())
    if request.name not in ANALYSES:
        flask.abort(400, "There is no such analysis.")
    analysis = ANALYSES[request.name]
    scene = Scene(read_link(request.link)[0])
    style = style_for(scene.view, request.screen)
    question = analysis.ask(scene) or flask.abort(400, "This view has no use for that analysis.")

    def lines() -> Generator[Json]:
        try:
            result = yield from _result(analysis, question)
            yield {"answer": analysis.present(scene, style, result)}
        except ModelError as error:
            yield {"refusal": style.words(error.message)}

    place = contextlib.ExitStack()
    if question.digest(analysis.name) not in _results:
        place.enter_context(queue_place(analysis.lane, threads))
    response = _streamed(lines())
    response.call_on_close(place.close)
    return response


@contextlib.contextmanager
def queue_place(lane: str, threads: int) -> Iterator[None]:
    """Refuses the request as busy if the lane's queue is full."""
    try:
        with LANES[lane].place(max(int(threads * limits.WAITING_SHARES[lane]), 1)):
            yield
    except Busy:
        flask.abort(503, "The server is busy with other analyses. Try again in a moment.", retry_after=1)


def _result(analysis: Analysis[Any], question: Question) -> Generator[Json, None, Any]:
    key, lane = question.digest(analysis.name), LANES[analysis.lane]
    job = Job(functools.partial(analysis.compute, question.model, *question.arguments), analysis.seconds)

    def take_turn() -> Any:
        if (result := _recall(key)) is None:  # Another page may have asked the same while this one waited.
            result = lane.run(job)
            if not job.cut_short:
                _keep(key, result)
        return result

    if (known := _recall(key)) is not None:
        return known
    turn = lane.turns.submit(take_turn)
    try:
        while not wait([turn], _BEAT_SECONDS).done:
            yield {"progress": round(job.progress, 2)}
    finally:
        job.cancelled = True
        turn.cancel()
    return turn.result()


def _recall(key: str) -> Any:
    with _results_lock:
        if key in _results:
            _results.move_to_end(key)
        return _results.get(key)


def _keep(key: str, result: Any) -> None:
    with _results_lock:
        _results[key] = result
        if len(_results) > _KEPT_RESULTS:
            _results.popitem(last=False)


def _streamed(lines: Generator[Json]) -> flask.Response:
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
