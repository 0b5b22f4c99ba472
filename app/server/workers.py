"""Processes that run slow work at low priority, one job at a time each, so that sliders never wait for it."""

import contextlib
import logging
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Any

from dynamics.budget import Budget
from dynamics.messages import Message, ModelError

_NICENESS = 10
_POLL_SECONDS = 0.05
_STRETCH = 3
"""A budget counts processor time, so that a busy server is slower, not less thorough, up to this factor."""
_OVERTIME_SECONDS = 30
"""Past its budget, a job is killed after this long. It leaves room to compile a kernel that was not cached."""
_FAILED = Message("This analysis failed on the server. Other values may work.")

log = logging.getLogger("ecophase")


class Busy(Exception):
    """As many jobs wait as may, or the server is stopping. The page asks again, perhaps of another replica."""


@dataclass
class Job:
    work: Callable[..., Any]
    """Must pickle. It is called with `budget`."""
    seconds: float
    progress: float = 0.0
    cancelled: bool = False
    cut_short: bool = False
    """Whether the work spent its budget, or calls its result incomplete."""


class WorkerProcess:
    def __init__(self) -> None:
        self.turns = ThreadPoolExecutor(1, "worker-process")
        """Only its one thread may call `run`."""
        self._process: Any = None
        self._stopping = False
        self._waiting = 0
        self._count_lock = threading.Lock()

    @contextlib.contextmanager
    def place(self, most: int) -> Iterator[None]:
        """A place in the queue. Each request that waits holds one of the server's threads."""
        with self._count_lock:
            if self._waiting >= most or self._stopping:
                raise Busy
            self._waiting += 1
        try:
            yield
        finally:
            with self._count_lock:
                self._waiting -= 1

    def start(self, method: str = "spawn", inherited: Iterable[Any] = ()) -> None:
        """A fork shares the loaded kernels, but is safe only before any thread runs. It closes `inherited`."""
        context: Any = multiprocessing.get_context(method)
        self._pipe, far_end = context.Pipe()
        unwanted = [self._pipe, *inherited] if method == "fork" else []
        self._process = context.Process(target=_serve, args=(far_end, unwanted), daemon=True)
        self._process.start()
        far_end.close()

    def stop(self) -> None:
        """Give up every job, for good. A signal handler may call this."""
        self._stopping = True

    def run(self, job: Job) -> Any:
        if self._stopping:
            raise Busy
        if self._process is None or not self._process.is_alive():
            self.start()
        try:
            kind, value = self._converse(job)
        except (EOFError, OSError) as error:  # The process died, or overstayed.
            _kill_with_children(self._process.pid)
            self._process.kill()
            self._process.join()
            if self._stopping:
                raise Busy from error
            log.warning("An analysis was stopped: %r", error)
            raise ModelError(_FAILED) from error
        if kind == "error":
            raise value
        job.cut_short = kind == "partial"
        return value

    def _converse(self, job: Job) -> tuple[str, Any]:
        self._pipe.send((job.work, job.seconds))
        deadline, told = time.monotonic() + _STRETCH * job.seconds + _OVERTIME_SECONDS, False
        while time.monotonic() < deadline and not self._stopping:
            if job.cancelled and not told:
                self._pipe.send(None)
                told = True
            if self._pipe.poll(_POLL_SECONDS):
                kind, value = self._pipe.recv()
                if kind != "progress":
                    return kind, value
                job.progress = value
        raise TimeoutError


WORKER_PROCESSES = {"quick": WorkerProcess(), "heavy": WorkerProcess()}
"""Regime maps and the like queue apart from what every release of a slider asks for."""


def _kill_with_children(process_id: int) -> None:
    """Its process group holds SymPy's process too. On Windows that one ends at its own time limit."""
    if hasattr(os, "killpg"):
        with contextlib.suppress(ProcessLookupError, PermissionError):  # It has ended, or is only starting.
            os.killpg(process_id, signal.SIGKILL)


def _end_with_server() -> None:
    """Even if that was killed, and in the middle of a job."""
    if server := multiprocessing.parent_process():
        server.join()
        _kill_with_children(os.getpid())
        os._exit(0)


def _serve(pipe: Connection, unwanted: list[Any]) -> None:
    for resource in unwanted:
        resource.close()
    if hasattr(os, "setpgid"):
        os.setpgid(0, 0)
    threading.Thread(target=_end_with_server, daemon=True).start()
    for name in ("SIGTERM", "SIGCHLD", "SIGINT", "SIGHUP"):
        if hasattr(signal, name):  # Ctrl-C reaches every process of the terminal, but is for the server to handle.
            signal.signal(getattr(signal, name), signal.SIG_IGN if name in ("SIGINT", "SIGHUP") else signal.SIG_DFL)
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    with contextlib.suppress(EOFError, OSError):
        while True:
            if order := pipe.recv():  # Else it cancels a job that had just ended.
                pipe.send(_perform(pipe, *order))


def _perform(pipe: Connection, work: Callable[..., Any], seconds: float) -> tuple[str, Any]:
    reported = checked = 0.0
    interrupted = False
    began, worked = time.monotonic(), time.process_time()

    def clock() -> float:
        return max(time.process_time() - worked, (time.monotonic() - began) / _STRETCH)

    def report(share: float) -> None:
        nonlocal reported
        if share >= reported + 0.01:
            reported = share
            pipe.send(("progress", share))

    def cancelled() -> bool:
        nonlocal checked, interrupted
        if not interrupted and time.monotonic() > checked + _POLL_SECONDS / 5:
            checked, interrupted = time.monotonic(), pipe.poll()
        return interrupted

    budget = Budget(seconds, report, cancelled, clock)
    try:
        result = work(budget=budget)
    except ModelError as error:
        return "error", error
    except Exception:
        log.exception("An analysis failed")
        return "error", ModelError(_FAILED)
    return "partial" if budget.spent or not getattr(result, "complete", True) else "whole", result
