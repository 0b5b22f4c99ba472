"""The worker processes inside real servers: forked under gunicorn, and spawned under waitress, as on Windows."""

import contextlib
import http.client
import json
import signal
import sys

import psutil
import pytest

from app.state.packing import packed
from dynamics import parse
from tests.app.waiting import eventually, has_ended
from tests.conftest import ECOPHASE

WITHOUT_FORK = "import os, sys, random; del os.fork; from app.cli import main; sys.exit(main())"
COMMANDS = {"gunicorn": ECOPHASE, "waitress": (sys.executable, "-c", WITHOUT_FORK)}


@contextlib.contextmanager
def asking(server, name, link):
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", server.port, timeout=120)) as connection:
        body = json.dumps({"name": name, "link": link})
        connection.request("POST", "/analysis", body, {"Content-Type": "application/json"})
        with connection.getresponse() as reply:
            yield reply


def status(server, name, link):
    with asking(server, name, link) as reply:
        return reply.status


def descendants(server):
    return psutil.Process(server.process.pid).children(recursive=True)


def sympy_process(server):
    for process in descendants(server):
        with contextlib.suppress(psutil.Error):
            if "derivation.worker" in " ".join(process.cmdline()):
                return process
    return None


def stuck_derivation(server, stack, capacity):
    """Opens a derivation and freezes its SymPy process, which then ends only if it is killed."""
    model = parse(f"x' = x*({capacity} - x - y)\ny' = y*(x - 1)")

    def admitted():
        reply = stack.enter_context(asking(server, "work", f"text={packed(model)}&work=1"))
        return reply if reply.status == 200 else None

    reply = eventually(admitted)
    eventually(lambda: sympy_process(server)).suspend()
    return reply


@pytest.mark.parametrize("name", COMMANDS)
def test_a_lane_answers_frees_places_and_stops_in_the_middle_of_a_job(start_server, name):
    server = start_server("--threads=4", command=COMMANDS[name])  # One place in the heavy worker process.
    with asking(server, "basins", "model=fear&b=0.52") as reply:
        assert json.loads(reply.readlines()[-1])["answer"]["overlays"]

    regimes = "model=double-allee&versus=k"
    with asking(server, "regimes", regimes) as reply:
        assert "progress" in json.loads(reply.readline())
        assert status(server, "regimes", f"{regimes}&eta=1") == 503
    eventually(lambda: status(server, "regimes", f"{regimes}&eta=1") == 200)

    with contextlib.ExitStack() as stack:
        reply = stuck_derivation(server, stack, 3)
        processes = descendants(server)
        assert server.stop() == 0
        assert all("progress" in json.loads(line) for line in reply)  # No refusal, so the page asks again.
    eventually(lambda: all(map(has_ended, processes)))
    assert "Traceback" not in server.log and "SIGKILL" not in server.log, server.log


def test_lanes_end_with_a_worker_that_is_killed(start_server):
    server = start_server()
    with contextlib.ExitStack() as stack:
        stuck_derivation(server, stack, 4)
        (worker,) = psutil.Process(server.process.pid).children()
        orphans = worker.children(recursive=True)
        worker.send_signal(signal.SIGKILL)
        assert len(orphans) == 3
        eventually(lambda: all(map(has_ended, orphans)))
    server.stop()
