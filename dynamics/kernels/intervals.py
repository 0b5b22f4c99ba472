"""Interval arithmetic on instruction tapes. Rounding is covered by padding, and NaN bounds mean “no value”."""

import math
from typing import Any

import numpy as np

from dynamics.kernels import opcodes as op
from dynamics.kernels.arrays import Floats, Integers
from dynamics.kernels.jit import kernel
from dynamics.kernels.machine import apply

Interval = tuple[float, float]

EPSILON = 2.0**-52
TINY = 1e-300
HUGE = 1e308

# numba compiles a function anew for each literal argument and each width of integer. These casts prevent that.
as_int: Any = np.int64
as_bool: Any = np.bool_

inner = kernel(_nrt=False, no_cpython_wrapper=True)
"""For kernels that only other kernels may call: they compile faster."""


@inner
def pad(low: float, high: float, units: float) -> Interval:
    """Widen by some units of rounding. An exact zero stays exact."""
    low, high = (HUGE if low > HUGE else low), (-HUGE if high < -HUGE else high)
    return low - abs(low) * (units * EPSILON), high + abs(high) * (units * EPSILON)


@inner
def multiply(a: float, b: float, c: float, d: float) -> Interval:
    """[a, b]·[c, d]"""
    low, high = math.inf, -math.inf
    for x, y in ((a, c), (a, d), (b, c), (b, d)):
        product = 0.0
        if x != 0.0 and y != 0.0:
            product = x * y
            if abs(product) < TINY:
                low, high = min(low, 0.0), max(high, 0.0)
                product = math.copysign(TINY, product)
        low, high = min(low, product), max(high, product)
    return pad(low, high, 1.0)


@inner
def divide(a: float, b: float, c: float, d: float) -> Interval:
    """[a, b]/[c, d], leaving out a divisor of 0."""
    if c == 0.0 and d == 0.0:
        return math.nan, math.nan
    if c < 0.0 < d:
        return multiply(a, b, -math.inf, math.inf)
    return multiply(a, b, -math.inf if d == 0.0 else 1.0 / d, math.inf if c == 0.0 else 1.0 / c)


@inner
def magnitude(a: float, b: float) -> Interval:
    return max(max(a, -b), 0.0), max(-a, b)


@inner
def _power(a: float, b: float, c: float, d: float) -> Interval:
    """[a, b]^[c, d]. A negative base has only whole powers."""
    if a < 0.0 and c == d and c == np.floor(c):
        near, far = magnitude(a, b)
        if c % 2.0 == 0.0:
            a, b = near, far
        elif c < 0.0 <= b:
            return -math.inf, math.inf
        else:
            low, high = pad(min(a**c, b**c), max(a**c, b**c), 2.0 + abs(c))
            return low - TINY, high + TINY
    elif a < 0.0 and np.floor(d) >= c:
        return -math.inf, math.inf
    if b < 0.0:
        return math.nan, math.nan
    a, b = abs(max(a, 0.0)), abs(b)
    if c == 2.0 and d == 2.0:
        return multiply(a, b, a, b)
    p, q = a**c, b**c
    r, s = (p, q) if c == d else (a**d, b**d)
    low, high = pad(min(min(p, q), min(r, s)), max(max(p, q), max(r, s)), 2.0 + min(abs(d), 64.0))
    return (low if low > TINY else 0.0), (max(high, TINY) if b > 0.0 else high)


@inner
def _meets(a: float, b: float, phase: float, period: float) -> bool:
    """Whether [a, b] may hold phase + k·period for a whole k."""
    a, b = pad(a, b, 4.0)
    return np.floor((b - phase) / period) >= np.ceil((a - phase) / period)


@inner
def _unary(code: int, a: float, b: float) -> Interval:
    if code == op.NEG:
        return -b, -a
    if code == op.ABS:
        return magnitude(a, b)
    if code == op.COSH:
        a, b = magnitude(a, b)
    elif code == op.LOG or code == op.SQRT:
        a = max(a, 0.0)
    elif code == op.LOG1P:
        a = max(a, -1.0)
    elif code == op.ACOSH:
        a = max(a, 1.0)
    elif code == op.ASIN or code == op.ACOS or code == op.ATANH:
        a, b = max(a, -1.0), min(b, 1.0)
    if a > b:
        return math.nan, math.nan
    if code == op.TAN and _meets(a, b, math.pi / 2, math.pi):
        return -math.inf, math.inf
    first, last = apply(code, a, a), apply(code, b, b)
    if op.SIGN <= code <= op.FLOOR:
        return first, last
    low, high = pad(min(first, last), max(first, last), 2.0)
    if code == op.SIN or code == op.COS:
        crest = math.pi / 2 if code == op.SIN else 0.0
        low = -1.0 if _meets(a, b, crest - math.pi, 2 * math.pi) else max(low, -1.0)
        high = 1.0 if _meets(a, b, crest, 2 * math.pi) else min(high, 1.0)
    elif code == op.EXP:
        low, high = (low if low > TINY else 0.0), max(high, TINY)
    return low, high


@inner
def _power_minus_one(a: float, b: float, c: float, d: float) -> Interval:
    """(1 + [a, b])^[c, d] − 1"""
    low, high = math.inf, -math.inf
    if b > -1.0:
        p, q = _unary(as_int(op.LOG1P), a, b)
        p, q = multiply(p, q, c, d)
        low, high = _unary(as_int(op.EXPM1), p, q)
    if a <= -1.0:
        p, q = pad(1.0 + a, 1.0 + min(b, -1.0), 0.0 if a == b else 1.0)
        p, q = _power(p, q, c, d)
        if p == p:
            p, q = pad(p - 1.0, q - 1.0, 1.0)
            low, high = min(low, p), max(high, q)
    return (low, high) if low <= high else (math.nan, math.nan)


@kernel
def operate(code: int, a: float, b: float, c: float, d: float) -> Interval:
    """Bounds on all the values of one operation on [a, b] and [c, d]."""
    if code == op.GATE and a <= 0.0 <= b:
        return (0.0, 0.0) if a == b or c != c else (min(c, 0.0), max(d, 0.0))
    if a != a or c != c:
        return math.nan, math.nan
    if code == op.MUL:
        return multiply(a, b, c, d)
    if code == op.ADD:
        return pad(a + c, b + d, 1.0)
    if code == op.SUB:
        return pad(a - d, b - c, 1.0)
    if code == op.DIV:
        return divide(a, b, c, d)
    if code == op.POW or code == op.POWI:
        return _power(a, b, c, d)
    if code == op.MIN:
        return min(a, c), min(b, d)
    if code == op.MAX:
        return max(a, c), max(b, d)
    if code == op.GATE:
        return c, d
    if code == op.POW1PM1:
        return _power_minus_one(a, b, c, d)
    return _unary(code, a, b)


@kernel(_nrt=False)
def enclose(code: Integers, bounds: Floats, one_sided: bool) -> bool:
    """Run a tape on `bounds` (registers, 2), and say whether it met neither a jump nor the edge of a power's domain.

    `one_sided` takes each jump on one side only, so that the bounds of a point measure rounding alone.
    """
    unbroken = True
    for row in range(code.shape[0]):
        operation = as_int(code[row, 0])
        a, b = bounds[code[row, 2], 0], bounds[code[row, 2], 1]
        c, d = bounds[code[row, 3], 0], bounds[code[row, 3], 1]
        low, high = operate(operation, a, b, c, d)
        if op.SIGN <= operation <= op.FLOOR and low != high:
            unbroken = False
            if one_sided:
                low = high = apply(operation, 0.5 * a + 0.5 * b, 0.0)
        elif (operation == op.POW and a < 0.0 <= b) or (operation == op.POW1PM1 and a < -1.0 <= b):
            unbroken = False
        bounds[code[row, 1], 0], bounds[code[row, 1], 1] = low, high
    return unbroken


@kernel
def load(setup: Integers, blank: Floats, first: int, parameters: Floats) -> tuple[Floats, Floats]:
    """Registers and their bounds at some parameter values, which start at register `first`.

    A typed decimal is off by a rounding, so a constant such as 0.3 − 0.1 − 0.2 that may be zero is zero.
    """
    registers, bounds = np.empty(len(blank)), np.empty((len(blank), 2))
    for index in range(len(blank)):
        given = first <= index < first + len(parameters)
        value = registers[index] = parameters[index - first] if given else blank[index]
        bounds[index, 0], bounds[index, 1] = pad(value, value, 0.0 if value == np.floor(value) else 0.5)
    for row in range(setup.shape[0]):
        operation, target, a, b = as_int(setup[row, 0]), setup[row, 1], setup[row, 2], setup[row, 3]
        x, y = registers[a], registers[b]
        low, high = operate(operation, bounds[a, 0], bounds[a, 1], bounds[b, 0], bounds[b, 1])
        if operation == op.ADD or operation == op.SUB:
            value = x + y if operation == op.ADD else x - y
            if low <= 0.0 <= high:
                low = high = value = 0.0
        elif operation == op.MUL or operation == op.DIV:
            value = x * y if operation == op.MUL else x / y
        else:
            value = apply(operation, x, y)
            if op.SIGN <= operation <= op.FLOOR:
                low = high = value
        registers[target], bounds[target, 0], bounds[target, 1] = value, low, high
    return registers, bounds
