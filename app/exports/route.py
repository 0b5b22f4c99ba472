"""POST /export: one file, made from the view in a link."""

import functools
from dataclasses import replace
from typing import Annotated, Any

import flask
from pydantic import StringConstraints

from app.analyses.results import in_turn, result_of
from app.exports.catalogue import EXPORTS
from app.exports.context import EFFORT, Download, ExportContext
from app.page.theme import style_for
from app.server.requests import AnalysisRequest, checked
from app.server.streaming import Work, mapped, streamed
from app.server.workers import Job
from app.state.links import read_link
from app.state.view import View
from dynamics.budget import Budget
from dynamics.messages import ModelError

_PROCESS = "heavy"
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

    def work() -> Work:
        if export.instant:
            return export.make(ExportContext(view, _.language))
        return (yield from _in_worker_process(request.name, view, _.language, request.address))

    return streamed(work(), _, None if export.instant else _PROCESS, threads)


def _in_worker_process(name: str, view: View, language: str, address: str) -> Work:
    """One job for each analysis, so that others get their turn in between, and what the page has shown is reused."""
    questions = list(EXPORTS[name].questions(view))
    results: dict[str, Any] = {}

    def overall(share: float) -> float:
        return (len(results) + share) / (len(questions) + 1)

    for analysis, question in questions:
        try:
            results[analysis.name] = yield from mapped(
                result_of(replace(analysis, process=_PROCESS), question), overall
            )
        except ModelError as error:
            results[analysis.name] = error
    job = Job(functools.partial(_make, name, view, language, results, address), _SECONDS)
    return (yield from mapped(in_turn(_PROCESS, job), overall))


def _make(name: str, view: View, language: str, results: dict[str, Any], address: str, budget: Budget) -> Download:
    return EXPORTS[name].make(ExportContext(view, language, results, address, budget))
