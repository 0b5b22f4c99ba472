"""A process with a deadline ends, and not by a crash."""

import signal
import subprocess
import sys

import pytest

from dynamics.derivation import deadline

BUSY_IN_PYTHON = "while True: pass"
BUSY_IN_C = "sum(range(10**18))"


def exit_code(before, after, seconds=0.05):
    lines = [f"import runpy, signal; end_process_in = runpy.run_path({deadline.__file__!r})['end_process_in']"]
    lines += [before, f"end_process_in({seconds})", after]
    return subprocess.run([sys.executable, "-c", "\n".join(lines)], timeout=60).returncode


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("", BUSY_IN_PYTHON),
        ("", BUSY_IN_C),
        ("signal.signal(signal.SIGALRM, signal.SIG_IGN)", BUSY_IN_C),
        ("signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGALRM])", BUSY_IN_C),
        ("end_process_in(3600)", BUSY_IN_C),
        ("", f"end_process_in(3600); {BUSY_IN_C}"),
    ],
)
def test_the_earliest_alarm_ends_the_process(before, after):
    assert exit_code(before, after) == -signal.SIGALRM


def test_without_alarms_a_thread_ends_it():
    assert exit_code("del signal.setitimer", BUSY_IN_PYTHON) == 1


@pytest.mark.parametrize("before", ["", "del signal.setitimer"])
def test_a_process_that_finishes_does_not_wait_for_its_deadline(before):
    assert exit_code(before, "", seconds=3600) == 0
