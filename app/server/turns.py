"""First come, first served, for the threads of one worker.

They share one core. Answered side by side, ten updates would all take as long as the last, and waste time on switching.
"""

import contextlib
import threading
import time
from collections.abc import Iterator


class _Turn:
    """Each lock is held until its moment has come. Only the next turn waits for it."""

    def __init__(self) -> None:
        self.begun, self.ended = threading.Lock(), threading.Lock()
        self.begun.acquire()
        self.ended.acquire()
        self.began_at = 0.0


class Turnstile:
    def __init__(self, patience: float) -> None:
        """After `patience` seconds, a slow turn no longer holds up the next."""
        self._patience = patience
        self._last: _Turn | None = None
        self._lock = threading.Lock()

    @contextlib.contextmanager
    def turn(self) -> Iterator[None]:
        mine = _Turn()
        with self._lock:
            ahead, self._last = self._last, mine
        if ahead:
            ahead.begun.acquire()
            ahead.ended.acquire(timeout=max(ahead.began_at + self._patience - time.monotonic(), 0))
        mine.began_at = time.monotonic()
        mine.begun.release()
        try:
            yield
        finally:
            mine.ended.release()
