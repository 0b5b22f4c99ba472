"""The stiff fallback: one step of Hairer and Wanner's L-stable Rosenbrock pair RODAS 4(3), with the exact Jacobian."""

import math

import numpy as np

from dynamics.kernels import machine
from dynamics.kernels.field import HELD, LOGARITHMIC, TINY, Field, Stepper, evaluate, interpolate, whole
from dynamics.kernels.jit import kernel

ORDER = 4
GAMMA = 0.25
NODES = np.array([0, 0.386, 0.21, 0.63, 1, 1, 1])
TIME_WEIGHTS = np.array([0.25, -0.1043, 0.1035, -0.0362, 0, 0])
_FIFTH = [1.221224509226641, 6.019134481288629, 12.53708332932087, -0.687886036105895]
# The last row gives the solution, and the last increment is its error.
TABLEAU = np.array(
    [
        [0, 0, 0, 0, 0, 0],
        [1.544, 0, 0, 0, 0, 0],
        [0.9466785280815826, 0.2557011698983284, 0, 0, 0, 0],
        [3.314825187068521, 2.896124015972201, 0.9986419139977817, 0, 0, 0],
        [*_FIFTH, 0, 0],
        [*_FIFTH, 1, 0],
        [*_FIFTH, 1, 1],
    ]
)
COUPLING = np.array(
    [
        [0, 0, 0, 0, 0],
        [-5.6688, 0, 0, 0, 0],
        [-2.430093356833875, -0.2063599157091915, 0, 0, 0],
        [-0.1073529058151375, -9.594562251023355, -20.47028614809616, 0, 0],
        [7.496443313967647, -10.24680431464352, -33.99990352819905, 11.7089089320616, 0],
        [8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136, -6.058818238834054],
    ]
)
DENSE = np.array(
    [
        [10.12623508344586, -7.487995877610167, -34.80091861555747, -7.992771707568823, 1.025137723295662],
        [-0.6762803392801253, 6.087714651678606, 16.43084320892478, 24.76722511418386, -6.594389125716872],
    ]
)


@kernel(_nrt=False)
def linearize(field: Field, s: Stepper) -> float:
    """Fill `s.slopes` at the point last evaluated, and estimate the size of the largest eigenvalue."""
    registers, n = field.registers, s.count
    machine.run(field.slope_code, registers)
    for i in range(n):
        for j in range(n + 1):
            slope = s.direction * registers[field.outputs[(i + 1) * (n + 1) + j]]
            if j < n and s.modes[j] == LOGARITHMIC:
                slope *= registers[j] if registers[j] > TINY else 0.0
            held = s.modes[i] == HELD or (j < n and s.modes[j] == HELD)
            s.slopes[i, j] = slope if math.isfinite(slope) and not held else 0.0
    radius = 0.0
    for i in range(n):
        for j in range(i + 1):
            radius = max(radius, math.sqrt(abs(s.slopes[i, j])) * math.sqrt(abs(s.slopes[j, i])))
    return radius


@kernel(_nrt=False)
def _factorize(s: Stepper, h: float) -> None:
    """LU factors of 1/(γh) − Jacobian. Pivots are chosen by weight, lest a large variable swamp a small one."""
    n, a = s.count, s.matrix
    for i in range(n):
        s.pivots[i] = i
        for j in range(n):
            a[i, j] = (1.0 / (GAMMA * h) if i == j else 0.0) - s.slopes[i, j]
    for column in range(n):
        best = column
        for i in range(column + 1, n):
            if abs(a[i, column]) * (s.weights[s.pivots[i]] / s.weights[s.pivots[best]]) > abs(a[best, column]):
                best = i
        s.pivots[column], s.pivots[best] = s.pivots[best], s.pivots[column]
        for j in range(n):
            a[column, j], a[best, j] = a[best, j], a[column, j]
        for i in range(column + 1, n):
            a[i, column] /= a[column, column]
            for j in range(column + 1, n):
                a[i, j] -= a[i, column] * a[column, j]


@kernel(_nrt=False)
def _solve(s: Stepper, row: int) -> None:
    """Solve for the right-hand side in `s.error`, into a row of `s.stages`."""
    n, a, k = s.count, s.matrix, s.stages
    for i in range(n):
        k[row, i] = s.error[s.pivots[i]]
        for j in range(i):
            k[row, i] -= a[i, j] * k[row, j]
    for i in range(n - 1, -1, -1):
        for j in range(i + 1, n):
            k[row, i] -= a[i, j] * k[row, j]
        k[row, i] /= a[i, i]


@kernel(_nrt=False)
def _fill_in(field: Field, s: Stepper, h: float) -> None:
    """Make the dense output, and count its error too: a stiff step can end on the slow curve yet cut its bend."""
    n, k, c = s.count, s.stages, s.dense
    for i in range(n):
        c[0, i], c[1, i], c[4, i] = s.y[i], s.trial[i] - s.y[i], 0.0
        for row in range(2):
            total = 0.0
            for stage in range(5):
                total += DENSE[row, stage] * k[stage + 1, i]
            c[row + 2, i] = total
        s.spare[i], k[2, i] = s.trial[i], k[6, i]
        s.trial[i] = interpolate(s, i, 0.25)
    # A quarter of the way, since the error changes its sign in the middle.
    evaluate(field, s, s.t + 0.25 * h, whole(6))
    for i in range(n):
        s.error[i] = k[6, i] - (c[1, i] + 0.5 * c[2, i] + 0.3125 * c[3, i]) / h
    _solve(s, whole(1))
    for i in range(n):
        s.trial[i], s.error[i] = s.spare[i], abs(k[2, i]) + 0.1 * abs(k[1, i])


@kernel(_nrt=False)
def step(field: Field, s: Stepper, h: float, end: float) -> None:
    """As `dormand_prince.step`, after `linearize` at `s.y`. Stages 1 to 5 hold the increments."""
    n, k = s.count, s.stages
    _factorize(s, h)
    for stage in range(6):
        for i in range(n):
            total = k[6 if stage else 0, i] + h * TIME_WEIGHTS[stage] * s.slopes[i, n]
            for earlier in range(stage):
                total += COUPLING[stage, earlier] * k[earlier + 1, i] / h
            s.error[i] = total
        _solve(s, stage + 1)
        for i in range(n):
            total = 0.0
            for earlier in range(stage + 1):
                total += TABLEAU[stage + 1, earlier] * k[earlier + 1, i]
            s.trial[i] = s.y[i] + total
        if stage == 5:
            _fill_in(field, s, h)
        evaluate(field, s, min(s.t + NODES[stage + 1] * h, end), whole(6))
    for i in range(n):
        # An undefined rate at the end spoils the step.
        s.error[i] += 0.0 * k[6, i]
