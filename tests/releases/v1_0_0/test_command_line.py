"""Commands, flags, JSON keys, CSV columns and settings."""

import functools
import json
import re
import sys

import pytest

from app.cli import main
from app.settings import Settings
from tests.releases.v1_0_0.results import stored

COMMANDS = stored("commands.json")


@pytest.mark.parametrize("command", COMMANDS["flags"])
def test_a_command_has_its_flags(command, capsys):
    with pytest.raises(SystemExit, match=r"^0$"):
        main([command, "--help"])
    offered = re.findall(r"(?<![\w-])--?[a-z][\w-]*", capsys.readouterr().out)
    assert set(COMMANDS["flags"][command].split()) <= set(offered)


def test_the_version_flag(capsys):
    with pytest.raises(SystemExit, match=r"^0$"):
        main(["--version"])
    assert capsys.readouterr().out.startswith("ecophase ")


@pytest.mark.parametrize("command", COMMANDS["json"])
def test_json_has_its_keys(ecophase, command):
    record = json.loads(ecophase(*command.split()).stdout)
    for path in COMMANDS["json"][command].split():
        *steps, key = path.split(".")
        assert key in functools.reduce(lambda at, step: at[int(step) if step.isdigit() else step], steps, record), path


@pytest.mark.parametrize("command", COMMANDS["csv"])
def test_csv_has_its_columns(ecophase, command):
    assert ecophase(*command.split()).stdout.startswith(COMMANDS["csv"][command])


@pytest.mark.parametrize("suffix", ["toml", "ode", "txt"])
def test_convert_writes_each_format(ecophase, tmp_path, suffix):
    path = tmp_path / f"fear.{suffix}"
    assert ecophase("convert", "fear", path, "--set", "k=2").returncode == 0
    assert json.loads(ecophase("models", path, "--json").stdout)["parameters"]["k"] == 2


def test_bad_input_has_the_status_2(ecophase):
    assert ecophase("equilibria", "no-such-model").returncode == 2


def test_the_environment_sets_the_server(tmp_path):
    given = {"host": "0.0.0.0", "port": 81, "workers": 3, "threads": 5, "prefix": "/a/", "log_level": "error"}
    given["lessons"] = tmp_path
    settings = Settings.from_environment({f"ECOPHASE_{name.upper()}": str(value) for name, value in given.items()})
    assert {name: getattr(settings, name) for name in given} == given
    assert Settings.from_environment({"PORT": "82"}).port == 82
    assert (Settings.from_environment({}).host, Settings.from_environment({}).port) == ("127.0.0.1", 8050)


def test_the_environment_sets_the_cache_folder(ecophase_process, tmp_path):
    program = "import dynamics; dynamics.simulate(dynamics.load('ricker'), until=1)"
    run = ecophase_process("-c", program, command=[sys.executable], ECOPHASE_CACHE_DIR=str(tmp_path / "cache"))
    assert run.returncode == 0, run.stderr
    assert any((tmp_path / "cache").rglob("*.nbi"))
