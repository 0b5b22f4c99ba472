"""Intervals must hold every value that the floating-point machine gives, and contraction must lose no solution."""

import math

import numpy as np
import pytest

from dynamics.kernels import opcodes as op
from dynamics.kernels.contraction import FIXED, UNTOUCHED, contract
from dynamics.kernels.intervals import enclose, operate
from dynamics.kernels.machine import run

OPERATIONS = [name for name, code in vars(op).items() if name.isupper() and code >= 0]


def draw(rng):
    """An interval and a point in it: ordinary, extreme, thin, or with an end on a special value."""
    ends = rng.normal(size=2) * 10.0 ** rng.choice([0, 0, 0, 1, -9, 9, -120, 120], 2)
    if rng.random() < 0.3:
        ends[0] = rng.integers(-3, 4)
    if rng.random() < 0.3:
        ends[1] = ends[0] * (1 + rng.choice([0, 1e-15, 1e-3]))
    low, high = sorted(ends.tolist())
    return low, high, float(np.clip(rng.choice([low, high, 0, rng.uniform(low, high)]), low, high))


def cases(name, count=600):
    code = getattr(op, name)
    rng = np.random.default_rng(code)
    tape = np.array([[code, 3, 0, 0 if code >= op.NEG else 1]], dtype=np.uint32)
    for _ in range(count):
        a = draw(rng)
        b = (float(rng.integers(2, 9)),) * 3 if code == op.POWI else a if code >= op.NEG else draw(rng)
        registers = np.array([a[2], b[2], 0, 0])
        run(tape, registers)
        if math.isfinite(registers[3]):
            yield tape, a, b, registers[3]


@pytest.mark.parametrize("name", OPERATIONS)
def test_bounds_hold_every_value(name):
    found = list(cases(name))
    assert len(found) > 100
    for _, a, b, value in found:
        low, high = operate(getattr(op, name), *a[:2], *b[:2])
        assert low <= value <= high, (a, b)


@pytest.mark.parametrize("name", OPERATIONS)
def test_contraction_keeps_every_solution(name):
    for tape, a, b, value in cases(name):
        if (value == 0 and name in ("MUL", "DIV", "POW", "POWI", "EXP")) or 0 < abs(value) < 1e-290:
            continue  # It may have underflowed, and then the point is no solution.
        equation = np.vstack([tape, np.array([op.SUB, 4, 3, 2], dtype=np.uint32)])
        slack = 1e-15 * abs(value)
        bounds = np.array([a[:2], b[:2], (value - slack, value + slack), (0, 0), (0, 0)])
        marks = np.array([UNTOUCHED, FIXED if name == "POWI" else UNTOUCHED, FIXED, FIXED, FIXED])
        assert contract(equation, np.array([4], dtype=np.uint32), bounds, marks), (a, b)
        assert bounds[0, 0] <= a[2] <= bounds[0, 1], (a, b)
        assert bounds[1, 0] <= b[2] <= bounds[1, 1], (a, b)


@pytest.mark.parametrize("name", OPERATIONS)
def test_bounds_of_a_point_are_tight(name):
    a = 1.3 if name == "ACOSH" else 0.3
    b = a if getattr(op, name) >= op.NEG else 3.0
    low, high = operate(getattr(op, name), a, a, b, b)
    assert 0 <= high - low <= 1e-14 * abs(high)


def test_a_jump_is_reported():
    tape = np.array([[op.STEP, 1, 0, 0]], dtype=np.uint32)
    assert not enclose(tape, np.array([[-1.0, 1.0], [0, 0]]), False)
    assert enclose(tape, np.array([[0.5, 1.0], [0, 0]]), False)
