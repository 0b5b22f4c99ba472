"""The boundaries between regimes: crossings on the sides of the lattice's squares, joined into curves."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import combinations, groupby

import numpy as np

from dynamics.analysis.regimes.crossings import Crossing, crossings
from dynamics.analysis.regimes.plane import CELL, CELLS, Plane, Site
from dynamics.analysis.transition import TransitionKind
from dynamics.budget import Budget

_SMALLEST_SQUARE = CELL // 4
_MOST_LOOSE_ENDS = 4
"""More than these in one square are a tangle, and no meeting of curves."""


class Tracer:
    def __init__(self, plane: Plane) -> None:
        self._plane = plane
        self._sides: dict[tuple[Site, Site], list[Crossing]] = {}
        self._links: dict[Crossing, list[Crossing]] = defaultdict(list)

    def trace(self, progress: Budget) -> None:
        labels = self._plane.labels
        corners = np.array([labels[:-1, :-1], labels[:-1, 1:], labels[1:, :-1], labels[1:, 1:]])
        mixed = np.argwhere((corners != corners[0]).any(axis=0)).tolist()
        for done, (row, column) in enumerate(mixed):
            self._square(column * CELL, row * CELL, CELL)
            progress.report((done + 1) / len(mixed))

    def _square(self, left: int, bottom: int, size: int) -> None:
        """Join the crossings round a square in pairs. Where curves meet or end, look closer."""
        right, top = left + size, bottom + size
        sides = [((left, y), (right, y)) for y in (bottom, top)] + [((x, bottom), (x, top)) for x in (left, right)]
        for side in sides:
            if side not in self._sides:
                self._sides[side] = crossings(self._plane, *side)
        found = [crossing for side in sides for crossing in self._sides[side]]
        loose = sum(count % 2 for count in Counter(crossing.pair for crossing in found).values())
        if 0 < loose <= _MOST_LOOSE_ENDS and size > _SMALLEST_SQUARE:
            half = size // 2
            for x, y in ((left, bottom), (left + half, bottom), (left, bottom + half), (left + half, bottom + half)):
                self._square(x, y, half)
            return
        side_of = {crossing: side for side in sides for crossing in self._sides[side]}
        options = [(a, b) for a, b in combinations(found, 2) if a.pair == b.pair]
        # Two crossings on one side are the two banks of a band, so they join each other last.
        options.sort(key=lambda pair: (side_of[pair[0]] == side_of[pair[1]], math.dist(pair[0].place, pair[1].place)))
        for a, b in options:
            if a in found and b in found:
                found = [crossing for crossing in found if crossing not in (a, b)]
                self._links[a].append(b)
                self._links[b].append(a)

    def curves(self) -> Iterator[tuple[list[Crossing], TransitionKind | None]]:
        """Each curve with its kind. A closed one ends on its first crossing."""
        links = {crossing: list(others) for crossing, others in self._links.items()}
        for first in sorted(links, key=lambda crossing: len(links[crossing])):
            chain = [first]
            while links[chain[-1]]:
                following = links[chain[-1]].pop()
                links[following].remove(chain[-1])
                chain.append(following)
            if len(chain) > 1:
                yield from _by_kind(chain)

    def areas(self) -> dict[int, float]:
        """Each label's area in cells: the count of its cells, corrected by where the lines between them are crossed."""
        areas: dict[int, float] = defaultdict(float, Counter(self._plane.labels.ravel().tolist()))
        for (start, end), found in self._sides.items():
            for crossing in found if math.dist(start, end) == CELL else ():
                # Lines run in two directions, and each direction accounts for half of the area.
                shift = (math.dist(start, crossing.place) / CELL - 0.5) / 2
                areas[crossing.labels[0]] += shift
                areas[crossing.labels[1]] -= shift
        for crossing in self._links:
            for label in crossing.labels:
                areas[label] += 0.0
        return {label: area / CELLS**2 for label, area in areas.items()}


def _by_kind(chain: list[Crossing]) -> Iterator[tuple[list[Crossing], TransitionKind | None]]:
    """Cut a curve where its kind changes for more than two crossings: fewer are the blur of a meeting of curves."""
    runs = [(kind, len(list(run))) for kind, run in groupby(crossing.kind for crossing in chain)]
    kind = next((kind for kind, length in runs if length > 2), max(runs, key=lambda run: run[1])[0])
    start = end = 0
    for following, length in runs:
        if following != kind and length > 2:
            yield chain[start : end + 1], kind
            kind, start = following, end
        end += length
    yield chain[start:], kind
