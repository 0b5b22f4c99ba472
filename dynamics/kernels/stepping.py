"""Step control for flows. Call `begin`, then `advance` for each step, and read it with `field.interpolate`."""

import math

from dynamics.kernels import dormand_prince, rosenbrock
from dynamics.kernels.field import (
    EPSILON,
    HELD,
    HUGE,
    LOGARITHMIC,
    NEGLIGIBLE,
    POSITIVE,
    TINY,
    VANISHING,
    Field,
    Stepper,
    evaluate,
    interpolate,
    measure_noise,
    next_landmark,
    pole_side,
    value,
    whole,
)
from dynamics.kernels.jit import kernel

# How a call ended. After the last three, `s.culprit` is the variable at fault.
STEPPED, FINISHED, EXHAUSTED, STALLED, OVERFLOWED, EMPTIED = range(6)

_SLIDING = 12
"""So many flips of a switch in quick succession mean that the orbit slides along it."""
_REVIEW = 256
_RARE = math.log(1e-12)


@kernel(_nrt=False)
def begin(field: Field, s: Stepper) -> int:
    """Start from `s.x` at `s.t`."""
    for i in range(s.count):
        if s.modes[i] >= LOGARITHMIC:
            s.modes[i] = LOGARITHMIC if s.x[i] > 0.0 else HELD
        s.origin[i], s.log_origin[i], s.peak[i] = s.x[i], math.log(abs(s.x[i])), abs(s.x[i])
        s.trial[i] = 0.0 if s.modes[i] == LOGARITHMIC else s.x[i]
    s.h, s.last_error, s.before, s.checkpoint = 0.01 * s.longest, 1.0, s.t, s.t
    s.stiff = s.doubts = s.chatter = s.attempts = s.troubles = s.grace = 0
    return resume(field, s)


@kernel(_nrt=False)
def resume(field: Field, s: Stepper) -> int:
    """Go on from the coordinates in `s.trial`, with the step size and the method so far."""
    evaluate(field, s, s.t, whole(6))
    return _settle(field, s)


@kernel(_nrt=False)
def _settle(field: Field, s: Stepper) -> int:
    """Move to the trial point, which was the last one evaluated."""
    plain = False
    for i in range(s.count):
        x = field.registers[i] if field.registers[i] > VANISHING else value(s, i, s.trial[i])
        s.x[i], s.y[i] = x, s.trial[i] if s.modes[i] == LOGARITHMIC else x
        s.stages[0, i] = s.stages[6, i]
        s.peak[i] = max(s.peak[i], abs(x))
        s.weights[i] = 1.0 if s.modes[i] == LOGARITHMIC else 1.0 / (abs(x) + 1e-150)
        plain |= s.modes[i] < LOGARITHMIC
    s.side, s.poles = field.registers[field.outputs[s.count]], pole_side(field, s)
    if plain:
        measure_noise(field, s)
    if s.stiff:
        s.stiffness = s.h * rosenbrock.linearize(field, s)
    for i in range(s.count):
        s.culprit = i
        if not math.isfinite(s.stages[0, i]):
            return STALLED
        if abs(s.x[i]) > HUGE:
            return OVERFLOWED
        if s.modes[i] == POSITIVE and s.x[i] == 0.0 and s.stages[0, i] < -4.0 * s.noise[i] - NEGLIGIBLE:
            return EMPTIED if s.t < s.until else STEPPED
    return STEPPED


@kernel(_nrt=False)
def _lowest(s: Stepper, i: int) -> float:
    """The least value of a coordinate within the step: a population may dip below 0 and come back."""
    if not s.stages[0, i] < 0.0 < s.stages[6, i] or s.stiff:
        return s.trial[i]
    low, high = 0.0, 1.0
    for _ in range(24):
        middle = 0.5 * (low + high)
        if interpolate(s, i, middle - 1e-6) < interpolate(s, i, middle + 1e-6):
            high = middle
        else:
            low = middle
    return min(s.trial[i], interpolate(s, i, low))


@kernel(_nrt=False)
def _reach(s: Stepper, i: int) -> float:
    """How far a logarithm may move in a step. It has no error on a straight line, and would miss what lies there."""
    level = max(s.y[i], s.trial[i]) + s.log_origin[i]
    return 1.5 + max(0.0, _RARE + min(0.0, s.log_origin[i]) - level)


@kernel(_nrt=False)
def _judge(s: Stepper, h: float, shortest: bool) -> float:
    """The attempt's error as a share of what is allowed: infinite if it met an undefined rate."""
    largest, worst = 0.0, 0.0
    for i in range(s.count):
        largest = max(largest, s.peak[i])
    # Where a denominator vanishes, a smooth passage like that of sin(x)/x meets any tolerance, and a pole none.
    rtol = min(s.rtol, 1e-11) if s.crossed else s.rtol
    usual = rtol * (largest if largest > 0.0 else 1.0)
    for i in range(s.count):
        change = abs(s.trial[i] - s.y[i])
        if not math.isfinite(s.error[i] + change):
            s.culprit = i
            return math.inf
        if s.modes[i] == LOGARITHMIC:
            size, floor = 1.0, 4.0 * EPSILON * abs(s.trial[i])
        else:
            # The error is relative, down to what rounding allows. Nothing is relative to exactly 0.
            size = max(abs(s.y[i]), abs(s.trial[i]))
            span = min(h, 1.0 / abs(s.slopes[i, i])) if s.stiff else h
            floor = usual if shortest else min(4.0 * span * s.noise[i], usual)
            floor = max(floor, 1e-20 * usual if s.y[i] == 0.0 and s.peak[i] == 0.0 else NEGLIGIBLE)
        ratio = abs(s.error[i]) / (rtol * size + floor)
        if s.flipped:
            # No error estimate holds across a switch, so cross it with a step too short to matter.
            size = 1.0 if s.modes[i] == LOGARITHMIC else (s.peak[i] if s.peak[i] > 0.0 else usual / rtol)
            moved = max(change, abs(s.error[i])) / (size * (1e-2 if s.chatter >= _SLIDING else s.rtol) + floor)
            ratio = 0.0 if shortest else min(moved, 4.0) ** 5
        elif s.modes[i] == LOGARITHMIC:
            ratio = max(ratio, min(change / _reach(s, i), 1e3) ** 5)
        if s.modes[i] == POSITIVE and _lowest(s, i) < (-NEGLIGIBLE if shortest and s.y[i] > 0.0 else -floor):
            ratio = max(ratio, 32.0)
        if ratio > worst:
            worst, s.culprit = min(ratio, HUGE), i
    return worst


@kernel(_nrt=False)
def _choose_method(s: Stepper, h: float) -> None:
    """Change the method once stability, not accuracy, has set the step for a while, or the other way round."""
    if s.flipped or s.stiffness != s.stiffness:
        return
    misfit = s.stiffness < 1.5 if s.stiff else s.stiffness > 1.0 and s.until - s.t > 50.0 * h
    s.doubts = s.doubts + 2 if misfit else max(s.doubts - 1, 0)
    if s.doubts > 30:
        s.stiff, s.doubts = 1 - s.stiff, 0


@kernel(_nrt=False)
def _watch(field: Field, s: Stepper, h: float) -> None:
    """Note what an accepted step shows of switches and explosive growth."""
    if s.flipped:
        sliding = s.chatter >= _SLIDING
        s.chatter = s.chatter + 1 if s.t - s.flip_time < (100.0 * s.slide_step if sliding else 1e3 * h) else 0
        s.flip_time = s.t
        s.slid |= sliding
    elif s.chatter > 0 and s.t - s.flip_time > 100.0 * s.slide_step:
        s.chatter = 0
    if s.autonomous and h < 1e3 * EPSILON * s.t:
        # Growth that outruns the clock's resolution may yet level off, so follow it with the clock standing still.
        for i in range(s.count):
            if abs(field.registers[i]) > 1.002 * s.peak[i]:
                s.grace = s.attempts + 2000


@kernel(_nrt=False)
def _stuck(s: Stepper) -> bool:
    """Whether the orbit only creeps along a pole or the edge of where it is defined."""
    s.attempts += 1
    if s.attempts % _REVIEW:
        return False
    stuck = s.troubles >= _REVIEW // 6 and s.t - s.checkpoint < 1e-5 * s.longest and s.attempts > s.grace
    s.troubles, s.checkpoint = 0, s.t
    return stuck


@kernel(_nrt=False)
def advance(field: Field, s: Stepper) -> int:
    """Take one step, from `s.before` to `s.t`. If it cannot, `s.t` stays as it was."""
    if s.t >= s.until:
        return FINISHED
    growth = 8.0
    while True:
        # Roughly nanoseconds, so that a long model gets fewer steps and not more time.
        s.work -= (300.0 + 120.0 * s.count + 35.0 * field.code.shape[0]) * (2.0 if s.stiff else 1.0)
        s.work -= 5.0 * field.slope_code.shape[0] * s.stiff
        if s.work < 0.0:
            return EXHAUSTED
        if _stuck(s):
            return STALLED
        least = max(0.0 if s.attempts < s.grace else 4.0 * EPSILON * s.t, TINY)
        h = max(min(s.h, s.slide_step if s.chatter >= _SLIDING else s.longest), least)
        shortest = h <= least
        end = after = s.until if s.t + 1.001 * h >= s.until else s.t + h
        if field.clock_code.shape[0]:
            end, after = next_landmark(field, s, end)
            s.work -= (20.0 + 8.0 * field.clock_code.shape[0]) * (50.0 if after > end else 2.0)
        if s.attempts >= s.grace or end == s.until:
            h = end - s.t
        s.flipped = s.crossed = 0
        if s.stiff and h > 0.0:
            rosenbrock.step(field, s, h, end)
        else:
            dormand_prince.step(field, s, h, end)
        error = _judge(s, h, shortest)
        exponent = 1.0 / (rosenbrock.ORDER if s.stiff else dormand_prince.ORDER)
        s.troubles += s.crossed or error == math.inf
        if error <= 1.0:
            break
        if shortest:
            return STALLED
        s.h, growth = h * max(0.2, 0.85 * error**-exponent), 1.0
    if after == end:
        # Remembering the last error damps the swings of a step that stability limits.
        error = max(error, 1e-10)
        s.h = h * min(growth, 0.87 * math.exp(0.03 * math.log(s.last_error) - (exponent - 0.02) * math.log(error)))
        s.last_error = max(error, 1e-4)
    s.before, s.t = s.t, after
    _watch(field, s, h)
    _choose_method(s, h)
    if after > end:
        evaluate(field, s, after, whole(6))
    return _settle(field, s)
