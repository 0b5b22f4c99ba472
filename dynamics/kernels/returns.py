"""An orbit from a start to its return to a section, which is a level of one variable."""

import math
from typing import Any

import numpy as np

from dynamics.kernels import machine, stepping
from dynamics.kernels.arrays import Floats
from dynamics.kernels.field import HELD, LOGARITHMIC, TINY, Field, Stepper, interpolate, value
from dynamics.kernels.jit import kernel

RETURNED, STRAYED, EXHAUSTED = range(3)

SECTION = np.dtype(
    [
        # Variable `across` is at `level`. Unless `side` is 0, only where `along` lies on that side of `foot`.
        *[(name, "i8") for name in ("across", "along")],
        *[(name, "f8") for name in ("level", "foot", "side")],
        # The orbit ends at crossing number `revolutions` in the direction `sense`; if that is 0, once round the foot.
        *[(name, "i8") for name in ("sense", "revolutions")],
        *[(name, "f8") for name in ("first_step", "far")],
    ]
)
Section = Any
"""One record of SECTION."""

_GAUSS = 0.5 / math.sqrt(3.0)
_MOST_TURNS = 32
"""An orbit that turns back so often in a revolution winds round something else."""


@kernel(_nrt=False)
def _divergence(field: Field, s: Stepper, share: float) -> float:
    """The divergence, in the stepper's coordinates, within the last step. The rates there stay in the registers."""
    registers, n = field.registers, s.count
    for i in range(n):
        x = value(s, i, interpolate(s, i, share))
        registers[i] = max(x, TINY) if s.modes[i] == LOGARITHMIC else x
    machine.run(field.code, registers)
    machine.run(field.slope_code, registers)
    total = 0.0
    for i in range(n):
        slope = registers[field.outputs[(i + 1) * (n + 1) + i]] * (registers[i] if s.modes[i] >= LOGARITHMIC else 1.0)
        if s.modes[i] != HELD:
            total += slope
    return total * s.direction


@kernel(_nrt=False)
def _feels_floor(field: Field, s: Stepper) -> bool:
    """Whether the rates depend on the size of a population that has underflowed, as x/(x+y) does near the origin.

    The stepper holds such a population at a floor, and an orbit that bounces off that floor is not the model's.
    """
    registers, n = field.registers, s.count
    fastest = 0.0
    for i in range(n):
        if s.modes[i] == LOGARITHMIC:
            fastest = max(fastest, abs(s.stages[0, i]))
    for raised in range(n):
        if s.modes[raised] == LOGARITHMIC and s.x[raised] <= TINY:
            for i in range(n):
                registers[i] = max(s.x[i], TINY) if s.modes[i] == LOGARITHMIC else s.x[i]
            registers[raised] = 1e50 * TINY
            machine.run(field.code, registers)
            for i in range(n):
                rate = s.direction * registers[field.outputs[i]]
                if s.modes[i] == LOGARITHMIC and abs(rate - s.stages[0, i]) > 1e-6 * fastest:
                    return True
    return False


@kernel(_nrt=False)
def _widen(s: Stepper, i: int, end: float, found: Floats) -> None:
    """Take the last step, up to the share `end`, into a variable's least and greatest value."""
    c = s.dense
    rising, low, high = c[1, i] + c[2, i] > 0.0, 0.0, end
    if rising != (c[1, i] - c[2, i] - c[3, i] > 0.0):
        for _ in range(20):
            middle = 0.5 * (low + high)
            if (interpolate(s, i, middle + 1e-4) > interpolate(s, i, middle - 1e-4)) == rising:
                low = middle
            else:
                high = middle
    last = s.x[i] if end == 1.0 else value(s, i, interpolate(s, i, end))
    turn = last if high == end else value(s, i, interpolate(s, i, high))
    found[1, i], found[2, i] = min(found[1, i], last, turn), max(found[2, i], last, turn)


@kernel(_nrt=False)
def crossing(s: Stepper, i: int, level: float, was_above: bool) -> float:
    """The share of the last step at which a coordinate passes a level."""
    low, high = 0.0, 1.0
    for _ in range(52):
        middle = 0.5 * (low + high)
        if (interpolate(s, i, middle) > level) == was_above:
            low = middle
        else:
            high = middle
    return high


@kernel(_nrt=False)
def _has_turned(s: Stepper, i: int, heading: float) -> bool:
    """Whether the last step went against a variable's heading, by more than its error."""
    return s.dense[1, i] * heading <= 0.0 and abs(s.dense[1, i]) * s.weights[i] > 10.0 * s.rtol


@kernel(_nrt=False)
def shoot(field: Field, steppers: Stepper, sections: Section, found: Floats) -> tuple[int, float, float, float, int]:
    """Fill the rows of `found` with the end and each variable's least and greatest value.

    Returns the status, the time taken, the integral of the divergence, the rate across the section at the start
    over that at the end, and how many steps met a jump in the rates.
    """
    s, section = steppers[0], sections[0]
    k, j = section.across, section.along
    for i in range(s.count):
        found[1, i] = found[2, i] = s.x[i]
    status = stepping.begin(field, s)
    s.h, departure = section.first_step, s.stages[0, k]
    level = math.log(section.level / s.origin[k]) if s.modes[k] == LOGARITHMIC else section.level
    above = departure > 0.0 if s.y[k] == level else s.y[k] > level
    sheet, revolutions, turns, jumps = 0 if above else -1, 0, 0, 0
    heading, drift, growth = departure, s.stages[0, j], 0.0
    while status == stepping.STEPPED and turns < _MOST_TURNS * section.revolutions:
        status = stepping.advance(field, s)
        if status != stepping.STEPPED or _feels_floor(field, s):
            break
        jumps += s.flipped
        end, arrived = 1.0, False
        if (s.y[k] > level) != above:
            share = crossing(s, k, level, above)
            above = not above
            if section.side * (value(s, j, interpolate(s, j, share)) - section.foot) >= 0.0:
                sense = 1 if above else -1
                sheet, revolutions = sheet + sense, revolutions + (sense == section.sense)
                arrived = revolutions == section.revolutions if section.sense else sheet == 1 or sheet == -2
                end = share if arrived else 1.0
        span = end * (s.t - s.before)
        for node in (0.5 - _GAUSS, 0.5 + _GAUSS):
            growth += 0.5 * span * _divergence(field, s, node * end)
        for i in range(s.count):
            _widen(s, i, end, found)
            if abs(s.x[i]) > section.far:
                status = stepping.OVERFLOWED
        if arrived:
            _divergence(field, s, end)
            for i in range(s.count):
                found[0, i] = field.registers[i]
            arrival = s.direction * field.registers[field.outputs[k]]
            return RETURNED, s.before + span, growth, departure / arrival, jumps
        if _has_turned(s, k, heading):
            heading, turns = s.dense[1, k], turns + 1
        if j != k and _has_turned(s, j, drift):
            drift, turns = s.dense[1, j], turns + 1
    return EXHAUSTED if status == stepping.EXHAUSTED else STRAYED, s.t, growth, 1.0, jumps
