"""Time allowed to a slow analysis, and its progress."""

import math
import time
from collections.abc import Callable


class OutOfTimeError(Exception):
    """Unwinds a search whose budget is spent. What it found until then is kept."""


class Budget:
    """An analysis polls `spent`, and when it is, returns what it has, marked incomplete."""

    def __init__(
        self,
        seconds: float = math.inf,
        on_progress: Callable[[float], None] = lambda share: None,
        cancelled: Callable[[], bool] = lambda: False,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._clock = clock
        self._deadline = clock() + seconds
        self._on_progress = on_progress
        self._cancelled = cancelled

    @property
    def spent(self) -> bool:
        return self._clock() >= self._deadline or self._cancelled()

    def report(self, share: float) -> None:
        """Say which share of the work, from 0 to 1, is done."""
        self._on_progress(min(max(share, 0.0), 1.0))

    def stage(self, start: float, end: float) -> "Budget":
        """The same time limit, for the part of the work between two shares."""
        left = self._deadline - self._clock()
        return Budget(left, lambda share: self.report(start + share * (end - start)), self._cancelled, self._clock)
