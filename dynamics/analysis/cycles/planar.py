"""All limit cycles of a planar flow: each surrounds an equilibrium that is no saddle, so it crosses that one's ray."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from dynamics.analysis.cycles.saddles import crossings, is_smooth_saddle
from dynamics.analysis.cycles.sections import FINEST, ROUGH, Ray, Return, best_ray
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
    """`lap` is None if the orbit comes round in neither direction of time; `closed` if it gains less than the noise."""

    place: float
    lap: Return | None
    closed: bool = False


def planar_cycles(model: Model, rests: Sequence[Equilibrium], effort: Effort) -> Iterator[tuple[Ray, Return]]:
    """Each cycle once, with the ray on which it was found."""
    known: list[Loop] = []
    saddles = [e for e in rests if is_smooth_saddle(e) and _inside(model, e)]
    for centre in centres(model, rests):
        ray = _ray_from(model, centre, rests, effort)
        samples = _survey(ray, centre, saddles)
        if centre.stability != Stability.STABLE and not any(sample.lap for sample in samples):
            _check_end(ray, math.log(0.01 * ray.scale))
        for lap in _fixed_points(ray, samples, [e.point for e in rests if e is not centre]):
            loop = ray.loop(lap)
            if not any(loop.same(other) for other in known):
                known.append(loop)
                yield ray, lap


def centres(model: Model, rests: Sequence[Equilibrium]) -> list[Equilibrium]:
    """The equilibria that a cycle could surround."""
    if not rests and not model.system.populations:
        # A model written in polar form may have no value at the origin, and its cycles surround that instead.
        rests = [classify(model, [0.0, 0.0])]
    return [
        e for e in rests if _inside(model, e) and e.stability != Stability.SADDLE and e.feature != Feature.CONTINUUM
    ]


def _inside(model: Model, rest: Equilibrium) -> bool:
    return not model.system.populations or rest.point.min() > 0


def _ray_from(model: Model, centre: Equilibrium, rests: Sequence[Equilibrium], effort: Effort) -> Ray:
    rate = math.sqrt(abs(np.prod(centre.eigenvalues)))
    shooter = Shooter(model, effort, 1 / rate if 0 < rate < math.inf else 1.0, math.inf)
    ray = best_ray(shooter, centre.point, centre.jacobian)
    shooter.far = FAR * max(ray.scale, ray.scale / ray.aspect, *(np.abs(e.point).max() for e in rests))
    return ray


def _sample(ray: Ray, place: float, backward: bool = False, shifted: bool = False) -> Sample:
    lap = ray.measure(place, backward, ROUGH) or ray.measure(place, not backward, ROUGH)
    if lap is None or abs(lap.gain) > 300 * ROUGH:
        return Sample(place, lap)
    # The gain may be the solver's own error, which shrinks with the tolerance.
    for rtol in (1e-9, FINEST):
        rough, lap = lap, ray.measure(place, lap.backward, rtol)
        if lap is None or abs(lap.gain) > 300 * rtol + 0.03 * abs(lap.gain - rough.gain) + ray.blur(place):
            return Sample(place, lap)
    if abs(lap.slope) > 1e-3 and not shifted:
        # This is exactly on a cycle, as round numbers can be. Only a sample beside it has a sign.
        return _sample(ray, place + 1e-5, backward, shifted=True)
    return Sample(place, lap, closed=True)


def _survey(ray: Ray, centre: Equilibrium, saddles: Sequence[Equilibrium]) -> list[Sample]:
    """Samples along the ray, close enough that the gain changes its sign at most once between two."""
    samples: list[Sample] = []
    ladder = math.log(ray.scale) + _LADDER
    # Beside a fold of equilibria the linear zone is tiny, and says nothing of how large a cycle may be.
    further = np.arange(ladder[-1] + 1, math.log(100 * ray.shooter.far / FAR), 1.0)
    if centre.eigenvalues.size and not centre.eigenvalues.imag.any():
        # Right beside a node nothing comes round, and rounding makes it slow to find that out.
        samples, ladder = [Sample(float(ladder[0]), None)], ladder[2:]
    for place in [*ladder.tolist(), *further.tolist()]:
        last = samples[-1].lap if samples else None
        # No cycle crosses the ray between the two ends of a lap.
        if not (last and place < last.place + last.gain - 0.1) and ray.blur(place) < 1e-4:
            samples.append(_sample(ray, place, bool(last and last.backward)))
    if any(sample.lap is None for sample in samples):
        samples += [_sample(ray, place) for place in _beside_separatrices(ray, saddles)]
    samples.sort(key=lambda sample: sample.place)
    index = 0
    while index < len(samples) - 1:
        inner, outer = samples[index : index + 2]
        if len(samples) == _MOST_SAMPLES:
            ray.shooter.effort.doubt(Message("The cycles lie too close together to be sure that all were found."))
            break
        if _may_hide_cycles(inner, outer):
            samples.insert(
                index + 1, _sample(ray, (inner.place + outer.place) / 2, bool(inner.lap and inner.lap.backward))
            )
        else:
            index += 1
    return samples


def _beside_separatrices(ray: Ray, saddles: Sequence[Equilibrium]) -> Iterator[float]:
    """Orbits may come round only in a thin ring between separatrices, which the ladder would step over."""
    j = ray.along
    sense = np.sign(ray.shooter.model.program(ray.shooter.model.system.rates).evaluate(ray.point(math.log(ray.scale))))
    section = ray.section._replace(sense=1 if sense[1 - j] > 0 else -1)
    nearest = sorted(saddles, key=lambda saddle: math.dist(saddle.point, ray.foot))[:_MOST_SADDLES]
    for saddle, stable in product(nearest, (False, True)):
        for distance in crossings(ray.shooter, saddle, ray.foot, section, stable, 1e-8):
            if distance > 1e-5 * ray.scale:
                yield from (math.log(distance) - 1e-4, math.log(distance) + 1e-4)


def _forward(lap: Return) -> tuple[float, float]:
    """About the gain and its slope in forward time."""
    return (-lap.gain, -lap.slope) if lap.backward else (lap.gain, lap.slope)


def _may_hide_cycles(inner: Sample, outer: Sample) -> bool:
    """Whether the gain bends enough between two samples to have a pair of zeros that their signs do not show."""
    a, b, width = inner.lap, outer.lap, outer.place - inner.place
    if not a or not b:
        # Approach the edge of the orbits that come round, as far as a lap does not lead there itself.
        lap = a or b
        return lap is not None and width > max(0.02, 2 * abs(lap.gain))
    if (inner.closed and outer.closed) or width < _NARROWEST or max(a.gain, 0) + max(-b.gain, 0) > width:
        return False
    (gain_a, slope_a), (gain_b, slope_b) = _forward(a), _forward(b)
    secant = (gain_b - gain_a) / width
    if inner.closed or outer.closed:
        return width > 0.05
    if a.outward != b.outward:
        return width > (1e-3 if min(slope_a * secant, slope_b * secant) < 0 else 0.01)
    if slope_a * gain_a < 0 < slope_b * gain_b:
        # The gain comes nearest to zero in between. Narrow that down until even the steeper slope cannot reach it.
        return 2 * width * max(abs(slope_a), abs(slope_b)) > min(abs(gain_a), abs(gain_b))
    # A steep slope counts only as far as the map can be monotone.
    bend = width * (min(abs(slope_a - secant), 2.0) + min(abs(slope_b - secant), 2.0)) / 4
    return bend > 0.7 * min(abs(gain_a), abs(gain_b)) and (width > 0.3 or slope_a * gain_a < 0 or slope_b * gain_b > 0)


def _fixed_points(ray: Ray, samples: list[Sample], others: Sequence[Floats]) -> Iterator[Return]:
    """`others` are the other equilibria, whose separatrices can make the return map jump."""
    if not samples:
        return
    edge = Sample(math.log(ray.shooter.far), None)
    telling = [(index, sample) for index, sample in enumerate([*samples, edge]) if not sample.closed]
    for (first, inner), (second, outer) in pairwise(telling):
        a, b = inner.lap, outer.lap
        between = samples[first + 1 : second]
        if between and (between[-1].place - between[0].place > 0.1 or not (a and b)):
            continue  # A ring of closed orbits, as round a centre.
        if a and b and a.outward == b.outward:
            yield from _touching(ray, a, b, bool(between))
            continue
        # Each side is followed in the direction of time that leads it towards the other.
        found = False
        for lap, outwards in ((a, True), (b, False)):
            if lap and (lap.gain > 0) != outwards:
                lap = ray.measure(lap.place, not lap.backward, ROUGH)
            if lap and (cycle := ray.settle(lap, inner.place - 1e-3, outer.place + 1e-3)) and _isolated(ray, cycle):
                found = True
                if _underflows(ray, cycle):
                    ray.shooter.effort.doubt(TOO_DEEP)
                yield cycle
                if a and b:
                    break
        if not found and a and a.outward:
            if b and min(abs(a.gain), abs(b.gain)) > 1e-3 and not any(_within(b, point) for point in others):
                ray.shooter.effort.doubt(TOO_DEEP)  # Orbits are trapped between the two, so a cycle lies there.
            else:
                _check_end(ray, a.place)


def _within(lap: Return, point: Floats) -> bool:
    low, high = lap.shot.low, lap.shot.high
    return bool((np.abs(2 * point - low - high) < (1 - 1e-6) * (high - low)).all())


def _check_end(ray: Ray, place: float) -> None:
    """Orbits spiral out from a place and meet no cycle. That is believed only if one of them really ends."""
    for _ in range(_MOST_REVOLUTIONS):
        if (lap := ray.lap(place, False, ROUGH)) is None:
            if ray.shooter.was_cut_short() and not divergence_keeps_sign(ray.shooter.model, ray.foot):
                ray.shooter.effort.doubt(TOO_DEEP)
            return
        if _underflows(ray, lap):
            ray.shooter.effort.doubt(TOO_DEEP)
            return
        place += lap.gain


def _underflows(ray: Ray, lap: Return) -> bool:
    """Whether a variable that is not integrated as a logarithm came too near 0 to keep any digits."""
    nearest = np.minimum(np.abs(lap.shot.low), np.abs(lap.shot.high))
    return bool(((nearest > 0) & (nearest < NEGLIGIBLE) & ~ray.shooter.logarithmic).any())


def _touching(ray: Ray, inner: Return, outer: Return, closes: bool) -> Iterator[Return]:
    """The half-stable cycle at the bottom of a narrow dip of the gain, if the dip reaches zero."""
    (gain, falling), (_, rising) = _forward(inner), _forward(outer)
    if not (falling * gain < 0 < rising * gain and abs(rising - falling) > 1e-5 and outer.place - inner.place < 0.1):
        return
    if not closes and min(abs(inner.gain), abs(outer.gain)) > 1e-6:
        return
    for _ in range(20):
        bottom = _sample(ray, (inner.place + outer.place) / 2)
        if not bottom.lap:
            return
        if bottom.closed:
            yield bottom.lap._replace(touching=True)
            return
        inner, outer = (bottom.lap, outer) if _forward(bottom.lap)[1] * falling > 0 else (inner, bottom.lap)


def _isolated(ray: Ray, cycle: Return) -> bool:
    """Whether a closed orbit attracts, as the orbits round a centre do not."""
    if cycle.slope < -1e-4:
        return True
    inner, outer = (_sample(ray, cycle.place + step, cycle.backward) for step in (-0.05, 0.05))
    return not (inner.closed or outer.closed)
