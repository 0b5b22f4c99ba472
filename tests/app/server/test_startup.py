import contextlib
import http.client
import json
import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from app.server.startup import page_url
from app.settings import Settings
from dynamics.kernels.jit import cache_folder
from tests.app.waiting import eventually, has_ended
from tests.conftest import clean_environment

SMALL_PAGE = (sys.executable, str(Path(__file__).parents[1] / "small_page.py"))
SERVERS = {"gunicorn": {}, "waitress": {"LIKE_WINDOWS": "1"}}


def connect(server):
    return contextlib.closing(http.client.HTTPConnection("127.0.0.1", server.port, timeout=20))


def fetch(connection, path, method="GET", **options):
    connection.request(method, path, **options)
    reply = connection.getresponse()
    return reply.status, json.loads(reply.read())


@pytest.fixture(scope="module", params=SERVERS)
def running(request, start_server, tmp_path_factory):
    """Started from a home folder that is full of traps."""
    home = tmp_path_factory.mktemp("home")
    for name in ("app.py", "dynamics.py", "gunicorn.conf.py"):
        (home / name).write_text("raise SystemExit('a file of the user was run')")
    traps = {"HOME": str(home), "XDG_RUNTIME_DIR": str(home), "FLASK_DEBUG": "1", "DASH_DEBUG": "true"}
    traps["ECOPHASE_CACHE_DIR"] = str(cache_folder())  # Or the new home would cost a compile.
    server = start_server(command=SMALL_PAGE, cwd=home, OPENBLAS_NUM_THREADS="8", **traps, **SERVERS[request.param])
    server.name, server.home = request.param, home
    yield server
    server.stop()


def test_the_server_is_set_up_for_production(running):
    with connect(running) as connection:
        _, facts = fetch(connection, "/facts")
    assert facts["server"].startswith(running.name)
    assert facts["warmed_before_fork"] == (running.name == "gunicorn")
    assert (facts["frozen"], facts["blas_threads"]) == (True, "1")
    assert not facts["debug"] and not facts["folder_on_path"]
    assert not [path for path in running.home.rglob("*") if path.is_socket()]
    sockets = psutil.Process(running.process.pid).net_connections()
    assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}


def test_a_long_link_gets_through_and_the_connection_is_kept(running):
    with connect(running) as connection:
        link = "/facts?" + "x" * 20_000
        assert fetch(connection, link, headers={"Referer": link})[1]["query_length"] == 20_000
        first = connection.sock
        assert fetch(connection, "/healthz") == (200, {"status": "ok"})
        assert first is not None and connection.sock is first


@pytest.mark.parametrize("chunked", [False, True])
def test_a_large_body_is_refused(running, chunked):
    body = b" " * 270_000
    with connect(running) as connection:
        status, reply = fetch(connection, "/_dash-update-component", "POST", body=iter([body]) if chunked else body)
    assert status == 413 and "256 kB" in reply["error"]


def test_a_busy_port_is_reported_before_anything_slow(running, ecophase_process):
    result = ecophase_process("--port", running.port, "--no-browser", PYTHONPROFILEIMPORTTIME="1")
    said = [line for line in result.stderr.splitlines() if not line.startswith("import time:")]
    assert result.returncode == 2 and len(said) == 1 and f"Port {running.port} is already in use" in said[0]
    assert "numpy" not in result.stderr


@pytest.mark.parametrize(
    ("name", "stop"),
    [
        ("gunicorn", signal.SIGTERM),
        ("gunicorn", signal.SIGINT),
        ("gunicorn", signal.SIGHUP),
        ("waitress", signal.SIGINT),
    ],
)
def test_it_stops_cleanly_with_a_page_open(start_server, name, stop):
    server = start_server(command=SMALL_PAGE, **SERVERS[name])
    workers = psutil.Process(server.process.pid).children(recursive=True)
    with connect(server) as connection:
        fetch(connection, "/healthz")
        (os.kill if stop == signal.SIGTERM else os.killpg)(server.process.pid, stop)  # A terminal tells them all.
        assert server.process.wait(20) == 0
    eventually(lambda: all(map(has_ended, workers)))
    assert len(server.log.splitlines()) == 2, server.log
    socket.create_server(("127.0.0.1", server.port)).close()


def test_it_stops_during_the_warm_up():
    command, environment = [*SMALL_PAGE, "--port=0", "--no-browser"], clean_environment(WARM_UP_SECONDS="30")
    with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, encoding="utf-8") as process:
        assert "starting" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert process.wait(20) == 0 and process.stderr.read() == ""


def test_the_browser_opens_on_a_page_that_answers(start_server, tmp_path):
    browser, seen = tmp_path / "browser", tmp_path / "seen"
    browser.write_text(
        f"#!{sys.executable}\nimport pathlib, sys, urllib.request\n"
        f"pathlib.Path({str(seen)!r}).write_text(urllib.request.urlopen(sys.argv[1]).url)\n"
    )
    browser.chmod(0o755)
    variables = {"BROWSER": str(browser), "WARM_UP_SECONDS": "0.5", "no_proxy": "*"}
    server = start_server("--prefix=eco", command=SMALL_PAGE, browser=True, **variables)
    deadline = time.monotonic() + 20
    while not (seen.exists() and seen.read_text()) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert seen.read_text() == f"http://127.0.0.1:{server.port}/eco/"
    assert server.stop() == 0 and "WARNING" not in server.log


@pytest.mark.parametrize(
    ("host", "url"), [("0.0.0.0", "http://127.0.0.1:1/"), ("::", "http://[::1]:1/"), ("lab", "http://lab:1/")]
)
def test_the_announced_address_can_be_opened(host, url):
    assert page_url(Settings(host=host), 1) == url
