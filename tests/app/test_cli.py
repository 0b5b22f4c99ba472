import json
import os
import re
import sys

import numpy as np
import pytest

from app.commands import console


@pytest.mark.parametrize("words", [["--help"], ["--version"], ["simulate", "--help"], ["models"], ["models", "--json"]])
def test_quick_commands_load_nothing_slow(ecophase_process, words):
    result = ecophase_process(*words, PYTHONPROFILEIMPORTTIME="1")
    imported = set(re.findall(r"\| +(\w+)", result.stderr))
    assert result.returncode == 0 and result.stdout and "argparse" in imported
    assert not imported & {"numba", "numpy", "dash", "flask", "plotly"}


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("fly", "fly"),
        ("equilibria", "MODEL"),
        ("equilibria wolves", "wolves"),
        ("equilibria .", "“.”"),
        ("equilibria fear --loud", "--loud"),
        ("equilibria fear --set", "--set"),
        ("equilibria fear --set f", "NAME=VALUE"),
        ("equilibria fear --set f=0,5", "decimal point"),
        ("equilibria fear --set f=much", "much"),
        ("equilibria fear --set f=nan --json", "finite"),
        ("equilibria fear --set q=1", "no parameter q"),
        ("equilibria fear --set self=1", "no parameter self"),
        ("equilibria fear --set f=-1", "f = -1"),
        ("equilibria fear --scenario calm", "brink"),
        ("equilibria fear --effort 0", "effort"),
        ("simulate fear --start z=1", "no variable z"),
        ("simulate fear --start x=-1", "below 0"),
        ("simulate fear --until soon", "soon"),
        ("simulate fear --until -3", "above 0"),
        ("simulate discrete-leslie-gower --until 2.5", "whole number"),
        ("serve --port 99999", "--port"),
        ("--workers 0", "--workers"),
    ],
)
def test_bad_input_gets_one_line_that_names_the_cause(ecophase, line, cause):
    result = ecophase(*line.split())
    assert (result.returncode, result.stdout) == (2, "")
    assert re.fullmatch(r"ecophase: error: .*\n", result.stderr) and cause in result.stderr


def test_a_mistake_in_a_file_is_located(ecophase, tmp_path):
    (tmp_path / "model.txt").write_text("x' = x\ny' = (y + * 2)\n")
    assert "line 2, column" in ecophase("equilibria", tmp_path / "model.txt").stderr


def test_an_error_cannot_steer_the_terminal(ecophase):
    assert ecophase("models", "a\nb\x1b[2J").stderr[:-1].isprintable()


def test_a_closed_pipe_is_no_error(ecophase_process):
    reader, writer = os.pipe()
    os.close(reader)
    result = ecophase_process("models", stdout=writer)
    os.close(writer)
    assert (result.returncode, result.stderr) == (0, "")


def test_an_ascii_console_gets_plain_letters(ecophase_process):
    result = ecophase_process("models", "--η−é漢", PYTHONIOENCODING="ascii")
    assert result.returncode == 2 and "--eta-e?" in result.stderr and '"ecophase --help"' in result.stderr


def test_a_users_own_modules_are_left_alone(ecophase_process, tmp_path):
    for name in ("dynamics.py", "argparse.py", "json.py"):
        (tmp_path / name).write_text("raise SystemExit('a file of the user was run')")
    assert "fear" in ecophase_process("models").stdout


def test_json_is_strict():
    document = {"a": np.array([1, np.nan]), "b": (complex(1, np.inf), np.float32(2), np.True_), "η": -np.inf}
    text = console.json_text(document)
    assert text.isascii()
    assert json.loads(text) == {"a": [1, None], "b": [{"re": 1, "im": None}, 2, True], "η": None}


def test_only_a_real_compile_is_announced(ecophase_process, tmp_path):
    script = (
        "import dynamics, app.commands.console\n"
        "with app.commands.console.compile_notice(): dynamics.load('fear').program([])"  # This runs one small kernel.
    )
    options = {"command": (sys.executable, "-c", script), "ECOPHASE_CACHE_DIR": str(tmp_path / "cache")}
    assert ecophase_process(**options).stderr.count("compiling") == 1
    assert ecophase_process(**options).stderr == ""
