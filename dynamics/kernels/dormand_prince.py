"""One step of Dormand and Prince's explicit Runge–Kutta pair 5(4), with Shampine's dense output."""

import math

import numpy as np

from dynamics.kernels.field import Field, Stepper, evaluate
from dynamics.kernels.jit import kernel

ORDER = 5
NODES = np.array([0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1])
# The last row gives the solution, so the last stage is the first of the next step.
TABLEAU = np.array(
    [
        [0, 0, 0, 0, 0, 0],
        [1 / 5, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ]
)
ERROR = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])
DENSE = np.array(
    [
        -12715105075 / 11282082432,
        0,
        87487479700 / 32700410799,
        -10690763975 / 1880347072,
        701980252875 / 199316789632,
        -1453857185 / 822651844,
        69997945 / 29380423,
    ]
)


@kernel(_nrt=False)
def step(field: Field, s: Stepper, h: float, end: float) -> None:
    """Try a step from `s.y`, whose rates are in stage 0, to the time `end`, which is `s.t + h` but for rounding.

    Fills `trial`, its rates in stage 6, `error`, `dense`, and `stiffness`: h times the fastest rate of change.
    """
    k = s.stages
    for stage in range(1, 7):
        for i in range(s.count):
            total = 0.0
            for earlier in range(stage):
                total += TABLEAU[stage, earlier] * k[earlier, i]
            s.error[i] = s.trial[i]
            s.trial[i] = s.y[i] + h * total
        evaluate(field, s, min(s.t + NODES[stage] * h, end), stage)
    apart, rates_apart = 0.0, 0.0
    for i in range(s.count):
        # The last two stages are at one time, so their difference probes the Jacobian.
        apart = max(apart, abs(s.trial[i] - s.error[i]) * s.weights[i])
        rates_apart = max(rates_apart, abs(k[6, i] - k[5, i]) * s.weights[i])
        error, bulge = 0.0, 0.0
        for stage in range(7):
            error += ERROR[stage] * k[stage, i]
            bulge += DENSE[stage] * k[stage, i]
        change = s.trial[i] - s.y[i]
        s.error[i] = h * error
        s.dense[0, i], s.dense[1, i] = s.y[i], change
        s.dense[2, i] = h * k[0, i] - change
        s.dense[3, i] = change - h * k[6, i] - s.dense[2, i]
        s.dense[4, i] = h * bulge
    s.stiffness = h * rates_apart / apart if apart > 0.0 else math.nan
