"""An analysis's result, from those that are kept or else from its worker process."""

import functools
import threading
from collections import OrderedDict
from collections.abc import Callable, Generator
from concurrent.futures import wait
from typing import Any

from app.analyses.analysis import Analysis, Question
from app.server.workers import WORKER_PROCESSES, Job
from dynamics.budget import Budget

_BEAT_SECONDS = 0.2  # Only a write shows that the page has stopped listening.
_KEPT_RESULTS = 48

_results: OrderedDict[str, Any] = OrderedDict()
"""A class opens the same few links. Nothing depends on what is kept here."""
_results_lock = threading.Lock()


def is_kept(analysis: Analysis[Any], question: Question) -> bool:
    return question.digest(analysis.name) in _results


def prepare(analysis: Analysis[Any], question: Question) -> None:
    """Here and now, with no limit on time, since kernels may have to be compiled."""
    _keep(question.digest(analysis.name), analysis.compute(question.model, *question.arguments, budget=Budget()))


def result_of(analysis: Analysis[Any], question: Question) -> Generator[float, None, Any]:
    """Yields the share that is done, and returns the result."""
    key, process = question.digest(analysis.name), WORKER_PROCESSES[analysis.process]
    job = Job(functools.partial(analysis.compute, question.model, *question.arguments), analysis.seconds)

    def take_turn(job: Job) -> Any:
        if (result := _recall(key)) is None:  # Another page may have asked the same while this one waited.
            result = process.run(job)
            if not job.cut_short:
                _keep(key, result)
        return result

    if (known := _recall(key)) is not None:
        return known
    return (yield from in_turn(analysis.process, job, take_turn))


def in_turn(process: str, job: Job, run: Callable[[Job], Any] | None = None) -> Generator[float, None, Any]:
    """Closing the generator gives the job up."""
    turn = WORKER_PROCESSES[process].turns.submit(run or WORKER_PROCESSES[process].run, job)
    try:
        while not wait([turn], _BEAT_SECONDS).done:
            yield job.progress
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
