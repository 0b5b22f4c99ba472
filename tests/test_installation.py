"""The project as pip installs it, away from the checkout."""

import os
import re
import subprocess
import sys
import urllib.request
import zipfile

import pytest
from hatchling.builders.wheel import WheelBuilder

from tests.conftest import ROOT


def build(folder, version):
    return next(WheelBuilder(str(ROOT)).build(directory=str(folder), versions=[version]))


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Only the wheel's dependencies come from the environment that runs the tests."""
    folder = tmp_path_factory.mktemp("installed")
    install = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-index", "--no-compile"]
    subprocess.run([*install, "--target", folder / "site", build(folder, "standard")], check=True)
    return folder / "site"


def files(folder):
    paths = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return {path for path in paths if "__pycache__" not in path.parts and not path.name.startswith(".")}


def test_the_wheel_holds_every_file(site):
    assert files(site / "app" / "assets") == files(ROOT / "assets") != set()
    assert files(site / "dynamics") == files(ROOT / "dynamics")
    assert files(site / "app") >= files(ROOT / "app")


def test_the_installed_command_serves_the_styled_page(site, start_server, tmp_path):
    for name in ("app.py", "dynamics.py"):
        (tmp_path / name).write_text("raise SystemExit('a file of the user was run')")
    (site / "app" / "assets" / "origin.txt").write_text("the wheel")
    server = start_server(command=[site / "bin" / "ecophase"], cwd=tmp_path, PYTHONPATH=os.fspath(site))
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def read(path):
        with opener.open(server.url + path, timeout=60) as reply:
            return reply.read()

    assert read("assets/origin.txt") == b"the wheel"
    (site / "app" / "assets" / "origin.txt").unlink()
    page = read("").decode()
    linked, modules = re.findall(r'"/(assets/[^"?]+)', page), re.findall(r'"/(scripts/\w+/)([^"]+)', page)
    assert any(path.endswith(".css") for path in linked) and modules
    for folder, name in modules:
        assert read(folder + name) == (ROOT / "assets" / "js" / name).read_bytes()
    for path in {*linked, *(f"assets/{path.as_posix()}" for path in files(ROOT / "assets"))}:
        assert read(path) == (ROOT / path).read_bytes()
    assert b"phase-portrait" in read("_dash-layout")
    assert server.stop() == 0


def test_an_editable_install_copies_nothing(tmp_path):
    with zipfile.ZipFile(build(tmp_path, "editable")) as wheel:
        [pointer] = [name for name in wheel.namelist() if ".dist-info/" not in name]
        assert wheel.read(pointer).decode().strip() == str(ROOT)
