"""Where the regime changes along a short line, found by bisection. This is what reveals bands narrower than a cell."""

from itertools import groupby, pairwise
from typing import NamedTuple

from dynamics.analysis.regimes.changes import kind_between
from dynamics.analysis.regimes.plane import CELL, Plane, Site
from dynamics.analysis.regimes.results import RegimeStatus
from dynamics.analysis.transition import TransitionKind

_USUAL_GAP = CELL // 32
_MOST_PROBES = 32
"""On one line. Where chaos breaks up, regimes can alternate without end."""
_BIRTHS = (TransitionKind.HOPF, TransitionKind.NEIMARK_SACKER, TransitionKind.FLIP)


class Crossing(NamedTuple):
    """A change from the regime `labels[0]` at `before` to `labels[1]` at `after`."""

    before: Site
    after: Site
    labels: tuple[int, int]
    kind: TransitionKind | None

    @property
    def place(self) -> tuple[float, float]:
        return (self.before[0] + self.after[0]) / 2, (self.before[1] + self.after[1]) / 2

    @property
    def pair(self) -> tuple[int, int]:
        return min(self.labels), max(self.labels)


def crossings(plane: Plane, start: Site, end: Site) -> list[Crossing]:
    """The changes, in order, on a line that runs up or to the right."""
    sites = [start, end]
    while len(sites) < _MOST_PROBES:
        runs = _runs(plane, sites)
        lone = [run[0] for run in runs[1:-1] if len(run) == 1]
        gaps = [(run[-1], following[0]) for run, following in pairwise(runs)]
        wide = [(a, b) for a, b in gaps if _needs_halving(plane, a, b, a in lone or b in lone)]
        if not wide:
            break
        sites = sorted(sites + [((a[0] + b[0]) // 2, (a[1] + b[1]) // 2) for a, b in wide])
    runs = _runs(plane, sites)
    kept = [site for run in runs if start in run or end in run or _is_band(plane, run) for site in run]
    return [
        Crossing(a, b, (plane.label(a), plane.label(b)), kind_between(plane.at(a), plane.at(b)))
        for a, b in pairwise(kept)
        if plane.label(a) != plane.label(b)
    ]


def _runs(plane: Plane, sites: list[Site]) -> list[list[Site]]:
    return [list(run) for _, run in groupby(sites, plane.label)]


def _length(a: Site, b: Site) -> int:
    return b[0] - a[0] + b[1] - a[1]


def _needs_halving(plane: Plane, a: Site, b: Site, beside_lone_probe: bool) -> bool:
    length = _length(a, b)
    if length > _USUAL_GAP or length == 1:
        return length > 1
    one, other = plane.at(a), plane.at(b)
    # Where an attractor seems just to vanish as it starts to oscillate, a thin band of oscillation may lie hidden.
    vanishes = len(one.regime.attractors) != len(other.regime.attractors)
    return beside_lone_probe or (vanishes and kind_between(one, other) in _BIRTHS)


def _is_band(plane: Plane, run: list[Site]) -> bool:
    """Right on a boundary orbits are too slow to judge. That is no regime of its own."""
    unresolved = plane.at(run[0]).regime.status == RegimeStatus.UNRESOLVED
    return _length(run[0], run[-1]) >= (2 * _USUAL_GAP if unresolved else 1)
