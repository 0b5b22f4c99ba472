"""POST /task: checks a task against the state in a link."""

import functools

import flask
from pydantic import Field

from app.figures.style import Json
from app.lessons.judging import UNDECIDED, Attempt, attempt_at, objection, plain_objection
from app.lessons.navigation import place_of, read_lesson_link
from app.page.theme import style_for
from app.server.requests import ViewRequest, checked
from app.server.streaming import queue_place
from app.server.workers import WORKER_PROCESSES, Job
from app.state.view import View
from app.text import names
from dynamics.messages import Message, ModelError

_SECONDS = 8


class _TaskRequest(ViewRequest):
    task: int = Field(ge=0)


def check_task(threads: int) -> Json:
    request = checked(_TaskRequest, flask.request.get_json())
    view = read_lesson_link(request.link)[0]
    step = place_of(view.display).step if view.display.lesson else None
    if step is None or request.task >= len(step.goals):
        flask.abort(400, "There is no such task.")
    goal, scene, _ = step.goals[request.task], step.final_scene, style_for(view, request.screen).words
    try:
        reason: str | None = plain_objection(goal, scene, view) or _judged(attempt_at(goal, scene, view), threads)
    except ModelError as error:
        reason = error.message
    return {"solved": reason is None, "text": _(reason) if reason else "", "state": _state(view, scene)}


@functools.lru_cache(maxsize=512)
def _judged(attempt: Attempt, threads: int) -> Message | None:
    """In the worker process of the slow analyses, so that no slider waits for it. What raises is not kept."""
    process, job = WORKER_PROCESSES["quick"], Job(functools.partial(objection, attempt), _SECONDS)
    with queue_place("quick", threads):
        reason = process.turns.submit(process.run, job).result()
    if reason and job.cut_short:
        raise ModelError(UNDECIDED)
    return reason


def _state(view: View, scene: View) -> str:
    """What the student changed, for her download."""
    usual = scene.model.values
    parts = [names.settings({name: value for name, value in view.model.values.items() if value != usual.get(name)})]
    if view.ramp and view.vary and view.ramp != scene.ramp:
        parts.append(f"{names.settings({view.vary: view.ramp.home})} → {names.settings({view.vary: view.ramp.turn})}")
    added = (dict(zip(view.model.variables, start, strict=True)) for start in view.starts if start not in scene.starts)
    return "; ".join(filter(None, [*parts, *(f"({names.settings(start)})" for start in added)]))
