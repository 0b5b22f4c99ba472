import math

import numpy as np
import pytest

from dynamics.solvers.memory import exponential_sum


@pytest.mark.parametrize("order", [0.001, 0.05, 0.5, 0.92, 0.999999, 1])
def test_the_sum_gives_the_kernel_and_its_integral(order):
    decays, weights = exponential_sum(order, 1e-10, 1e3)
    times = np.geomspace(1e-10, 1e3, 500)
    exponents = np.outer(times, decays)
    assert np.exp(-exponents) @ weights == pytest.approx(times ** (order - 1) / math.gamma(order), rel=2e-8, abs=0)
    integrals = times * ((-np.expm1(-exponents - 1e-300) / (exponents + 1e-300)) @ weights)
    assert integrals == pytest.approx(times**order / math.gamma(1 + order), rel=1e-8, abs=0)
    assert len(decays) < 110
