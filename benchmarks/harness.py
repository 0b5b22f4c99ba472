"""Servers on loopback and a browser, for the benchmarks of the whole page."""

import contextlib
import socket
import subprocess
import sys
import sysconfig
import time
import urllib.request
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

import psutil
from playwright.sync_api import sync_playwright

from tests.conftest import FLAGS
from tests.system_packages import find_chromium

ROOT = Path(__file__).parents[1]
CALLBACK = "_dash-update-component"
HEADERS = {"Content-Type": "application/json", "Accept-Encoding": "gzip"}


@dataclass
class Running:
    port: int
    process: psutil.Process

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}/"

    def workers(self):
        return self.process.children()

    def cpu_seconds(self):
        """Of the workers that answer sliders."""
        return sum(sum(worker.cpu_times()[:2]) for worker in self.workers())

    def worker_megabytes(self):
        return max(worker.memory_info().rss for worker in self.workers()) / 1e6

    def total_megabytes(self):
        """Of all its processes, with shared pages counted once where the system can tell."""
        reports = [process.memory_full_info() for process in (self.process, *self.process.children(recursive=True))]
        return sum(getattr(report, "pss", report.rss) for report in reports) / 1e6


@contextlib.contextmanager
def _running(command):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    quiet = subprocess.DEVNULL
    process = subprocess.Popen([sys.executable, *command(port)], cwd=ROOT, stdout=quiet, stderr=quiet)
    server = Running(port, psutil.Process(process.pid))
    try:
        for _ in range(3000):
            assert process.poll() is None, "The server stopped."
            with contextlib.suppress(OSError):
                urllib.request.build_opener(urllib.request.ProxyHandler({})).open(server.url, timeout=60).close()
                break
            time.sleep(0.2)
        yield server
    finally:
        process.terminate()
        process.wait(60)


def ecophase(workers):
    """The installed command, or else this checkout."""
    installed = Path(sysconfig.get_path("scripts"), "ecophase")
    command = [installed] if installed.is_file() else ["-m", "app"]
    options = ["--no-browser", f"--workers={workers}"]
    return _running(lambda port: [*command, "serve", f"--port={port}", *options])


def baseline(workers):
    options = ["--no-control-socket", f"--workers={workers}", "--threads=4", "--keep-alive=75", "--preload"]
    return _running(lambda port: ["-m", "gunicorn", f"-b127.0.0.1:{port}", *options, "benchmarks.baseline:server"])


@contextlib.contextmanager
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=find_chromium(), args=FLAGS)


def open_page(chromium, url):
    page = chromium.new_page(viewport={"width": 1366, "height": 768})
    page.goto(url)
    page.wait_for_selector("#equilibria tbody tr", state="attached")
    page.wait_for_selector("html:not([data-state=busy], [data-analysing])", state="attached")
    page.wait_for_timeout(1000)
    return page


def recorded_update(page):
    """The route and the body of the request that the browser sends when the first slider moves."""
    with page.expect_request(f"**/{CALLBACK}*") as sent:
        page.locator("[data-parameter] [role=slider]").first.press("ArrowRight")
    return urlsplit(sent.value.url).path, sent.value.post_data_json


def with_value(body, value):
    """A recorded update, for another position of its slider."""
    sent = body["inputs"][0]
    if isinstance(sent["value"], dict):
        value = sent["value"] | {"edits": [[sent["value"]["edits"][0][0], repr(value)]]}
    return body | {"inputs": [sent | {"value": value}]}
