"""Waiting for what another process does."""

import time

import psutil


def eventually(condition, seconds=60):
    """The first true value of `condition()`. The time only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.02)
    return value


def has_ended(process):
    """An orphan stays listed until the system's first process collects it."""
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
