"""The values of a parameter at which the regime or an equilibrium changes, and where to stand to see it."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from app.analyses.stretches import PRECISION, Line, Stretch
from app.state.view import Span
from dynamics.analysis.bifurcations import bifurcations
from dynamics.analysis.regimes.results import Regime, RegimeStatus
from dynamics.analysis.transition import Transition
from dynamics.budget import Budget
from dynamics.messages import ModelError

_MOST = 24
_MOST_UNNAMED = 4  # More than these are the windows of a chaotic range, which would crowd out the rest.
_STEP_ASIDE, _NEARBY, _BLUR = 0.004, 0.03, 0.01  # Shares of the slider's range.
_SAME = 1e-7
_REACH, _MOST_TRIED, _REACH_SECONDS = 4, 3, 0.7  # How far beyond the range to look, in its widths, and how hard.
_KNOWN = (RegimeStatus.RESOLVED, RegimeStatus.NONE)


class Side(NamedTuple):
    """A round value beside a threshold, and what attracts there."""

    value: float
    regime: Regime


@dataclass(frozen=True)
class Threshold:
    value: float
    point: Transition | None
    """None where the regime changes and the diagram has no bifurcation. Then `value` is approximate."""
    before: Side
    after: Side
    close_up: Span

    @property
    def matters(self) -> bool:
        """False only if the same outcomes are confirmed on both sides."""
        return self.before.regime != self.after.regime or self.before.regime.status not in _KNOWN


class Beyond(NamedTuple):
    """The nearest threshold past one end of the slider, and a range that holds it."""

    threshold: Threshold
    span: Span


def thresholds(line: Line, points: Sequence[Transition]) -> tuple[list[Threshold], list[Stretch]]:
    """Both in rising order."""
    cuts = [point.value for point in points]
    named = [_beside(line, point, cuts) for point in points[:_MOST]]
    stretches = line.stretches(cuts)
    unnamed = list(_unnamed(line, stretches, cuts))
    found = sorted(named + unnamed * (len(unnamed) <= _MOST_UNNAMED), key=lambda threshold: threshold.value)
    return found, stretches


def _places(step: float) -> int:
    return math.ceil(-math.log10(step / 2))


def _beside(line: Line, point: Transition, cuts: Sequence[float]) -> Threshold:
    width, value = line.high - line.low, point.value
    nearest = min((cut - value for cut in cuts if abs(cut - value) > _SAME * width), key=abs, default=math.inf)
    step = min(_STEP_ASIDE * width, abs(nearest) / 3)
    places = _places(step)
    before, after = (Side(at, line.at(at)) for at in (round(value - step, places), round(value + step, places)))
    # A close neighbour comes along: the window between the two is what there is to see.
    reach = (min(nearest, 0), max(nearest, 0)) if abs(nearest) < _NEARBY * width else (0, 0)
    room = abs(nearest) if any(reach) else _NEARBY * width
    return Threshold(
        value, point, before, after, _within(line, value + reach[0] - room, value + reach[1] + room, places)
    )


def _within(line: Line, low: float, high: float, places: int) -> Span:
    return max(round(low, places), line.low), min(round(high, places), line.high)


def _unnamed(line: Line, stretches: Sequence[Stretch], cuts: Sequence[float]) -> Iterator[Threshold]:
    """Such as a crisis, where chaos ends. Orbits are slow there, so a sliver between the sides may be unresolved."""
    width = line.high - line.low
    for left, right in itertools.pairwise(each for each in stretches if each.regime.status in _KNOWN):
        if left.regime == right.regime or right.low - left.high > _BLUR * width:
            continue
        if any(left.high <= cut <= right.low for cut in cuts):
            continue
        step, room = _STEP_ASIDE * width, _NEARBY * width
        places, value = _places(step), (left.high + right.low) / 2
        below = round(max(left.high - step, (left.low + left.high) / 2), places + 1)
        above = round(min(right.low + step, (right.low + right.high) / 2), places + 1)
        close_up = _within(line, value - room, value + room, places)
        value = round(value, _places(2 * PRECISION * width))
        yield Threshold(value, None, Side(below, line.at(below)), Side(above, line.at(above)), close_up)


def beyond(line: Line, start: dict[str, float] | None, budget: Budget) -> list[Beyond]:
    """At most one past each end. Only equilibria are followed, and a parameter that is not negative stays so."""
    reach, found = _REACH * (line.high - line.low), []
    floor = 0.0 if line.low >= 0 else -math.inf
    for end, far in ((line.low, max(line.low - reach, floor)), (line.high, line.high + reach)):
        allowance = Budget(_REACH_SECONDS, cancelled=lambda: budget.spent)
        try:
            low, high = sorted((end, far))
            points = bifurcations(line.model, line.name, low, high, budget=allowance, cycles=False, start=start).points
        except ModelError:  # The model allows no value there.
            continue
        cuts = [point.value for point in points]
        outside = [point for point in points if min(point.value - low, high - point.value) > _SAME * reach]
        for point in sorted(outside, key=lambda point: abs(point.value - end))[:_MOST_TRIED]:
            if budget.spent:
                break
            threshold = _beside(line, point, cuts)
            if threshold.matters and {threshold.before.regime.status, threshold.after.regime.status} <= set(_KNOWN):
                found.append(Beyond(threshold, _holding(line, point.value, low, high)))
                break
    return found


def _holding(line: Line, value: float, least: float, most: float) -> Span:
    """The range, widened to a round value somewhat past `value`."""
    room = 0.15 * (max(line.high, value) - min(line.low, value))
    if value > line.high:
        return line.low, min(round(value + room, _places(room)), most)
    return max(round(value - room, _places(room)), least), line.high
