"""Shrinking a box to where equations can hold, by running their tape backwards (HC4, Benhamou et al. 1999)."""

import math

from dynamics.kernels import opcodes as op
from dynamics.kernels.arrays import Floats, Integers
from dynamics.kernels.intervals import Interval, as_bool, as_int, divide, enclose, inner, operate, pad
from dynamics.kernels.jit import kernel

# What `marks` says of a register.
FIXED, UNTOUCHED, NARROWED = range(3)


@inner
def _factor(low: float, high: float, c: float, d: float, a: float, b: float) -> Interval:
    """Where in [a, b] a factor can lie whose product with [c, d] is in [low, high]."""
    if c <= 0.0 <= d and low <= 0.0 <= high:
        return a, b
    if not c < 0.0 < d:
        return divide(low, high, c, d)
    p, q = divide(low, high, c, 0.0)
    r, s = divide(low, high, 0.0, d)
    if q < a or p > b:
        return r, s
    return (p, q) if s < a or r > b else (a, b)


@inner
def _either_sign(low: float, high: float, a: float, b: float) -> Interval:
    """Where in [a, b] the magnitude is in [low, high]."""
    return (low if a > -low else -high), (-low if b < low else high)


@inner
def _root(value: float, exponent: float) -> float:
    return math.copysign(abs(value) ** (1.0 / exponent), value)


@inner
def _first_operand(code: int, low: float, high: float, a: float, b: float, c: float, d: float) -> Interval:
    """Bounds on the operand in [a, b], given the result in [low, high] and the other operand in [c, d]."""
    if code == op.MUL:
        return _factor(low, high, c, d, a, b)
    if code == op.MIN:
        return low, (high if c > high else b)
    if code == op.MAX:
        return (low if d < low else a), high
    if code == op.ABS:
        return _either_sign(low, high, a, b)
    if (code == op.POWI or code == op.POW) and c > 0.0 and (code == op.POWI or a >= 0.0):
        # The rounding of 1/exponent is magnified by the logarithm of the value.
        p, q = pad(min(_root(low, c), _root(low, d)), max(_root(high, c), _root(high, d)), 750.0 / c + 2.0)
        return _either_sign(p, q, a, b) if c % 2.0 == 0.0 else (p, q)
    if code == op.POW1PM1 and a > -1.0 and not c <= 0.0 <= d:
        p, q = divide(1.0, 1.0, c, d)
        return operate(code, max(low, -1.0), high, p, q)
    if code == op.EXP and high <= 0.0:
        return math.nan, math.nan
    if code == op.SQRT:
        return operate(op.MUL, low, high, low, high)
    inverse = -1
    for forward, backward in (
        (op.ADD, op.SUB),
        (op.SUB, op.ADD),
        (op.DIV, op.MUL),
        (op.NEG, op.NEG),
        (op.EXP, op.LOG),
        (op.LOG, op.EXP),
        (op.EXPM1, op.LOG1P),
        (op.LOG1P, op.EXPM1),
        (op.TANH, op.ATANH),
        (op.SINH, op.ASINH),
    ):
        if code == forward:
            inverse = backward
    return (a, b) if inverse < 0 else operate(inverse, low, high, c, d)


@inner
def _second_operand(code: int, low: float, high: float, a: float, b: float, c: float, d: float) -> Interval:
    if code == op.SUB:
        return pad(a - high, b - low, 1.0)
    if code == op.DIV:
        return _factor(a, b, low, high, c, d)
    if code == op.GATE:
        return (c, d) if a <= 0.0 <= b and low <= 0.0 <= high else (low, high)
    if code == op.POW or code == op.POW1PM1:
        return c, d
    return _first_operand(code, low, high, c, d, a, b)


@inner
def _narrow(bounds: Floats, marks: Integers, register: int, low: float, high: float) -> bool:
    """False if nothing is left. Constants keep their bounds, which the next box needs."""
    old_low, old_high = bounds[register, 0], bounds[register, 1]
    if not (low <= old_high and high >= old_low and low <= high):
        return False
    if marks[register] != FIXED and (low > old_low or high < old_high):
        bounds[register, 0], bounds[register, 1] = max(low, old_low), min(high, old_high)
        marks[register] = NARROWED
    return True


@kernel(_nrt=False)
def contract(code: Integers, outputs: Integers, bounds: Floats, marks: Integers) -> bool:
    """Narrow the inputs in `bounds` without losing a zero of the outputs. False if there is none."""
    enclose(code, bounds, as_bool(False))
    for row in range(code.shape[0]):
        marks[code[row, 1]] = UNTOUCHED
    for output in outputs:
        if not _narrow(bounds, marks, as_int(output), 0.0, 0.0):
            return False
    for row in range(code.shape[0] - 1, -1, -1):
        if marks[code[row, 1]] != NARROWED:
            continue
        operation, first, second = as_int(code[row, 0]), as_int(code[row, 2]), as_int(code[row, 3])
        low, high = bounds[code[row, 1], 0], bounds[code[row, 1], 1]
        c, d = bounds[second, 0], bounds[second, 1]
        if marks[first] != FIXED:
            p, q = _first_operand(operation, low, high, bounds[first, 0], bounds[first, 1], c, d)
            if not _narrow(bounds, marks, first, p, q):
                return False
        if operation < op.NEG and marks[second] != FIXED and c == c:
            p, q = _second_operand(operation, low, high, bounds[first, 0], bounds[first, 1], c, d)
            if not _narrow(bounds, marks, second, p, q):
                return False
    return True
