"""The batch integrator: many orbits at once, each with its own step size, until each enters a trapping region.

The orbits are the columns, or SIMD lanes, of the work arrays. A column that becomes free takes the next start.

A population whose rate has the factor x is stepped in log x, as in field.py. Each step measures from its own start,
so the exponent stays small and a short polynomial, which the compiler can vectorise, stands in for exp.
"""

import math
from typing import NamedTuple

import numpy as np

from dynamics.kernels import machine
from dynamics.kernels import traps as t
from dynamics.kernels.arrays import Floats, Integers
from dynamics.kernels.dormand_prince import ERROR, TABLEAU
from dynamics.kernels.iteration import SMALLEST
from dynamics.kernels.jit import kernel

FLOOR = 1e-100
"""A population stays here, and its DEPTH holds the log of how far below it really is."""
_REACH = 3.0
_NOT_A_NUMBER = 1e300


class Rules(NamedTuple):
    code: Integers
    registers: Floats
    outputs: Integers
    modes: Floats
    """1 where the output is a rate per capita."""
    floors: Floats
    """Errors are relative to a variable's size plus this."""
    populations: bool
    discrete: bool
    rtol: float


@kernel(inline="always")
def _exp(x: float) -> float:
    """Good to 3e-12 as far as ±_REACH."""
    z = x / 32
    y = 1 + z * (1 + z * (1 / 2 + z * (1 / 6 + z * (1 / 24 + z * (1 / 120 + z * (1 / 720 + z * (1 / 5040)))))))
    y *= y
    y *= y
    y *= y
    y *= y
    return y * y


@kernel(_nrt=False)
def _combine(weights: Floats, count: int, vectors: Floats, i: int, h: Floats, total: Floats, lanes: int) -> None:
    """`total` gets h times the weighted sum of the first `count` stages."""
    rate, weight = vectors[t.RATE, i], weights[0]
    for lane in range(lanes):
        total[lane] = weight * h[lane] * rate[lane]
    for stage in range(1, count):
        rate, weight = vectors[t.RATE + stage, i], weights[stage]
        if weight != 0.0:
            for lane in range(lanes):
                total[lane] += weight * h[lane] * rate[lane]


@kernel(_nrt=False)
def _stages(rules: Rules, vectors: Floats, scalars: Floats, lanes: int) -> None:
    lowest = 0.0 if rules.populations else -math.inf
    for stage in range(1, 7):
        for i in range(vectors.shape[1]):
            x, depth, change, point = vectors[t.STATE, i], vectors[t.DEPTH, i], vectors[t.CHANGE, i], rules.registers[i]
            _combine(TABLEAU[stage], stage, vectors, i, scalars[t.STEP], change, lanes)
            if rules.modes[i]:
                for lane in range(lanes):
                    least = 0.0 if depth[lane] < 0.0 else -4 * _REACH
                    point[lane] = x[lane] * _exp(min(max(change[lane] + depth[lane], least), 4 * _REACH))
            else:
                for lane in range(lanes):
                    point[lane] = max(x[lane] + change[lane], lowest)
        machine.run_lanes(rules.code, rules.registers, lanes)
        for i in range(vectors.shape[1]):
            rate, result = vectors[t.RATE + stage, i], rules.registers[rules.outputs[i]]
            for lane in range(lanes):
                rate[lane] = result[lane]


@kernel(_nrt=False)
def _try_flow(rules: Rules, vectors: Floats, scalars: Floats, lanes: int) -> None:
    """Fill TRIAL, and ERROR as a share of what is allowed."""
    _stages(rules, vectors, scalars, lanes)
    worst, error, sharpness = scalars[t.ERROR], scalars[t.TERM], 1.0 / rules.rtol
    for lane in range(lanes):
        worst[lane] = 1e-6
    for i in range(vectors.shape[1]):
        x, depth, change, point = vectors[t.STATE, i], vectors[t.DEPTH, i], vectors[t.CHANGE, i], rules.registers[i]
        trial, floor = vectors[t.TRIAL, i], rules.floors[i]
        _combine(ERROR, ERROR.shape[0], vectors, i, scalars[t.STEP], error, lanes)
        if rules.modes[i]:
            for lane in range(lanes):
                moved = (max(change[lane] + depth[lane], 0.0) if depth[lane] < 0.0 else abs(change[lane])) / _REACH
                ratio = abs(error[lane]) * sharpness / (1.0 - depth[lane])
                error[lane] = max(ratio, moved**5) if x[lane] > 0.0 else 0.0
        else:
            for lane in range(lanes):
                error[lane] = abs(error[lane]) * sharpness / (max(abs(x[lane]), abs(point[lane])) + floor)
        for lane in range(lanes):
            trial[lane] = point[lane]
            worst[lane] = max(worst[lane], error[lane]) if error[lane] == error[lane] else _NOT_A_NUMBER


@kernel(_nrt=False)
def _finish_flow(rules: Rules, vectors: Floats, scalars: Floats, lanes: int) -> None:
    """Move the lanes whose step was good, and choose each next step."""
    error, h, time, label = scalars[t.ERROR], scalars[t.STEP], scalars[t.TIME], scalars[t.LABEL]
    growing = scalars[t.SUM]
    for lane in range(lanes):
        growing[lane] = 0.0
    for i in range(vectors.shape[1]):
        x, trial, rate, last = vectors[t.STATE, i], vectors[t.TRIAL, i], vectors[t.RATE, i], vectors[t.LAST_RATE, i]
        depth, change, logged = vectors[t.DEPTH, i], vectors[t.CHANGE, i], rules.modes[i]
        for lane in range(lanes):
            growing[lane] += abs(trial[lane]) > 1.001 * abs(x[lane])
            x[lane] = trial[lane] if error[lane] <= 1.0 else x[lane]
            rate[lane] = last[lane] if error[lane] <= 1.0 else rate[lane]
        for lane in range(lanes if rules.populations else 0):
            if x[lane] <= FLOOR and error[lane] <= 1.0:
                if not logged:
                    label[lane] = t.COLLAPSED if x[lane] == 0.0 and rate[lane] < -FLOOR else label[lane]
                elif x[lane] > 0.0:
                    depth[lane] = depth[lane] + change[lane] if depth[lane] < 0.0 else math.log(x[lane] / FLOOR)
                    x[lane], depth[lane] = FLOOR, min(depth[lane], 0.0)
            elif error[lane] <= 1.0:
                depth[lane] = 0.0
    for lane in range(lanes):
        good = error[lane] <= 1.0
        time[lane] += h[lane] if good else 0.0
        root = math.sqrt(math.sqrt(math.sqrt(math.sqrt(error[lane]))))
        h[lane] = min(h[lane] * min(max(0.85 / (root * root * root), 0.2), 6.0), 1e100)
        label[lane] = label[lane] if good else t.MOVING
    for lane in range(lanes):
        # A blow-up also outruns the clock, but it is left to reach the limit.
        if h[lane] < 1e-11 * time[lane] and not growing[lane] and label[lane] == t.MOVING:
            label[lane] = t.UNDEFINED if error[lane] == _NOT_A_NUMBER else t.STALLED


@kernel(_nrt=False)
def _try_map(rules: Rules, vectors: Floats, scalars: Floats, lanes: int) -> None:
    """Fill TRIAL. ERROR is 2 where the step leaves the domain."""
    error, lowest = scalars[t.ERROR], 0.0 if rules.populations else -math.inf
    for i in range(vectors.shape[1]):
        x, point = vectors[t.STATE, i], rules.registers[i]
        for lane in range(lanes):
            point[lane], error[lane] = x[lane], 0.0
    machine.run_lanes(rules.code, rules.registers, lanes)
    for i in range(vectors.shape[1]):
        trial, result = vectors[t.TRIAL, i], rules.registers[rules.outputs[i]]
        for lane in range(lanes):
            trial[lane] = 0.0 if abs(result[lane]) < SMALLEST else result[lane]
            error[lane] = error[lane] if result[lane] >= lowest and abs(result[lane]) < math.inf else 2.0


@kernel(_nrt=False)
def _finish_map(vectors: Floats, scalars: Floats, lanes: int) -> None:
    error, label = scalars[t.ERROR], scalars[t.LABEL]
    for i in range(vectors.shape[1]):
        x, trial = vectors[t.STATE, i], vectors[t.TRIAL, i]
        for lane in range(lanes):
            x[lane] = trial[lane] if error[lane] <= 1.0 else x[lane]
    for lane in range(lanes):
        if error[lane] > 1.0:
            label[lane] = t.STALLED
            for i in range(vectors.shape[1]):
                if not math.isfinite(vectors[t.TRIAL, i, lane]):
                    label[lane] = t.STALLED
                    break
                if vectors[t.TRIAL, i, lane] < -1e-12 * vectors[t.STATE, i, lane]:
                    label[lane] = t.COLLAPSED


@kernel(_nrt=False)
def _load(rules: Rules, orbits: Floats, cell: int, vectors: Floats, scalars: Floats, lane: int) -> None:
    pace = 1e-100
    for i in range(vectors.shape[1]):
        for row in range(t.RATE + 1):
            vectors[row, i, lane] = orbits[row, i, cell]
        size = 1.0 if rules.modes[i] else abs(orbits[t.STATE, i, cell]) + 1e2 * rules.floors[i]
        pace = max(pace, abs(orbits[t.RATE, i, cell]) / size)
    for row in range(t.LABEL):
        scalars[row, lane] = 0.0
    scalars[t.CELL, lane], scalars[t.STEP, lane] = cell, 2.0 * rules.rtol**0.2 / pace


@kernel(_nrt=False)
def follow(
    rules: Rules, traps: t.Traps, vectors: Floats, scalars: Floats, orbits: Floats, results: Floats, steps: int
) -> None:
    """Take up to `steps` steps of each orbit.

    `orbits` (3, variables, count) holds STATE, DEPTH and RATE, and gets the first two back. Each column of
    `results` gets the scalars of an orbit, as far as LABEL.
    """
    # With a literal 0 here, numba would compile each callee a second time.
    n, lanes, waiting = vectors.shape[1], int(np.int64(0)), int(np.int64(0))
    while True:
        while lanes < scalars.shape[1] and waiting < results.shape[1]:
            _load(rules, orbits, waiting, vectors, scalars, lanes)
            lanes, waiting = lanes + 1, waiting + 1
        if lanes == 0:
            return
        if rules.discrete:
            _try_map(rules, vectors, scalars, lanes)
        else:
            _try_flow(rules, vectors, scalars, lanes)
        t.capture(traps, vectors, scalars, rules.modes, lanes)
        if rules.discrete:
            _finish_map(vectors, scalars, lanes)
        else:
            _finish_flow(rules, vectors, scalars, lanes)
        for lane in range(lanes - 1, -1, -1):
            scalars[t.STEPS, lane] += 1.0
            if scalars[t.LABEL, lane] == t.MOVING and scalars[t.STEPS, lane] < steps:
                continue
            # The last lane moves into the gap.
            cell, lanes = int(scalars[t.CELL, lane]), lanes - 1
            for row in range(t.LABEL + 1):
                results[row, cell], scalars[row, lane] = scalars[row, lane], scalars[row, lanes]
            for row in range(t.RATE + 1):
                for i in range(n):
                    orbits[row, i, cell], vectors[row, i, lane] = vectors[row, i, lane], vectors[row, i, lanes]
