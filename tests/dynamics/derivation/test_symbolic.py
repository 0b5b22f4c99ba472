"""SymPy's process: started only when needed, and gone when time is up."""

import multiprocessing
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import dynamics
from dynamics.analysis.equilibria.equilibrium import classify
from dynamics.derivation import symbolic
from tests.conftest import clean_environment

PATIENT = 120
ENDLESS = "x' = 1 - (x + a + b + c + d + e)^60\npar a=0, b=0, c=0, d=0, e=0"
"""Factoring it begins by multiplying out eight million terms."""


@pytest.fixture
def processes(monkeypatch):
    started, start = [], subprocess.Popen

    def recorded(*arguments, **options):
        started.append(start(*arguments, **options))
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", recorded)
    symbolic._knowledge.cache_clear()
    return started


def derive_last(model, seconds):
    return dynamics.derive(model, dynamics.equilibria(model)[-1], seconds=seconds)


def test_one_process_serves_all_parameter_values(processes):
    model = dynamics.load("double-allee")
    assert all(derive_last(model.at(k=capacity), PATIENT).complete for capacity in (5, 6, 7))
    assert len(processes) == 1


def test_when_time_is_up_in_a_thread_the_process_is_dead_and_the_rest_is_there(processes):
    model = dynamics.parse(ENDLESS)
    point = classify(model, [1])
    with ThreadPoolExecutor() as pool:
        derivation = pool.submit(dynamics.derive, model, point, seconds=2).result()
    assert [process.returncode not in (None, 0) for process in processes] == [True]
    assert not derivation.complete and "Time ran out" in derivation.notes[0]
    assert derivation.stability == point.stability and all(step.formulas for step in derivation.steps[:-1])


def test_a_limit_that_was_too_short_is_not_waited_for_again(monkeypatch):
    waits = []
    started = symbolic.pickle.dumps((symbolic.STARTED, True))
    monkeypatch.setattr(symbolic, "_run", lambda request, seconds: waits.append(seconds) or (started + b"\x80", True))
    model = dynamics.parse("x' = 1 - x  # never solved")
    assert not any(derive_last(model, seconds).complete for seconds in (2, 2, 1, 3))
    assert waits == [2, 3]


def test_the_process_ends_by_itself_if_nobody_kills_it():
    command = [sys.executable, "-c", symbolic._PROGRAM, "0.2", *sys.path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.wait(PATIENT) == -signal.SIGALRM


def test_without_a_python_to_start_the_numbers_remain(monkeypatch, processes, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    derivation = derive_last(dynamics.load("fear"), PATIENT)
    assert "failed" in derivation.notes[0] and derivation.stability == "saddle"


def test_it_works_inside_a_daemonic_process():
    model = dynamics.load("fear")
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply(dynamics.derive, (model, dynamics.equilibria(model)[0]), {"seconds": PATIENT}).complete


def test_the_caller_never_loads_sympy_and_the_current_folder_is_not_imported(tmp_path):
    (tmp_path / "sympy.py").write_text("raise SystemExit")
    program = (
        "import sys, dynamics; m = dynamics.load('fear')\n"
        f"assert dynamics.derive(m, dynamics.equilibria(m)[0], seconds={PATIENT}).complete\n"
        "assert 'sympy' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-P", "-c", program], cwd=tmp_path, env=clean_environment()).returncode == 0
