"""Two replicas behind real nginx, with the shipped configuration."""

import contextlib
import http.client
import json
import os
import shutil
import signal
import socket
import subprocess

import psutil
import pytest
from playwright.sync_api import expect

from tests.app.waiting import eventually
from tests.browser.driving import analysed, link, plot, settle, slider, table, visit
from tests.conftest import ROOT


def shipped_configuration(folder, port, replicas):
    """Only its addresses and its folder change."""
    text = (ROOT / "deploy" / "nginx.conf").read_text()
    changes = {" /tmp/": f" {folder}/", "listen 8080": f"listen 127.0.0.1:{port}"}
    changes |= {f"replica-{number}:8050": f"127.0.0.1:{each.port}" for number, each in enumerate(replicas, 1)}
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new)
    return text


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextlib.contextmanager
def nginx(folder, replicas):
    """Gives its port."""
    program = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")  # Only root has that on the PATH.
    assert program, "No nginx was found. `make test` installs it."
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    (folder / "nginx.conf").write_text(shipped_configuration(folder, port, replicas))
    # Started by root, its workers would become nobody, who cannot enter the folder.
    directives = "daemon off;" + (" user root;" if os.geteuid() == 0 else "")
    command = [program, "-e", "stderr", "-p", folder, "-c", folder / "nginx.conf", "-g", directives]
    with subprocess.Popen(command) as process:
        try:
            eventually(lambda: process.poll() is not None or listens(port))
            assert process.poll() is None, "nginx refused its configuration."
            yield port
        finally:
            process.terminate()


def updates_answered(replica):
    return replica.log.count("_dash-update-component")


def picture(page):
    """The table, where the orbits end, the portrait with what analyses lay over it, and the thresholds."""
    analysed(page)
    expect(page.locator("[data-status=refused]")).to_have_count(0)
    names = "gd.data.map(trace => [trace.type, trace.name])"
    orbits = plot(page, "time-series", "gd._fullData.map(trace => Array.from(trace.y).at(-1))")
    return table(page), orbits, plot(page, "phase-portrait", names), page.locator("#thresholds").text_content()


@pytest.mark.parametrize("prefix", ["/", "/biology/ecophase/"])
def test_a_drag_outlives_a_replica(page, new_page, start_server, server, tmp_path, prefix, expected_errors):
    expected_errors.append("ERR_INCOMPLETE_CHUNKED_ENCODING.*/analysis")
    doomed, survivor = replicas = [start_server(f"--prefix={prefix}", "--log-level=debug") for _ in range(2)]
    with nginx(tmp_path, replicas) as port:
        visit(page, f"http://127.0.0.1:{port}{prefix}", "model=fear")
        track = slider(page, "f").bounding_box()

        def move(share):
            page.mouse.move(track["x"] + share * track["width"], track["y"] + track["height"] / 2)

        move(0.1)
        page.mouse.down()
        shares = iter(range(12, 90, 2))
        while min(map(updates_answered, replicas)) < 2:  # No sticky sessions: both answer one drag.
            move(next(shares) / 100)
            settle(page)
        # Frozen first, so that it dies with an update in its hands.
        os.killpg(doomed.process.pid, signal.SIGSTOP)
        try:
            for _ in range(4):
                move(next(shares) / 100)
                page.wait_for_timeout(300)
        finally:
            os.killpg(doomed.process.pid, signal.SIGKILL)
        move(0.95)
        page.mouse.up()

        seen = picture(page)
        expect(page.locator("#offline")).to_be_hidden()
        assert float(link(page)["f"]) == pytest.approx(0.95, abs=0.03)
        assert len(seen[0]) == 3  # Past the fold at f = 0.7841, only the boundary equilibria are left.
        undisturbed = new_page()
        visit(undisturbed, server, f"model=fear&f={link(page)['f']}")
        assert seen == picture(undisturbed) and seen[-1].strip()
        page.close()  # Before nginx stops, or the page's next health check is refused.
    assert "Traceback" not in survivor.log
    survivor.stop()


def test_long_links_pass_progress_streams_and_a_large_body_is_refused(start_server, tmp_path):
    replica = start_server()
    with nginx(tmp_path, [replica, replica]) as port:

        @contextlib.contextmanager
        def reply_to(method, path, body=None):
            with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
                connection.request(method, path, body, {"Content-Type": "application/json"})
                yield connection.getresponse()

        with reply_to("GET", "/?text=" + "x" * 48_000) as reply:
            assert reply.status == 200
        with reply_to("POST", "/analysis", b" " * 270_000) as reply:
            assert reply.status == 413 and "256 kB" in json.load(reply)["error"]
        processes = psutil.Process(replica.process.pid).children()[0].children()
        for process in processes:  # So that no answer can come, and only a streamed line arrives.
            process.suspend()
        unprepared = {"name": "diagram", "link": "model=fear&k=2"}  # The opening diagram is ready from the start.
        with reply_to("POST", "/analysis", json.dumps(unprepared)) as reply:
            assert json.loads(reply.readline()) == {"progress": 0}
    replica.stop()
