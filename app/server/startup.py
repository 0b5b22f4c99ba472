"""Run the dashboard: take the port, warm up, then hand over to gunicorn, or to waitress where there is no fork."""

import contextlib
import ctypes
import errno
import gc
import logging
import os
import platform
import signal
import socket
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from wsgiref.types import WSGIApplication

from app import limits
from app.commands import console
from app.server import restarting, wsgi
from app.settings import Settings, SettingsError

_THREAD_POOLS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_M_ARENA_MAX = -8
_LOOPBACK_OF = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def serve(settings: Settings, open_browser: bool = False) -> None:
    """Returns, or exits with status 0, when told to stop."""
    listener = _bind(settings)
    for stop in (signal.SIGINT, signal.SIGTERM):
        # Nothing needs tidying yet, and an exception raised inside the compiler can get lost.
        signal.signal(stop, lambda *_: os._exit(0))
    application = _prepare(settings)
    with _explained(settings):
        listener.listen(wsgi.BACKLOG)  # Only now, so that a connection means that the server is ready.
    url = page_url(settings, listener.getsockname()[1])
    if settings.host in _LOOPBACK_OF:
        console.say("other computers can connect too, with this computer's name or address.")
    print(f"Ecophase is at {url} (Ctrl-C stops it)", flush=True)
    if open_browser:
        _open_when_ready(url)
    wsgi.run(application, listener, settings)


def page_url(settings: Settings, port: int) -> str:
    host = _LOOPBACK_OF.get(settings.host, settings.host)
    return f"http://{f'[{host}]' if ':' in host else host}:{port}{settings.prefix}"


def _bind(settings: Settings) -> socket.socket:
    with _explained(settings):
        listener = socket.socket(socket.AF_INET6 if ":" in settings.host else socket.AF_INET)
        # A restart must not wait for old connections. On Windows, SO_REUSEADDR would share a busy port.
        listener.setsockopt(socket.SOL_SOCKET, getattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_REUSEADDR), 1)
        listener.bind((settings.host, settings.port))
    return listener


@contextlib.contextmanager
def _explained(settings: Settings) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            reason = f"Port {settings.port} is already in use, perhaps by another Ecophase. Choose another with --port."
        elif error.errno == errno.EACCES:
            reason = f"You are not allowed to use port {settings.port}. Choose another, above 1023, with --port."
        else:
            reason = f"Cannot listen on “{settings.host}” ({error.strerror}). Give --host an address of this computer."
        raise SettingsError(reason) from error


def _prepare(settings: Settings) -> WSGIApplication:
    """Load all that workers will need, once, so that they share its memory and start at full speed."""
    # Read when numpy loads. The matrices are tiny, and a pool of threads would not survive the fork.
    os.environ.update(dict.fromkeys(_THREAD_POOLS, "1"))
    if platform.libc_ver()[0] == "glibc":  # One heap: with one for each thread, each keeps its own freed memory.
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)
    if not restarting.has_restarted():
        console.say("starting…")
    with console.compile_notice() as has_compiled:
        from app import dashboard
        from app.lessons import library
        from app.server import http

        library.offer(settings.lessons)
        dash_app = dashboard.create_app(settings)
        dashboard.warm_up()
    if has_compiled():
        restarting.restart_if_useful()
    http.compress_bundles(dash_app)
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", datefmt="%Y-%m-%d %H:%M:%S")
    http.log.setLevel(settings.log_level.upper())
    # An update makes thousands of objects and leaves no cycles. A model that is dropped does, and should go soon.
    gc.set_threshold(10_000, 1, 1)
    gc.collect()
    gc.freeze()  # Or each worker's collector would write to, and so copy, all that was loaded.
    return http.with_allowance(dash_app.server, limits.REQUEST_SECONDS)


def _open_when_ready(url: str) -> None:
    """In a process of its own: a thread is unsafe across a fork, and Ctrl-C must not close the browser."""
    command = [sys.executable, "-I", str(Path(__file__).with_name("launcher.py")), url]
    quiet = subprocess.DEVNULL
    subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, start_new_session=True)
