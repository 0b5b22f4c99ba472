import itertools

import numpy as np
import pytest

from dynamics.kernels import machine
from dynamics.kernels import opcodes as op

VALUES = [-np.inf, -1e300, -2.5, -1, -0.3, 0, 1e-300, 0.3, 1, 2, 800, np.inf, np.nan]
UNARY = {name: getattr(np, name.lower()) for name in ("EXP", "EXPM1", "LOG", "LOG1P", "SQRT", "ABS", "SIGN", "FLOOR")}
for name in ("SIN", "COS", "TAN", "SINH", "COSH", "TANH"):
    UNARY |= {name: getattr(np, name.lower()), f"A{name}": getattr(np, f"arc{name.lower()}")}
UNARY |= {"NEG": np.negative, "STEP": lambda a: np.heaviside(a, 1)}
BINARY = {
    "POW1PM1": lambda a, b: np.where((a > -1) & (a < np.inf), np.expm1(b * np.log1p(a)), (1 + a) ** b - 1),
    "ADD": np.add,
    "SUB": np.subtract,
    "MUL": np.multiply,
    "DIV": np.divide,
    "POW": np.power,
    "POWI": np.power,
    "MIN": np.minimum,
    "MAX": np.maximum,
    "GATE": lambda a, b: np.where(a == 0, 0, np.where(np.isnan(a), np.nan, b)),
}


@pytest.mark.parametrize("name", sorted({name for name in vars(op) if name.isupper()} - {"CONSTANT", "SYMBOL"}))
def test_every_operation_agrees_with_numpy_at_one_point_and_in_lanes(name):
    points = np.array(list(itertools.product(VALUES, [2, 3, 64] if name == "POWI" else VALUES)), float).T.copy()
    with np.errstate(all="ignore"):
        expected = UNARY[name](points[0]) if name in UNARY else BINARY[name](*points)
    code = np.array([[getattr(op, name), 2, 0, 0 if name in UNARY else 1]], dtype=np.uint32)

    values = np.empty((1, len(expected)))
    machine.run_points(code, np.zeros((3, machine.LANES)), np.array([2], dtype=np.uint32), points, values)
    np.testing.assert_allclose(values[0], expected, rtol=1e-13)

    for point, value in zip(points.T, values[0], strict=True):
        registers = np.append(point, 0.0)
        machine.run(code, registers)
        np.testing.assert_equal(registers[2], value)
