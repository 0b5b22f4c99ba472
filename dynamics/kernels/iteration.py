"""Iteration of a map."""

import math

from dynamics.kernels import machine
from dynamics.kernels import opcodes as op
from dynamics.kernels.arrays import Floats, Integers
from dynamics.kernels.jit import kernel

FINISHED, NEGATIVE, OVERFLOWED, UNDEFINED = range(4)
SMALLEST = 2.0**-1022
_ROUNDING = 2.0**-50


@kernel(_nrt=False)
def _overflowed(code: Integers, registers: Floats) -> bool:
    """Whether the first result that is not finite is merely too large, as against 1/0 or the log of 0."""
    for row in range(code.shape[0]):
        result = registers[code[row, 1]]
        if not math.isfinite(result):
            a, b = registers[code[row, 2]], registers[code[row, 3]]
            shifted = code[row, 0] == op.LOG1P or code[row, 0] == op.POW1PM1
            singular = a == (-1.0 if shifted else 0.0) or b == 0.0 or code[row, 0] == op.ATANH
            return math.isinf(result) and math.isfinite(a + 0.0 * b) and not singular
    return False


@kernel(_nrt=False)
def _underflowed(code: Integers, registers: Floats) -> bool:
    """Whether some result is too small to hold, as against truly 0."""
    for row in range(code.shape[0]):
        shrinks = op.MUL <= code[row, 0] <= op.POW or code[row, 0] == op.EXP
        nonzero = registers[code[row, 2]] != 0.0 and registers[code[row, 3]] != 0.0
        if shrinks and nonzero and abs(registers[code[row, 1]]) < SMALLEST:
            return True
    return False


@kernel(_nrt=False)
def iterate(
    code: Integers, registers: Floats, outputs: Integers, populations: bool, states: Floats, underflows: Integers
) -> tuple[int, int, int]:
    """Fill `states` from its first column on. Returns the status, the count of good columns and the culprit.

    `underflows` gets the step at which each variable first became too small to hold, and so 0.
    """
    n = states.shape[0]
    for step in range(1, states.shape[1]):
        for i in range(n):
            registers[i] = states[i, step - 1]
        registers[n] = step - 1
        machine.run(code, registers)
        for i in range(n):
            x = registers[outputs[i]]
            if populations and -_ROUNDING * registers[i] <= x <= 0.0:
                x = 0.0
            if populations and x < 0.0 and (x > -math.inf or _overflowed(code, registers)):
                return NEGATIVE, step, i
            if not math.isfinite(x):
                return OVERFLOWED if _overflowed(code, registers) else UNDEFINED, step, i
            if abs(x) < SMALLEST and registers[i] != 0.0:
                if underflows[i] == 0 and (x != 0.0 or _underflowed(code, registers)):
                    underflows[i] = step
                x = 0.0
            states[i, step] = x
    return FINISHED, states.shape[1], 0
