"""The two WSGI servers, each on a socket that already listens. No configuration file is read."""

import functools
import logging
import os
import signal
import socket
import sys
from collections.abc import Callable
from typing import Any
from wsgiref.types import WSGIApplication

from app.settings import Settings

BACKLOG = 2048
_LONGEST_LINE = 64 * 1024
"""A link holds a whole model."""
_KEEP_ALIVE_SECONDS = 75
"""Longer than the usual 60 s of a proxy, which would otherwise reuse a connection just as it closes."""
_GRACE_SECONDS = 5
_WARM_UP_SECONDS = 600


def run(application: WSGIApplication, listener: socket.socket, settings: Settings) -> None:
    (_run_gunicorn if hasattr(os, "fork") else _run_waitress)(application, listener, settings)


def _run_gunicorn(application: WSGIApplication, listener: socket.socket, settings: Settings) -> None:
    from gunicorn.app.base import BaseApplication
    from gunicorn.arbiter import Arbiter
    from gunicorn.http import message

    message.MAX_REQUEST_LINE = _LONGEST_LINE  # Its own settings offer 8 kB, or no limit at all.
    options = _gunicorn_options(settings) | {"bind": f"fd://{listener.detach()}"}
    under_nohup = signal.getsignal(signal.SIGHUP) == signal.SIG_IGN

    class Application(BaseApplication):
        def load_config(self) -> None:
            for name, value in options.items():
                self.cfg.set(name, value)

        def load(self) -> WSGIApplication:
            return application

    class Supervisor(Arbiter):
        def handle_hup(self) -> None:
            """Stop when the terminal closes. gunicorn would reload, and hold the port unseen."""
            if not under_nohup:
                self.handle_term()

    Supervisor(Application()).run()


def _gunicorn_options(settings: Settings) -> dict[str, Any]:
    return {
        "workers": settings.workers,
        "worker_class": "gthread",
        "threads": settings.threads,
        "preload_app": True,
        "backlog": BACKLOG,
        "keepalive": _KEEP_ALIVE_SECONDS,
        "timeout": 120,
        "graceful_timeout": _GRACE_SECONDS,
        "limit_request_line": _LONGEST_LINE,
        "limit_request_field_size": _LONGEST_LINE,
        "control_socket_disable": True,
        # On Ctrl-C a worker has nothing to save, so it does not wait for a long analysis.
        "worker_int": lambda worker: os._exit(0),
        "post_worker_init": _set_worker_signals,
        "post_fork": _start_worker_processes,
        # Writable even in a container with a read-only root.
        "worker_tmp_dir": "/dev/shm" if os.access("/dev/shm", os.W_OK) else None,
        "loglevel": "warning" if settings.log_level == "info" else settings.log_level,
    }


def _start_worker_processes(arbiter: Any, worker: Any) -> None:
    """Now, while the worker has one thread and so can fork."""
    from app.server.workers import WORKER_PROCESSES

    for process in WORKER_PROCESSES.values():
        process.start("fork", worker.sockets)


def _set_worker_signals(worker: Any) -> None:
    def stop(*arguments: Any) -> None:
        _stop_worker_processes()
        worker.handle_exit(*arguments)

    signal.signal(signal.SIGTERM, stop)
    signal.siginterrupt(signal.SIGTERM, False)  # As gunicorn had it.
    signal.signal(signal.SIGHUP, signal.SIG_IGN)  # The supervisor decides.


def _stop_worker_processes() -> None:
    from app.server.workers import WORKER_PROCESSES

    for process in WORKER_PROCESSES.values():
        process.stop()


def _warm_worker_processes() -> None:
    """A process that is not forked has to load the kernels, which would use up the time of its first analysis."""
    from app.dashboard import warm_up
    from app.server.workers import WORKER_PROCESSES, Job

    # A worker process inherits this, and so is deaf to Ctrl-C while it starts.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for process in WORKER_PROCESSES.values():
        process.start()
        process.turns.submit(process.run, Job(functools.partial(_without_budget, warm_up), _WARM_UP_SECONDS))


def _without_budget(work: Callable[[], None], budget: object) -> None:
    work()


def _run_waitress(application: WSGIApplication, listener: socket.socket, settings: Settings) -> None:
    import waitress

    from app.server.http import BODY_LIMIT

    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # It warns of every request that has to wait.

    def stop(*_: Any) -> None:
        _stop_worker_processes()
        sys.exit(0)

    _warm_worker_processes()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, stop)
    server = waitress.create_server(
        application,
        sockets=[listener],
        threads=settings.workers * settings.threads,
        backlog=BACKLOG,
        connection_limit=480,  # A browser holds up to 6, and select() on Windows takes 512.
        channel_timeout=_KEEP_ALIVE_SECONDS,
        max_request_body_size=64 * BODY_LIMIT,  # It stores a body before the application can refuse it.
    )
    server.run()
