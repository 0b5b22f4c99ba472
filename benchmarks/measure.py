"""Timing and reporting for the benchmarks. Each compares with a peer in the same run and fails on a miss."""

import math
import time
from collections.abc import Callable, Mapping


def fastest(
    works: Mapping[str, Callable[[], object]], rounds: int = 5, clock: Callable[[], float] = time.process_time
) -> dict[str, float]:
    """The least seconds that each work took. They take turns, so that a busy machine slows all alike."""
    repeats = {}
    for name, work in works.items():
        work()  # Compiles and fills caches.
        # Batches of 20 ms stay well above the clock's resolution.
        repeats[name] = math.ceil(0.02 / max(_seconds(work, 1, time.perf_counter), 1e-6))
    best = dict.fromkeys(works, math.inf)
    for _ in range(rounds):
        for name, work in works.items():
            best[name] = min(best[name], _seconds(work, repeats[name], clock))
    return best


def _seconds(work: Callable[[], object], repeats: int, clock: Callable[[], float]) -> float:
    begin = clock()
    for _ in range(repeats):
        work()
    return (clock() - begin) / repeats


class Report:
    """Prints figures against their targets. End a benchmark with `sys.exit(report.status)`."""

    def __init__(self, title: str) -> None:
        self.status = 0
        print(title)

    def note(self, label: str, value: float, unit: str = "") -> None:
        print(_row(label, value, unit))

    def times(self, seconds: Mapping[str, float]) -> None:
        for label, value in seconds.items():
            self.note(label, value * 1e3, "ms")

    def at_least(self, label: str, value: float, target: float, unit: str = "×") -> None:
        self._judge(_row(label, value, unit), f"≥ {target:g}", value >= target)

    def at_most(self, label: str, value: float, target: float, unit: str = "×") -> None:
        self._judge(_row(label, value, unit), f"≤ {target:g}", value <= target)

    def _judge(self, row: str, target: str, met: bool) -> None:
        print(f"{row} target {target}: {'met' if met else 'MISSED'}")
        if not met:
            self.status = 1


def _row(label: str, value: float, unit: str) -> str:
    return f"  {label:<52} {value:>10.4g} {unit:<3}"
