import math

import numpy as np
import pytest

import dynamics

MODEL = dynamics.parse("x' = exp(a*b)*x + t\ny' = b\npar a=1, b=2")
RATES = MODEL.system.rates


def test_work_on_parameters_alone_is_done_once():
    program = MODEL.program(RATES)
    assert len(program.code) == 2
    assert program.evaluate([3, 0, 5]) == pytest.approx([3 * math.e**2 + 5, 2])


def test_programs_of_one_tape_do_not_share_values():
    first, second = MODEL.program(RATES), MODEL.at(b=0).program(RATES)
    assert first.code is second.code
    assert second.evaluate([3, 0, 0]).tolist() == [3, 0]
    assert first.evaluate([1, 0, 0]) == pytest.approx([math.e**2, 2])


def test_a_free_parameter_is_an_input():
    assert MODEL.program(RATES, free=["b"]).evaluate([1, 0, 3, 10]) == pytest.approx([math.e**3 + 10, 3])


@pytest.mark.parametrize("shape", [(1,), (63,), (64,), (65,), (9, 31)])
def test_many_points_keep_their_shape(shape):
    x, _, t = points = np.random.default_rng(5).random((3, *shape))
    values = MODEL.program(RATES).evaluate_many(points)
    assert values == pytest.approx(np.array([math.e**2 * x + t, np.full(shape, 2)]))


def test_an_output_may_be_a_variable_or_a_constant():
    model = dynamics.parse("x' = y\ny' = 7")
    assert model.program(model.system.rates).evaluate([1, 2]).tolist() == [2, 7]
