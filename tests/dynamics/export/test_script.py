"""Scripts are run, and what they print is compared with closed forms and with our own solvers."""

import ast
import math
import re
import runpy
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import erfcx

import dynamics
from dynamics.export.script import scipy_script
from dynamics.model import About
from tests.every_operation import POINT, TERMS, text_with


def endings(printed):
    """For each orbit: the outcome, the last time and the last state."""
    lines = re.findall(r"orbit \d+: (\S+) at t = (\S+): (.*)", printed)
    return [(word, float(t), [float(x) for x in re.findall(r"= ([^,]+)", state)]) for word, t, state in lines]


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    """Runs the script in this process, as on a machine without matplotlib. Returns the endings and its globals."""
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    monkeypatch.setenv("OMP_NUM_THREADS", "1")

    def run_script(model, starts, until):
        (tmp_path / "orbits.py").write_text(scipy_script(model, starts, until), encoding="utf-8")
        names = runpy.run_path(str(tmp_path / "orbits.py"), run_name="__main__")
        return endings(capsys.readouterr().out), names

    return run_script


def run_alone(model, starts, until, folder):
    script = scipy_script(model, starts, until)
    (folder / "orbits.py").write_text(script, encoding="utf-8")
    # A stand-in that records being shown, since matplotlib is no dependency and would open a window.
    (folder / "matplotlib").mkdir(exist_ok=True)
    (folder / "matplotlib" / "__init__.py").write_text("")
    (folder / "matplotlib" / "pyplot.py").write_text(
        "from unittest.mock import MagicMock\n"
        "def subplots(*_, **__): return None, MagicMock()\n"
        "def show(): print('shown')"
    )
    result = subprocess.run([sys.executable, "-E", "orbits.py"], cwd=folder, capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "") and result.stdout.endswith("shown\n")
    imported = set(re.findall(r"^\s*(?:from|import) (\w+)", script, re.MULTILINE))
    assert imported - sys.stdlib_module_names == {"numpy", "scipy", "matplotlib"}
    return endings(result.stdout)


@pytest.mark.parametrize("name", [name for name in dynamics.catalogue() if not dynamics.load(name).kind.memory])
def test_the_library(name, run):
    scenario = dynamics.load(name).about.scenarios[0]
    model = dynamics.load(name).at(**scenario.values)
    # Not so long that chaos could magnify the last bit.
    starts, until = scenario.starts[:1], min(scenario.until, 30 if model.kind.discrete else 200)
    [(outcome, time, end)], _ = run(model, starts, until)
    orbit = dynamics.simulate(model, starts[0], until, rtol=1e-12)
    assert (outcome, time) == (orbit.outcome, pytest.approx(orbit.t[-1]))
    assert end == pytest.approx(orbit.states[:, -1], rel=1e-5, abs=1e-25)


def test_a_caputo_system_on_its_own(tmp_path):
    model = dynamics.load("fractional-allee").at(alpha=0.95)
    [(outcome, _, end)] = run_alone(model, [{"x": 1, "y": 1}], 100, tmp_path)
    assert outcome == "completed"
    assert end == pytest.approx(dynamics.simulate(model, {"x": 1, "y": 1}, 100).states[:, -1], rel=3e-4)


def test_a_cycle_that_dips_to_a_trillionth_keeps_its_invariant(run):
    _, names = run(dynamics.parse("x' = x - x*y\ny' = x*y - y"), [{"x": 1e-12, "y": 1}], 150)
    x, y = names["orbits"][0][1].T
    assert x.max() > 25 and y.min() < 2e-12
    assert x + y - np.log(x * y) == pytest.approx(1 + 12 * math.log(10), rel=1e-7)


@pytest.mark.parametrize(
    ("text", "start", "outcome", "time", "end"),
    [
        ("x' = -1", 2, "collapsed", 2, 0),
        ("x' = -sqrt(x)", 1, "collapsed", 2, 0),
        ("x' = -1/x", 2, "collapsed", 2, 0),
        ("x' = x^2", 2, "diverged", 0.5, None),
        ("x' = 1 + x^2\ndomain real", 0, "diverged", math.pi / 2, None),
        ("x' = exp(x)", 0, "diverged", 1, None),
        ("x' = 1/(2 - x)", 0, "undefined", 2, 2),
        ("x' = sqrt(3 - t)", 0, "undefined", 3, 2 * 3**0.5),
        ("x' = 1/a\na = 0", 1, "undefined", 0, 1),
        ("x' = 1/0 + (-8)^0.5", 1, "undefined", 0, 1),
        ("x' = x*(1 - x)", 0, "completed", 10, 0),
        ("x' = -50*x", 1, "completed", 10, math.exp(-500)),
        ("x' = 1e7*(2 - x)", 0, "completed", 10, 2),
        ("x' = -1\ndomain real", 2, "completed", 10, -8),
        ("x' = heav(t - 5) - heav(t - 5.1)", 0, "completed", 10, 0.1),
        ("x' = if(x < 3, 1, 1000)", 0, "completed", 10, 7003),
        ("x' = floor(t)\ndomain real", 0, "completed", 10, 45),
        ("x(t+1) = x + t", 0, "completed", 10, 45),
        ("x(t+1) = x - 1", 2.5, "collapsed", 2, 0.5),
        ("x(t+1) = x^10", 10, "diverged", 2, 1e100),
        ("x(t+1) = 1/(x - 1)", 2, "undefined", 1, 1),
        ("D^q x = -x\nq = 0.5", 1, "completed", 10, erfcx(10**0.5)),
        ("D^q x = t\nq = 0.1", 0, "completed", 10, 10**1.1 / math.gamma(2.1)),
        ("D^q x = -x\nq = 1", 1, "completed", 10, math.exp(-10)),
        ("D^q x = -1\nq = 0.5", 2, "collapsed", math.pi, 0),
    ],
)
def test_closed_forms_and_early_ends(text, start, outcome, time, end, run):
    [ending], _ = run(dynamics.parse(text), [{"x": start}], 10)
    assert ending[:2] == (outcome, pytest.approx(time, rel=1e-4))
    assert end is None or ending[2] == [pytest.approx(end, rel=1e-4, abs=0 if end else 1e-6)]


def test_a_caputo_blow_up(run):
    model = dynamics.parse("D^q x = x^2\nq = 0.7")
    [(outcome, time, _)], _ = run(model, [], 10)
    assert (outcome, time) == ("diverged", pytest.approx(dynamics.simulate(model, until=10).t[-1], rel=1e-3))


@pytest.mark.parametrize("term", TERMS)
def test_every_function(term, run):
    model = dynamics.parse(text_with(term, "{}(t+1)"))
    starts = [POINT, dict(zip(POINT, reversed(POINT.values()), strict=True)), {"x": 0.5, "y": 0.5}]
    for (_, _, end), orbit in zip(run(model, starts, 1)[0], dynamics.simulate_many(model, starts, 1), strict=True):
        assert end == pytest.approx(orbit.states[:, -1], rel=1e-10)


def test_keywords_shadowing_names_and_hostile_words_stay_harmless(tmp_path):
    names = "lambda lambda_ np None class print rates state start follow UNTIL LSODA show os range part1 Δ".split()
    attack = '""" \'\'\' ; print("ran") \\'
    lines = [f"import' = {' + '.join(names)} - import  # {attack}", *(f"{name} = 1  # {attack}" for name in names)]
    title = f"coding: utf-7 \n{attack}\rprint('ran')\0\x0c\u2028\ud800"
    model = replace(dynamics.parse("\n".join(lines)), about=About(title=title, citation=title))
    assert run_alone(model, [], 50, tmp_path) == [("completed", 50, [pytest.approx(len(names))])]
    assert "'ran'" not in ast.unparse(ast.parse(scipy_script(model, [], 50)))


def test_deep_sharing_and_long_sums_stay_small(run):
    helpers = "\n".join(f"w{level + 1} = sin(w{level})*cos(w{level})" for level in range(8))
    model = dynamics.parse(f"x(t+1) = w8{' + x/7' * 600}\nw0 = x\n{helpers}")
    assert len(scipy_script(model, [], 2)) < 20_000
    assert run(model, [], 2)[0][0][2] == pytest.approx(dynamics.simulate(model, until=2).states[:, -1])
