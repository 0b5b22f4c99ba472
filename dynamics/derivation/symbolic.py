"""Asking SymPy, under a time limit that holds.

A thread cannot be stopped, signals reach only the main thread and not Windows, and a daemonic process may have no
`multiprocessing` children. A plain subprocess can be started and killed from anywhere.
"""

import contextlib
import functools
import io
import pickle
import subprocess
import sys
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from dynamics.language import syntax as s
from dynamics.language.system import System

Face = tuple[str, ...]
"""The variables that are 0."""
JACOBIAN, STARTED = "jacobian", "started"

_PROGRAM = """
import sys
sys.path[:] = sys.argv[2:]
from dynamics.derivation.worker import serve
serve(float(sys.argv[1]))
"""
_WATCHDOG_DELAY = 1.0
"""How long past the limit the process ends itself, in case its parent was killed first."""


class Relation(NamedTuple):
    """variable = expression, or with `implicit` a polynomial in the variable that is 0."""

    variable: str
    expression: s.Expression
    implicit: bool


ClosedForm = tuple[Relation, ...]
"""One relation for each variable off the face. Each may use the variables before it."""


class Request(NamedTuple):
    system: System
    jacobian: bool
    face: Face
    known: frozenset[Face | str]


class Answer(NamedTuple):
    """A part is None where SymPy did not get to it."""

    jacobian: list[s.Expression | None] | None
    forms: list[ClosedForm] | None
    timed_out: bool


@dataclass
class _Knowledge:
    results: dict[Face | str, Any] = field(default_factory=dict)
    attempts: dict[Face, tuple[float, bool]] = field(default_factory=dict)
    """The time limit of the last attempt and whether it ran out, so that a timeout is not repeated."""


@functools.lru_cache(maxsize=32)
def _knowledge(text: str) -> _Knowledge:
    return _Knowledge()


def ask(system: System, face: Face, seconds: float) -> Answer:
    """The tidy Jacobian and the closed forms on a face. Both hold for all parameter values, and are remembered."""
    knowledge = _knowledge(system.text)
    results = knowledge.results
    tried_for, timed_out = knowledge.attempts.get(face, (0.0, True))
    if face not in results and seconds > tried_for:
        request = Request(system, JACOBIAN not in results, face, frozenset([*results, face]))
        output, timed_out = _run(request, seconds)
        received = _read(output)
        # A timeout during start-up means a busy machine, so it is not remembered against the model.
        if received.pop(STARTED, False):
            knowledge.attempts[face] = seconds, timed_out
        results.update(received)
    return Answer(results.get(JACOBIAN), results.get(face), timed_out)


def _run(request: Request, seconds: float) -> tuple[bytes, bool]:
    """What the process wrote, and whether it had to be killed."""
    try:
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM, str(seconds + _WATCHDOG_DELAY), *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError:
        return b"", False
    with process:
        try:
            return process.communicate(pickle.dumps(request), timeout=seconds)[0], False
        except subprocess.TimeoutExpired:
            process.kill()
            return process.communicate()[0], True
        finally:
            process.kill()


def _read(output: bytes) -> dict[Face | str, Any]:
    """The results that were written in full."""
    stream, results = io.BytesIO(output), {}
    with contextlib.suppress(EOFError, pickle.UnpicklingError):
        while True:
            subject, result = pickle.load(stream)
            results[subject] = result
    return results
