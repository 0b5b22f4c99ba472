"""Fixtures that run Ecophase as a user does: as a command, as a server in a process of its own, and in Chromium."""

import contextlib
import os
import re
import signal
import subprocess
import sys
import time
import urllib.request
from dataclasses import dataclass
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from app.cli import main
from tests.system_packages import find_chromium

ROOT = Path(__file__).parents[1]
ECOPHASE = (sys.executable, "-m", "app")
FIRST_COMPILE_SECONDS = 600
FLAGS = [
    "--disable-gpu",
    "--enable-unsafe-swiftshader",  # WebGL in software, for the 3D view.
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    # The first six spare each new context a renderer for Chromium's own toolbar, which costs more than a second.
    # This flag replaces Playwright's, so the rest repeat what that turns off.
    "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,InitialWebUI,WebUIReloadButton,"
    "PreloadTopChromeWebUI,AimEnabled,AvoidCorsURLLoaderRestartOnRedirect,AvoidUnnecessaryBeforeUnloadCheckSync,"
    "DestroyProfileOnBrowserClose,HttpsFirstBalancedModeAutoEnable,HttpsUpgrades,LensOverlay,MediaRouter,"
    "NetworkTimeServiceQuerying,OptimizationHints,PaintHolding,PreconnectToSearch,ThirdPartyStoragePartitioning,"
    "SuppressFullscreenFromUnfocusedView",
    # A request to another host fails its test, and must not leave the machine either.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--no-proxy-server",
]


def clean_environment(**variables):
    """This checkout's code, and none of the developer's own server settings."""
    settings = re.compile(r"PORT|ECOPHASE_(?!CACHE_DIR).*")
    kept = {name: value for name, value in os.environ.items() if not settings.fullmatch(name)}
    return kept | {"PYTHONPATH": str(ROOT)} | variables


@dataclass
class Server:
    process: subprocess.Popen
    log_file: Path
    url: str = ""
    """Ends with a slash."""

    @property
    def port(self):
        return int(re.search(r":(\d+)/", self.url)[1])

    @property
    def log(self):
        return self.log_file.read_text(encoding="utf-8", errors="replace")

    def wait_until_healthy(self):
        deadline = time.monotonic() + FIRST_COMPILE_SECONDS
        while not (announced := re.search(r"is at (http://\S+) ", self.log)):
            assert self.process.poll() is None and time.monotonic() < deadline, f"No server:\n{self.log}"
            time.sleep(0.05)
        self.url = announced[1]
        without_proxy = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        without_proxy.open(f"{self.url}healthz", timeout=60).close()

    def stop(self):
        """Returns the exit status."""
        self.process.terminate()
        try:
            return self.process.wait(20)
        except subprocess.TimeoutExpired:
            os.killpg(self.process.pid, signal.SIGKILL)
            raise


@pytest.fixture(scope="session")
def start_server(tmp_path_factory):
    """`start_server(*options, port=0)` gives a healthy `Server`. To restart one, stop it and pass its port."""

    def start(*options, port=0, workers=1, browser=False, command=ECOPHASE, cwd=None, **variables):
        folder = tmp_path_factory.mktemp("server")
        options += (f"--port={port}", f"--workers={workers}", *(() if browser else ("--no-browser",)))
        with (folder / "log").open("wb") as log:
            process = subprocess.Popen(
                [*command, "serve", *options],
                cwd=cwd or folder,
                env=clean_environment(**variables),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        server = Server(process, folder / "log")
        servers.callback(server.stop)
        server.wait_until_healthy()
        return server

    with contextlib.ExitStack() as servers:
        yield start


@pytest.fixture(scope="session")
def server(start_server):
    """The address, with its closing slash, of a server that all tests share."""
    running = start_server(workers=2)
    yield running.url
    assert "Traceback" not in running.log, running.log


@pytest.fixture
def ecophase(capsys):
    """Run a command in this process. The result has `returncode`, `stdout` and `stderr`."""

    def run(*words):
        status = main([str(word) for word in words])
        out, err = capsys.readouterr()
        return subprocess.CompletedProcess(words, status, out, re.sub(r"ecophase: compiling.*\n", "", err))

    return run


@pytest.fixture
def ecophase_process(tmp_path):
    """The same in a new process, from an empty folder. Keywords in capitals set the environment."""

    def run(*words, command=ECOPHASE, stdout=subprocess.PIPE, **variables):
        return subprocess.run(
            [*command, *map(str, words)],
            cwd=tmp_path,
            env=clean_environment(**variables),
            stdout=stdout,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            timeout=FIRST_COMPILE_SECONDS,
        )

    return run


@pytest.fixture(scope="session")
def browser():
    path = find_chromium()
    assert path, "No Chromium was found. `make test` installs one, or set ECOPHASE_CHROMIUM."
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=FLAGS)
        yield chromium
        chromium.close()
