"""The interpreter of instruction tapes. A row of `code` is (operation, target, first operand, second operand)."""

import math

import numpy as np

from dynamics.kernels import opcodes as op
from dynamics.kernels.arrays import Floats, Integers
from dynamics.kernels.jit import kernel

LANES = 64


@kernel
def apply(code: int, a: float, b: float) -> float:
    """Any operation but the four that `run` does in line."""
    if code == op.POWI:
        return a * a if b == 2.0 else a ** int(b)
    if code == op.POW:
        return a**b
    if code == op.MIN:
        return a if a < b or a != a else b
    if code == op.MAX:
        return a if a > b or a != a else b
    if code == op.GATE:
        return 0.0 if a == 0.0 else (b if a == a else a)
    if code == op.NEG:
        return -a
    if code == op.EXP:
        return math.exp(a)
    if code == op.LOG:
        return math.log(a)
    if code == op.SQRT:
        return math.sqrt(a)
    if code == op.ABS:
        return abs(a)
    if code == op.SIGN:
        return np.sign(a)
    if code == op.STEP:
        return 1.0 if a >= 0.0 else (0.0 if a < 0.0 else a)
    if code == op.FLOOR:
        return np.floor(a)
    if code == op.SIN:
        return math.sin(a)
    if code == op.COS:
        return math.cos(a)
    if code == op.TAN:
        return math.tan(a)
    if code == op.ASIN:
        return math.asin(a)
    if code == op.ACOS:
        return math.acos(a)
    if code == op.ATAN:
        return math.atan(a)
    if code == op.SINH:
        return math.sinh(a)
    if code == op.COSH:
        return math.cosh(a)
    if code == op.TANH:
        return math.tanh(a)
    if code == op.ASINH:
        return math.asinh(a)
    if code == op.ACOSH:
        return math.acosh(a)
    if code == op.EXPM1:
        return math.expm1(a)
    if code == op.LOG1P:
        return math.log1p(a)
    if code == op.POW1PM1:
        return math.expm1(b * math.log1p(a)) if -1.0 < a < math.inf else (1.0 + a) ** b - 1.0
    return math.atanh(a)


# Without numba's runtime there is no reference counting on each call.
@kernel(_nrt=False)
def run(code: Integers, registers: Floats) -> None:
    for row in range(code.shape[0]):
        operation = code[row, 0]
        a, b = registers[code[row, 2]], registers[code[row, 3]]
        if operation == op.MUL:
            value = a * b
        elif operation == op.ADD:
            value = a + b
        elif operation == op.SUB:
            value = a - b
        elif operation == op.DIV:
            value = a / b
        else:
            value = apply(operation, a, b)
        registers[code[row, 1]] = value


@kernel(_nrt=False)
def run_lanes(code: Integers, registers: Floats, lanes: int) -> None:
    """Run the first `lanes` columns of `registers` at once, which shares the cost of decoding."""
    for row in range(code.shape[0]):
        operation = code[row, 0]
        target, a, b = registers[code[row, 1]], registers[code[row, 2]], registers[code[row, 3]]
        if operation == op.MUL:
            for lane in range(lanes):
                target[lane] = a[lane] * b[lane]
        elif operation == op.ADD:
            for lane in range(lanes):
                target[lane] = a[lane] + b[lane]
        elif operation == op.SUB:
            for lane in range(lanes):
                target[lane] = a[lane] - b[lane]
        elif operation == op.DIV:
            for lane in range(lanes):
                target[lane] = a[lane] / b[lane]
        else:
            for lane in range(lanes):
                target[lane] = apply(operation, a[lane], b[lane])


@kernel(_nrt=False)
def run_points(code: Integers, registers: Floats, outputs: Integers, points: Floats, values: Floats) -> None:
    """Fill `values` (outputs, count) from `points` (variables, count); `registers` has LANES columns."""
    count = points.shape[1]
    for first in range(0, count, LANES):
        lanes = min(LANES, count - first)
        for variable in range(points.shape[0]):
            for lane in range(lanes):
                registers[variable, lane] = points[variable, first + lane]
        run_lanes(code, registers, lanes)
        for output in range(outputs.shape[0]):
            for lane in range(lanes):
                values[output, first + lane] = registers[outputs[output], lane]
