"""A flow as its integrators see it: the tapes, the state of one integration, and the coordinates.

A population whose rate has the factor x is followed as log(x/x₀). It then cannot turn negative, keeps its
relative accuracy in the deepest trough, and dies out along a straight line.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numpy as np

from dynamics.kernels import machine
from dynamics.kernels import opcodes as op
from dynamics.kernels.arrays import Floats, Integers
from dynamics.kernels.jit import kernel
from dynamics.kernels.sizes import VARIABLES

whole = cast(Callable[[int], int], np.int64)
"""Makes a constant an ordinary integer. numba would otherwise compile a callee again for each constant."""

EPSILON = 2.0**-52
TINY, HUGE = 1e-300, 1e300
VANISHING = 1e-100
NEGLIGIBLE = 1e-285
"""The least error asked of a plain coordinate. Far above TINY, so that rates of that size do not limit the step."""

# A variable's coordinate: itself with any sign, itself and not negative, log(x/x₀), or held at 0 by its factor.
SIGNED, POSITIVE, LOGARITHMIC, HELD = range(4)


class Field(NamedTuple):
    """Three tapes on one set of registers, whose first are the variables and t.

    `outputs` lists the registers of: the rates (per capita where a variable has the factor); a number that
    changes when a switch flips; each rate's derivatives by the variables and t; a number whose sign changes at a
    pole; and the marks of the clock.
    """

    code: Integers
    slope_code: Integers
    clock_code: Integers
    outputs: Integers
    registers: Floats
    scratch: Floats


STEPPER = np.dtype(
    [
        # Set by the caller.
        *[(name, "f8") for name in ("until", "rtol", "direction", "longest", "slide_step", "work")],
        ("autonomous", "i8"),
        # The point reached, with its coordinates y and their rates in stages[0].
        ("count", "i8"),
        ("modes", "i8", VARIABLES),
        *[(name, "f8") for name in ("t", "h")],
        *[(name, "f8", VARIABLES) for name in ("x", "y", "origin", "log_origin", "peak", "noise")],
        # The last attempt: where it ended, its error, and the polynomial that fills it in.
        *[(name, "f8") for name in ("before", "stiffness")],
        *[(name, "f8", VARIABLES) for name in ("trial", "error", "weights", "spare")],
        ("stages", "f8", (7, VARIABLES)),
        ("dense", "f8", (5, VARIABLES)),
        # The stiff method's linear algebra.
        ("slopes", "f8", (VARIABLES, VARIABLES + 1)),
        ("matrix", "f8", (VARIABLES, VARIABLES)),
        ("pivots", "i8", VARIABLES),
        # What the step control remembers.
        *[(name, "f8") for name in ("side", "flip_time", "checkpoint", "poles", "last_error")],
        *[(name, "i8") for name in ("stiff", "doubts", "flipped", "chatter", "slid", "attempts", "troubles", "grace")],
        *[(name, "i8") for name in ("crossed", "culprit")],
    ]
)
Stepper = Any
"""One record of STEPPER."""


@kernel(_nrt=False)
def value(s: Stepper, i: int, coordinate: float) -> float:
    """The variable that a coordinate stands for."""
    if s.modes[i] == LOGARITHMIC:
        if abs(coordinate) < 700.0:
            return s.origin[i] * math.exp(coordinate)
        return math.exp(coordinate + s.log_origin[i]) if coordinate > -1500.0 else 0.0
    return 0.0 if coordinate < 0.0 and s.modes[i] == POSITIVE else coordinate


@kernel(_nrt=False)
def pole_side(field: Field, s: Stepper) -> float:
    return math.copysign(1.0, field.registers[field.outputs[(s.count + 1) * (s.count + 1)]])


@kernel(_nrt=False)
def _keep_ratios(registers: Floats, s: Stepper) -> None:
    """Lift all vanishing populations by one factor. At x = y = TINY, x/(x+y) is 1/2, which could revive them."""
    largest, count = -math.inf, 0
    for i in range(s.count):
        if s.modes[i] == LOGARITHMIC and registers[i] < VANISHING:
            largest, count = max(largest, s.trial[i] + s.log_origin[i]), count + 1
    for i in range(s.count if count > 1 else 0):
        if s.modes[i] == LOGARITHMIC and registers[i] < VANISHING:
            registers[i] = max(VANISHING * math.exp(s.trial[i] + s.log_origin[i] - largest), TINY)


@kernel(_nrt=False)
def evaluate(field: Field, s: Stepper, t: float, stage: int) -> None:
    """Put the rates at `s.trial` into a row of `s.stages`."""
    registers, n, underflows = field.registers, s.count, False
    for i in range(n):
        x = value(s, i, s.trial[i])
        # A population that has underflowed is not 0: x/(x+y) and log x must stay defined.
        registers[i] = TINY if x < TINY and s.modes[i] != SIGNED and s.peak[i] > 0.0 else x
        underflows |= x < TINY and s.modes[i] == LOGARITHMIC
    if underflows:
        _keep_ratios(registers, s)
    registers[n] = t
    machine.run(field.code, registers)
    for i in range(n):
        s.stages[stage, i] = registers[field.outputs[i]] * (0.0 if s.modes[i] == HELD else s.direction)
    if registers[field.outputs[n]] != s.side:
        s.flipped = 1
    if pole_side(field, s) != s.poles:
        s.crossed = 1


@kernel(_nrt=False)
def interpolate(s: Stepper, i: int, share: float) -> float:
    """A coordinate at some share, from 0 to 1, of the last step."""
    c, rest = s.dense, 1.0 - share
    return c[0, i] + share * (c[1, i] + rest * (c[2, i] + share * (c[3, i] + rest * c[4, i])))


@kernel(_nrt=False)
def measure_noise(field: Field, s: Stepper) -> None:
    """Bound the rounding error of the rates just evaluated. No step size can beat it."""
    code, registers, noise = field.code, field.registers, field.scratch
    for i in range(s.count):
        noise[i] = EPSILON * abs(registers[i]) * (1.0 + abs(s.y[i]) if s.modes[i] == LOGARITHMIC else 1.0)
    noise[s.count] = EPSILON * abs(registers[s.count])
    for row in range(code.shape[0]):
        operation, result = code[row, 0], registers[code[row, 1]]
        a, b, da, db = registers[code[row, 2]], registers[code[row, 3]], noise[code[row, 2]], noise[code[row, 3]]
        if operation == op.MUL:
            carried = da * abs(b) + db * abs(a)
        elif operation <= op.SUB:
            carried = da + db
        elif operation == op.DIV:
            carried = (da + db * abs(result)) / abs(b)
        elif op.SIGN <= operation <= op.FLOOR:
            carried = 0.0
        else:
            carried = abs(machine.apply(whole(operation), a + da, b + db) - result)
        noise[code[row, 1]] = (carried if carried < HUGE else 0.0) + EPSILON * abs(result)
    for i in range(s.count):
        s.noise[i] = noise[field.outputs[i]]


@kernel(_nrt=False)
def next_landmark(field: Field, s: Stepper, end: float) -> tuple[float, float]:
    """The last instant up to `end` at which the clock's marks are as now, and the first at which they are not.

    Both are `end` if nothing changes. Steps end at these landmarks, so none can stride over a pulse.
    """
    registers, n = field.registers, s.count
    low, high, probe = s.t, end, s.t
    for turn in range(100):
        registers[n] = probe
        machine.run(field.clock_code, registers)
        changed = False
        for output in range((n + 1) * (n + 1) + 1, field.outputs.shape[0]):
            mark = field.outputs[output]
            if turn == 0:
                field.scratch[mark] = registers[mark]
            changed |= abs(registers[mark] - field.scratch[mark]) > 0.0
        if changed:
            high = probe
        else:
            low = probe
        probe = end if turn == 0 else 0.5 * (low + high)
        if turn > 0 and not low < probe < high:
            break
    return low, high
