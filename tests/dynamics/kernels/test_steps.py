"""The order of each one-step method, measured with fixed steps."""

import math

import numpy as np
import pytest

import dynamics
from dynamics.kernels import dormand_prince, rosenbrock, stepping
from dynamics.kernels.field import interpolate
from dynamics.solvers.fields import load_field, new_stepper

MODEL = dynamics.parse("x' = y*(x^2 + y^2)*(1 + t)\ny' = -x*(x^2 + y^2)*(1 + t)\ndomain real")


def exact(t):
    angle = 0.3 + t + t * t / 2
    return np.array([math.sin(angle), math.cos(angle)])


def one_step(method, point, t, h):
    field, s = load_field(MODEL), new_stepper(MODEL, point, 1.0, 1e-8, 1e9)[0]
    s["t"] = t
    stepping.begin(field, s)
    rosenbrock.linearize(field, s)
    method.step(field, s, h, t + h)
    return s


def global_error(method, steps):
    point = exact(0)
    for step in range(steps):
        point = one_step(method, point, step / steps, 1 / steps)["trial"][:2]
    return np.linalg.norm(point - exact(1))


def dense_error(method, h):
    s = one_step(method, exact(0), 0.0, h)
    return np.linalg.norm([interpolate(s, i, 0.3) for i in range(2)] - exact(0.3 * h))


@pytest.mark.parametrize("method", [dormand_prince, rosenbrock])
def test_the_declared_order_is_the_measured_one(method):
    assert math.log2(global_error(method, 100) / global_error(method, 200)) == pytest.approx(method.ORDER, abs=0.3)


@pytest.mark.parametrize("method", [dormand_prince, rosenbrock])
def test_dense_output_is_as_accurate_as_the_whole_orbit(method):
    assert math.log2(dense_error(method, 0.01) / dense_error(method, 0.005)) == pytest.approx(method.ORDER, abs=0.3)
