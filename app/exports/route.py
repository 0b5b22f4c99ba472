"""POST /export: lines of JSON with the progress of one export, and last its file."""

import contextlib
import functools
from collections.abc import Generator
from concurrent.futures import wait
from dataclasses import replace
from typing import Annotated, Any

import flask
from pydantic import StringConstraints

from app.analyses.lanes import LANES, Job
from app.analyses.route import _BEAT_SECONDS, _result, _streamed, queue_place
from app.exports.catalogue import EXPORTS
from app.exports.dossier import EFFORT, Dossier, Download
from app.figures.style import Json
from app.requests import AnalysisRequest, checked
from app.state.links import read_link
from app.state.view import View
from app.styling import style_for
from dynamics.budget import Budget
from dynamics.messages import ModelError

_LANE = "heavy"
_SECONDS = 4 * EFFORT
"""For making the file, once its analyses are done. Each of those has its own budget."""


class _ExportRequest(AnalysisRequest):
    address: Annotated[str, StringConstraints(max_length=500, pattern=r"^https?://[^\s?#]+$")]


def answer_export(threads: int) -> flask.Response:
    request = checked(_ExportRequest, flask.request.get_json())
    export = EXPORTS.get(request.name) or flask.abort(400, "There is no such export.")
    view, problems = read_link(request.link)
    if problems:  # The file would pass for a state that it does not show.
        flask.abort(400, str(problems[0].error))
    if not export.applies(view):
        flask.abort(400, "This view has no use for that export.")
    _ = style_for(view, request.screen).words

    def lines() -> Generator[Json]:
        try:
            if export.instant:
                yield {"answer": export.make(Dossier(view, _.language))}
            else:
                yield {"answer": (yield from _in_lane(request.name, view, _.language, request.address))}
        except ModelError as error:
            yield {"refusal": _(error.message)}

    place = contextlib.ExitStack()
    if not export.instant:
        place.enter_context(queue_place(_LANE, threads))
    response = _streamed(lines())
    response.call_on_close(place.close)
    return response


def _in_lane(name: str, view: View, language: str, address: str) -> Generator[Json, None, Download]:
    """One job for each analysis, so that others get their turn in between, and what the page has shown is reused."""
    questions = list(EXPORTS[name].questions(view))
    results: dict[str, Any] = {}
    for analysis, question in questions:
        try:
            steps = _result(replace(analysis, lane=_LANE), question)
            results[analysis.name] = yield from _as_part(steps, len(results), len(questions) + 1)
        except ModelError as error:
            results[analysis.name] = error
    job = Job(functools.partial(_make, name, view, language, results, address), _SECONDS)
    turn = LANES[_LANE].turns.submit(LANES[_LANE].run, job)
    try:
        while not wait([turn], _BEAT_SECONDS).done:
            yield {"progress": len(questions) / (len(questions) + 1)}
    finally:
        job.cancelled = True
        turn.cancel()
    return turn.result()


def _as_part(steps: Generator[Json, None, Any], done: int, parts: int) -> Generator[Json, None, Any]:
    with contextlib.closing(steps):
        try:
            while True:
                yield {"progress": round((done + next(steps)["progress"]) / parts, 2)}
        except StopIteration as end:
            return end.value


def _make(name: str, view: View, language: str, results: dict[str, Any], address: str, budget: Budget) -> Download:
    return EXPORTS[name].make(Dossier(view, language, results, address, budget))
