"""All limit cycles of a planar flow: each crosses a half-line from an equilibrium that is no saddle."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from dynamics.analysis.cycles.saddles import crossings, is_smooth_saddle
from dynamics.analysis.cycles.sections import FINEST, ROUGH, ReturnMap, Revolution, best_return_map
from dynamics.analysis.cycles.shooting import FAR, Effort, Loop, Shooter
from dynamics.analysis.cycles.troughs import TOO_DEEP, divergence_keeps_sign
from dynamics.analysis.equilibria.equilibrium import Equilibrium, Feature, classify
from dynamics.analysis.stability import Stability
from dynamics.kernels.arrays import Floats
from dynamics.kernels.field import NEGLIGIBLE
from dynamics.messages import Message
from dynamics.model import Model

_LADDER = np.log([1e-5, 1e-3, 0.01, 0.04, 0.1, 0.2, 0.35, 0.6, 1, 1.6, 2.5, 4, 7, 12, 25, 60, 200, 1000])
_MOST_SAMPLES = 200
_MOST_SADDLES = 4
_MOST_REVOLUTIONS = 12
_NARROWEST = 2e-5


class Sample(NamedTuple):
    """No `revolution` if the orbit returns in neither direction of time. `closed` if it returns within rounding."""

    place: float
    revolution: Revolution | None
    closed: bool = False


def planar_cycles(
    model: Model, equilibria: Sequence[Equilibrium], effort: Effort
) -> Iterator[tuple[ReturnMap, Revolution]]:
    """Each cycle once, with the return map on which it was found."""
    known: list[Loop] = []
    saddles = [e for e in equilibria if is_smooth_saddle(e) and _inside(model, e)]
    for enclosed in enclosable(model, equilibria):
        return_map = _return_map_at(model, enclosed, equilibria, effort)
        samples = _samples(return_map, enclosed, saddles)
        if enclosed.stability != Stability.STABLE and not any(sample.revolution for sample in samples):
            _check_end(return_map, math.log(0.01 * return_map.scale))
        for revolution in _fixed_points(return_map, samples, [e.point for e in equilibria if e is not enclosed]):
            loop = return_map.loop(revolution)
            if not any(loop.same(other) for other in known):
                known.append(loop)
                yield return_map, revolution


def enclosable(model: Model, equilibria: Sequence[Equilibrium]) -> list[Equilibrium]:
    """The equilibria that a cycle could surround."""
    if not equilibria and not model.system.populations:
        # A model written in polar form may have no value at the origin, and its cycles surround that instead.
        equilibria = [classify(model, [0.0, 0.0])]
    return [
        e
        for e in equilibria
        if _inside(model, e) and e.stability != Stability.SADDLE and e.feature != Feature.CONTINUUM
    ]


def _inside(model: Model, equilibrium: Equilibrium) -> bool:
    return not model.system.populations or equilibrium.point.min() > 0


def _return_map_at(model: Model, enclosed: Equilibrium, equilibria: Sequence[Equilibrium], effort: Effort) -> ReturnMap:
    rate = math.sqrt(abs(np.prod(enclosed.eigenvalues)))
    shooter = Shooter(model, effort, 1 / rate if 0 < rate < math.inf else 1.0, math.inf)
    return_map = best_return_map(shooter, enclosed.point, enclosed.jacobian)
    shooter.far = FAR * max(
        return_map.scale, return_map.scale / return_map.aspect, *(np.abs(e.point).max() for e in equilibria)
    )
    return return_map


def _sample(return_map: ReturnMap, place: float, backward: bool = False, shifted: bool = False) -> Sample:
    revolution = return_map.measure(place, backward, ROUGH) or return_map.measure(place, not backward, ROUGH)
    if revolution is None or abs(revolution.displacement) > 300 * ROUGH:
        return Sample(place, revolution)
    # The displacement may be the solver's own error, which shrinks with the tolerance.
    for rtol in (1e-9, FINEST):
        rough, revolution = revolution, return_map.measure(place, revolution.backward, rtol)
        if revolution is None or abs(revolution.displacement) > 300 * rtol + 0.03 * abs(
            revolution.displacement - rough.displacement
        ) + return_map.blur(place):
            return Sample(place, revolution)
    if abs(revolution.slope) > 1e-3 and not shifted:
        # This is exactly on a cycle, as round numbers can be. Only a sample beside it has a sign.
        return _sample(return_map, place + 1e-5, backward, shifted=True)
    return Sample(place, revolution, closed=True)


def _samples(return_map: ReturnMap, enclosed: Equilibrium, saddles: Sequence[Equilibrium]) -> list[Sample]:
    """Samples along the section, so close that the displacement changes sign at most once between two."""
    samples: list[Sample] = []
    ladder = math.log(return_map.scale) + _LADDER
    # Beside a fold of equilibria the linear zone is tiny, and says nothing of how large a cycle may be.
    further = np.arange(ladder[-1] + 1, math.log(100 * return_map.shooter.far / FAR), 1.0)
    if enclosed.eigenvalues.size and not enclosed.eigenvalues.imag.any():
        # Orbits close to a node do not rotate, and rounding makes them slow to integrate.
        samples, ladder = [Sample(float(ladder[0]), None)], ladder[2:]
    for place in [*ladder.tolist(), *further.tolist()]:
        last = samples[-1].revolution if samples else None
        # No cycle crosses the section between the two ends of a revolution.
        if not (last and place < last.place + last.displacement - 0.1) and return_map.blur(place) < 1e-4:
            samples.append(_sample(return_map, place, bool(last and last.backward)))
    if any(sample.revolution is None for sample in samples):
        samples += [_sample(return_map, place) for place in _beside_separatrices(return_map, saddles)]
    samples.sort(key=lambda sample: sample.place)
    index = 0
    while index < len(samples) - 1:
        inner, outer = samples[index : index + 2]
        if len(samples) == _MOST_SAMPLES:
            return_map.shooter.effort.doubt(
                Message("The cycles lie too close together to be sure that all were found.")
            )
            break
        if _may_hide_cycles(inner, outer):
            samples.insert(
                index + 1,
                _sample(
                    return_map, (inner.place + outer.place) / 2, bool(inner.revolution and inner.revolution.backward)
                ),
            )
        else:
            index += 1
    return samples


def _beside_separatrices(return_map: ReturnMap, saddles: Sequence[Equilibrium]) -> Iterator[float]:
    """Orbits may come round only in a thin ring between separatrices, which the regular samples would miss."""
    j = return_map.along
    sense = np.sign(
        return_map.shooter.model.program(return_map.shooter.model.system.rates).evaluate(
            return_map.point(math.log(return_map.scale))
        )
    )
    section = return_map.section._replace(sense=1 if sense[1 - j] > 0 else -1)
    nearest = sorted(saddles, key=lambda saddle: math.dist(saddle.point, return_map.foot))[:_MOST_SADDLES]
    for saddle, stable in product(nearest, (False, True)):
        for distance in crossings(return_map.shooter, saddle, return_map.foot, section, stable, 1e-8):
            if distance > 1e-5 * return_map.scale:
                yield from (math.log(distance) - 1e-4, math.log(distance) + 1e-4)


def _forward(revolution: Revolution) -> tuple[float, float]:
    """About the displacement and its slope in forward time."""
    return (
        (-revolution.displacement, -revolution.slope)
        if revolution.backward
        else (revolution.displacement, revolution.slope)
    )


def _may_hide_cycles(inner: Sample, outer: Sample) -> bool:
    """Whether the displacement bends enough between two samples to hide a pair of zeros."""
    a, b, width = inner.revolution, outer.revolution, outer.place - inner.place
    if not a or not b:
        # Bisect towards the last orbit that returns, unless one revolution already covers the gap.
        revolution = a or b
        return revolution is not None and width > max(0.02, 2 * abs(revolution.displacement))
    if (
        (inner.closed and outer.closed)
        or width < _NARROWEST
        or max(a.displacement, 0) + max(-b.displacement, 0) > width
    ):
        return False
    (shift_a, slope_a), (shift_b, slope_b) = _forward(a), _forward(b)
    secant = (shift_b - shift_a) / width
    if inner.closed or outer.closed:
        return width > 0.05
    if a.outward != b.outward:
        return width > (1e-3 if min(slope_a * secant, slope_b * secant) < 0 else 0.01)
    if slope_a * shift_a < 0 < slope_b * shift_b:
        # The displacement dips towards zero in between. Bisect until even the steeper slope cannot reach zero.
        return 2 * width * max(abs(slope_a), abs(slope_b)) > min(abs(shift_a), abs(shift_b))
    # A return map is monotone, which bounds how much a steep slope can bend it.
    bend = width * (min(abs(slope_a - secant), 2.0) + min(abs(slope_b - secant), 2.0)) / 4
    return bend > 0.7 * min(abs(shift_a), abs(shift_b)) and (
        width > 0.3 or slope_a * shift_a < 0 or slope_b * shift_b > 0
    )


def _fixed_points(return_map: ReturnMap, samples: list[Sample], others: Sequence[Floats]) -> Iterator[Revolution]:
    """`others` are the other equilibria, whose separatrices can make the return map jump."""
    if not samples:
        return
    edge = Sample(math.log(return_map.shooter.far), None)
    telling = [(index, sample) for index, sample in enumerate([*samples, edge]) if not sample.closed]
    for (first, inner), (second, outer) in pairwise(telling):
        a, b = inner.revolution, outer.revolution
        between = samples[first + 1 : second]
        if between and (between[-1].place - between[0].place > 0.1 or not (a and b)):
            continue  # A ring of closed orbits, as round a centre.
        if a and b and a.outward == b.outward:
            yield from _touching(return_map, a, b, bool(between))
            continue
        # Each side is followed in the direction of time that leads it towards the other.
        found = False
        for revolution, outwards in ((a, True), (b, False)):
            if revolution and (revolution.displacement > 0) != outwards:
                revolution = return_map.measure(revolution.place, not revolution.backward, ROUGH)
            if (
                revolution
                and (cycle := return_map.settle(revolution, inner.place - 1e-3, outer.place + 1e-3))
                and _isolated(return_map, cycle)
            ):
                found = True
                if _underflows(return_map, cycle):
                    return_map.shooter.effort.doubt(TOO_DEEP)
                yield cycle
                if a and b:
                    break
        if not found and a and a.outward:
            if (
                b
                and min(abs(a.displacement), abs(b.displacement)) > 1e-3
                and not any(_within(b, point) for point in others)
            ):
                return_map.shooter.effort.doubt(TOO_DEEP)  # Orbits are trapped between the two, so a cycle lies there.
            else:
                _check_end(return_map, a.place)


def _within(revolution: Revolution, point: Floats) -> bool:
    low, high = revolution.shot.low, revolution.shot.high
    return bool((np.abs(2 * point - low - high) < (1 - 1e-6) * (high - low)).all())


def _check_end(return_map: ReturnMap, place: float) -> None:
    """Orbits spiral out from a place and meet no cycle. That is believed only if one of them really ends."""
    for _ in range(_MOST_REVOLUTIONS):
        if (revolution := return_map.revolve(place, False, ROUGH)) is None:
            if return_map.shooter.was_cut_short() and not divergence_keeps_sign(
                return_map.shooter.model, return_map.foot
            ):
                return_map.shooter.effort.doubt(TOO_DEEP)
            return
        if _underflows(return_map, revolution):
            return_map.shooter.effort.doubt(TOO_DEEP)
            return
        place += revolution.displacement


def _underflows(return_map: ReturnMap, revolution: Revolution) -> bool:
    """Whether a variable that is not integrated as a logarithm came too near 0 to keep any digits."""
    nearest = np.minimum(np.abs(revolution.shot.low), np.abs(revolution.shot.high))
    return bool(((nearest > 0) & (nearest < NEGLIGIBLE) & ~return_map.shooter.logarithmic).any())


def _touching(return_map: ReturnMap, inner: Revolution, outer: Revolution, closes: bool) -> Iterator[Revolution]:
    """The half-stable cycle at the bottom of a narrow dip of the displacement, if the dip reaches zero."""
    (displacement, falling), (_, rising) = _forward(inner), _forward(outer)
    if not (
        falling * displacement < 0 < rising * displacement
        and abs(rising - falling) > 1e-5
        and outer.place - inner.place < 0.1
    ):
        return
    if not closes and min(abs(inner.displacement), abs(outer.displacement)) > 1e-6:
        return
    for _ in range(20):
        bottom = _sample(return_map, (inner.place + outer.place) / 2)
        if not bottom.revolution:
            return
        if bottom.closed:
            yield bottom.revolution._replace(touching=True)
            return
        inner, outer = (
            (bottom.revolution, outer) if _forward(bottom.revolution)[1] * falling > 0 else (inner, bottom.revolution)
        )


def _isolated(return_map: ReturnMap, cycle: Revolution) -> bool:
    """Whether a closed orbit attracts, as the orbits round a centre do not."""
    if cycle.slope < -1e-4:
        return True
    inner, outer = (_sample(return_map, cycle.place + step, cycle.backward) for step in (-0.05, 0.05))
    return not (inner.closed or outer.closed)
