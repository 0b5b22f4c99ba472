"""Time allowed to a slow analysis, and its progress."""

import math
import time
from collections.abc import Callable


class Budget:
    """An analysis polls `spent`, and when it is, returns what it has, marked incomplete."""

    def __init__(
        self,
        seconds: float = math.inf,
        on_progress: Callable[[float], None] = lambda share: None,
        cancelled: Callable[[], bool] = lambda: False,
    ) -> None:
        self._deadline = time.monotonic() + seconds
        self._on_progress = on_progress
        self._cancelled = cancelled

    @property
    def spent(self) -> bool:
        return time.monotonic() >= self._deadline or self._cancelled()

    def report(self, share: float) -> None:
        """Say which share of the work, from 0 to 1, is done."""
        self._on_progress(min(max(share, 0.0), 1.0))

    def stage(self, start: float, end: float) -> "Budget":
        """The same time limit, for the part of the work between two shares."""
        return Budget(
            self._deadline - time.monotonic(), lambda share: self.report(start + share * (end - start)), self._cancelled
        )
