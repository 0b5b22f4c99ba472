import shutil
import sys

import psutil
import pytest

from dynamics.kernels.jit import cache_folder

OWN_PROGRAM = (sys.executable, "-c", "import sys, app.cli; print('own program'); sys.exit(app.cli.main())")


@pytest.fixture
def cache_with_a_gap(server, tmp_path):
    """The shared server has filled the cache. One small kernel is left to compile."""
    return str(shutil.copytree(cache_folder(), tmp_path / "cache", ignore=shutil.ignore_patterns("tangents-*")))


def has_restarted(running):
    return "_ECOPHASE_RESTARTED" in psutil.Process(running.process.pid).environ()


def test_only_a_start_that_compiles_starts_afresh(start_server, cache_with_a_gap):
    for compiles in (True, False):
        running = start_server(ECOPHASE_CACHE_DIR=cache_with_a_gap)
        assert has_restarted(running) == compiles
        assert running.stop() == 0
        assert [running.log.count(word) for word in ("starting", "compiling", "is at")] == [1, compiles, 1]


def test_a_program_that_calls_the_server_runs_once(start_server, cache_with_a_gap):
    running = start_server(command=OWN_PROGRAM, ECOPHASE_CACHE_DIR=cache_with_a_gap, PYTHONUNBUFFERED="1")
    assert running.stop() == 0
    assert [running.log.count(word) for word in ("own program", "compiling")] == [1, 1]
