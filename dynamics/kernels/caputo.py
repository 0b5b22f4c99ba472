"""Steps of y(t) = y(0) + 1/Γ(α) ∫ (t − s)^(α−1) f(s, y(s)) ds, with f linear on each step.

That is the Adams corrector of Diethelm, Ford and Freed. The kernel is a sum of exponentials, so the past is one
number for each mode and variable, and steps may differ in length: a step of level k lasts 2^−k units of time.

A problem is (code, registers, outputs, populations, unit); its outputs are the rates, then the Jacobian.
A memory is (decay rates, weights, table, filled), where the table is filled level by level as needed.
"""

import math
from typing import Any

import numpy as np

from dynamics.kernels.arrays import Floats, Integers
from dynamics.kernels.jit import kernel
from dynamics.kernels.machine import run

Problem = tuple[Integers, Floats, Integers, bool, float]
Memory = tuple[Floats, Floats, Floats, Any]

DONE, OUT_OF_STEPS, TOO_LARGE, CROSSED, NOT_A_NUMBER, NO_SOLUTION = range(6)
_HUGE = 1e280
_TINY = 1e-290
_SHORTEST_SHARE = 2.0**-40
"""Of the time so far. It leaves the clock 12 bits for splitting steps."""

# Rows of the work array, which has a column for each variable; the Newton matrix follows them.
_STATE, _RATE, _SLOPE, _PEAK, _SPEED, _USUAL_RATE, _BASE, _NEXT, _NEXT_RATE, _CHANGE, _MATRIX = range(11)
# Rows of a level's table: what a mode loses in a step, and what it gains from the old and from the new rate.
_LOSS, _OLD, _NEW = range(3)


@kernel(_nrt=False)
def _fill(memory: Memory, level: int) -> None:
    """The last column of a row holds its sum."""
    decays, weights, table, filled = memory
    step, modes = 0.5**level, len(decays)
    table[level, _OLD, modes] = table[level, _NEW, modes] = 0.0
    for mode in range(modes):
        z = decays[mode] * step
        loss = 1.0 if z > 40.0 else -math.expm1(-z)
        if z < 1e-2:  # The closed forms cancel here.
            new = 1 / 2 - z * (1 / 6 - z * (1 / 24 - z * (1 / 120 - z * (1 / 720 - z / 5040))))
            old = 1.0 - (z + 1.0) * new
        else:
            new, old = (1.0 - loss / z) / z, (loss / z - (1.0 - loss)) / z
        table[level, _LOSS, mode] = loss
        table[level, _OLD, mode] = weights[mode] * step * old
        table[level, _NEW, mode] = weights[mode] * step * new
        table[level, _OLD, modes] += table[level, _OLD, mode]
        table[level, _NEW, modes] += table[level, _NEW, mode]
    filled[level] = True


@kernel(_nrt=False, fastmath={"reassoc", "contract"})
def _forgotten(table: Floats, level: int, past: Floats, variable: int) -> float:
    total = 0.0
    for mode in range(past.shape[1]):
        total += table[level, _LOSS, mode] * past[variable, mode]
    return total


@kernel(_nrt=False, fastmath={"contract"})
def _accept(table: Floats, level: int, step: float, past: Floats, work: Floats) -> None:
    for i in range(work.shape[1]):
        old, new = work[_RATE, i], work[_NEXT_RATE, i]
        for mode in range(past.shape[1]):
            gain = table[level, _OLD, mode] * old + table[level, _NEW, mode] * new
            past[i, mode] += gain - table[level, _LOSS, mode] * past[i, mode]
        work[_SLOPE, i] = (work[_NEXT, i] - work[_STATE, i]) / step
        work[_SPEED, i] = max(abs(work[_SLOPE, i]), 0.95 * work[_SPEED, i])
        work[_STATE, i], work[_RATE, i] = work[_NEXT, i], new
        work[_PEAK, i] = max(work[_PEAK, i], abs(work[_NEXT, i]))


@kernel(_nrt=False, inline="always")
def _eliminate(work: Floats) -> bool:
    """Solve for the Newton change in place. True if the determinant is positive."""
    size, positive = work.shape[1], True
    for i in range(size):
        best = i
        for j in range(i + 1, size):
            if abs(work[_MATRIX + j, i]) > abs(work[_MATRIX + best, i]):
                best = j
        if best != i:
            for k in range(size):
                work[_MATRIX + i, k], work[_MATRIX + best, k] = work[_MATRIX + best, k], work[_MATRIX + i, k]
            work[_CHANGE, i], work[_CHANGE, best] = work[_CHANGE, best], work[_CHANGE, i]
        positive ^= (best != i) ^ (work[_MATRIX + i, i] < 0.0)
        inverse = work[_MATRIX + i, i] = 1.0 / work[_MATRIX + i, i]
        for j in range(i + 1, size):
            factor = work[_MATRIX + j, i] * inverse
            for k in range(i + 1, size):
                work[_MATRIX + j, k] -= factor * work[_MATRIX + i, k]
            work[_CHANGE, j] -= factor * work[_CHANGE, i]
    for i in range(size - 1, -1, -1):
        for k in range(i + 1, size):
            work[_CHANGE, i] -= work[_MATRIX + i, k] * work[_CHANGE, k]
        work[_CHANGE, i] *= work[_MATRIX + i, i]
    return positive


@kernel(_nrt=False, inline="always")
def _scale(work: Floats, i: int, populations: bool) -> float:
    """Errors count against a population's present size, and against another variable's largest."""
    return max(abs(work[_NEXT, i]), 0.0 if populations else work[_PEAK, i]) + _TINY


@kernel(_nrt=False)
def _correct(problem: Problem, weight: float, step: float, slack: float, work: Floats) -> tuple[int, int]:
    """Solve next = base + weight·f(next) by Newton's method. Returns how it went, and the variable at fault.

    It stops at a relative change below `slack`, which leaves an error of about the square of that.
    """
    code, registers, outputs, populations, _ = problem
    size = work.shape[1]
    for iteration in range(16):
        for i in range(size):
            registers[i] = work[_NEXT, i]
        run(code, registers)
        resting, moving = 0, False
        for i in range(size):
            rate = work[_NEXT_RATE, i] = registers[outputs[i]]
            miss = work[_BASE, i] + weight * rate - work[_NEXT, i]
            if work[_NEXT, i] == 0.0 and populations and miss < 0.0:
                if rate < 0.0 and -miss > _TINY:
                    return CROSSED, i
                if -miss > 1e-9 * work[_PEAK, i] + _TINY:
                    return NO_SOLUTION, i
                miss = 0.0
            if not math.isfinite(rate):
                return NOT_A_NUMBER, i
            rests = work[_NEXT, i] == 0.0 and miss == 0.0  # An absent species stays absent, to the last bit.
            resting |= int(rests) << i
            moving |= miss != 0.0
            work[_CHANGE, i] = miss
            for j in range(size):
                slope = registers[outputs[size + i * size + j]]
                work[_MATRIX + i, j] = (i == j) - (weight * slope if math.isfinite(slope) and not rests else 0.0)
        if not moving:
            return DONE, 0
        # Past a zero of the determinant lies a false root, on which growth turns into decay.
        settled = regular = _eliminate(work)
        for i in range(size):
            if resting >> i & 1:
                work[_CHANGE, i] = 0.0
            change, scale = work[_CHANGE, i], _scale(work, i, populations)
            moved = max(abs(work[_NEXT, i] - work[_STATE, i]), step * work[_SPEED, i])
            settled &= abs(change) <= min(slack * scale, 3 * math.sqrt(slack) * moved + 1e-12 * scale)
            if populations and work[_NEXT, i] + change < 0.0:
                work[_NEXT, i] *= 1 / 16 if iteration < 8 and work[_NEXT, i] > _TINY else 0.0
                settled = False
            else:
                work[_NEXT, i] += change
        if not regular:
            break
        if settled and (resting == 0 or iteration > 0):
            for i in range(size):
                for j in range(size):
                    slope = registers[outputs[size + i * size + j]]
                    if math.isfinite(slope) and not resting >> i & 1:
                        work[_NEXT_RATE, i] += slope * work[_CHANGE, j]
            return DONE, 0
    return NO_SOLUTION, 0


@kernel(_nrt=False)
def _attempt(
    problem: Problem, memory: Memory, level: int, step: float, slack: float, past: Floats, work: Floats
) -> tuple[int, int]:
    """Predict along the last step, and correct. Adding to the last state, not the first, keeps small values precise."""
    table, modes = memory[2], past.shape[1]
    if not memory[3][level]:
        _fill(memory, level)
    for i in range(work.shape[1]):
        state = work[_STATE, i]
        work[_BASE, i] = state + (table[level, _OLD, modes] * work[_RATE, i] - _forgotten(table, level, past, i))
        guess = state + step * work[_SLOPE, i]
        work[_NEXT, i] = state / 16 if problem[3] and guess <= 0.0 else guess
    return _correct(problem, table[level, _NEW, modes], step, slack, work)


@kernel(_nrt=False)
def _bend(work: Floats, step: float, populations: bool, turn: float) -> float:
    """How far the step left its prediction, as a share of what is allowed. It goes with the step's square."""
    worst = 0.0
    for i in range(work.shape[1]):
        move = work[_NEXT, i] - work[_STATE, i]
        miss, scale = abs(move - step * work[_SLOPE, i]), _scale(work, i, populations)
        # The second measure resolves small oscillations too, which long steps could sample in phase.
        against_motion = miss / (turn * (max(step * work[_SPEED, i], abs(move)) + 1e-5 * scale))
        worst = max(worst, miss / (turn * turn * scale), against_motion * against_motion)
    return worst


@kernel(_nrt=False)
def _soaring(work: Floats, long_step: bool) -> bool:
    """Whether a rate is far above all that long steps met. That tells a pole from a jump, which may be crossed."""
    soaring = False
    for i in range(work.shape[1]):
        if long_step:
            work[_USUAL_RATE, i] = max(work[_USUAL_RATE, i], abs(work[_RATE, i]))
        soaring |= abs(work[_RATE, i]) > 30.0 * work[_USUAL_RATE, i] > 0.0
    return soaring


@kernel
def _begin(problem: Problem, memory: Memory, start: Floats) -> tuple[Floats, Floats]:
    code, registers, outputs = problem[0], problem[1], problem[2]
    size = len(start)
    work = np.zeros((_MATRIX + size, size))
    for i in range(size):
        registers[i] = work[_STATE, i] = start[i]
        work[_PEAK, i] = abs(start[i])
    registers[size] = 0.0
    run(code, registers)
    for i in range(size):
        work[_RATE, i] = registers[outputs[i]]
    return np.zeros((size, len(memory[0]))), work


@kernel
def explore(
    problem: Problem, memory: Memory, span: float, deepest: int, turn: float, tries: int, levels: Integers, path: Floats
) -> tuple[int, int, int, int]:
    """Go from path[0] to time `span` with steps that each turn by about `turn` radians, and note levels and states.

    Returns how it went, the variable at fault, the steps taken and the steps tried.
    """
    past, work = _begin(problem, memory, path[0])
    size, time, count = work.shape[1], 0.0, 0
    level, step = deepest, 0.5**deepest
    for tried in range(tries):
        if time >= span or count == len(levels):
            return DONE if time >= span else OUT_OF_STEPS, 0, count, tried
        problem[1][size] = (time + step) * problem[4]
        status, fault = _attempt(problem, memory, level, step, 1e-6, past, work)
        bend = _bend(work, step, problem[3], turn) if status == DONE else math.inf
        if bend > 1.0 and level < deepest and step > time * _SHORTEST_SHARE:
            level, step = level + 1, step / 2
            continue
        if status != DONE:
            return status, fault, count, tried
        if _soaring(work, step > time * 2.0**-24) and bend > 1.0:
            return NO_SOLUTION, 0, count, tried
        _accept(memory[2], level, step, past, work)
        levels[count] = level
        time, count = time + step, count + 1
        for i in range(size):
            path[count, i] = work[_STATE, i]
        for i in range(size):
            if abs(path[count, i]) > max(_HUGE, 1e10 * abs(path[0, i])):
                return TOO_LARGE, i, count, tried
        # Steps start at a multiple of their length, so that the last one ends exactly at the span.
        may_double = level > 0 and time / (2 * step) == np.floor(time / (2 * step))
        if may_double and (bend < 0.25 or 2 * step <= time * _SHORTEST_SHARE):
            level, step = level - 1, step * 2
    return DONE if time >= span else OUT_OF_STEPS, 0, count, tries


@kernel
def follow(problem: Problem, memory: Memory, levels: Integers, halvings: int, path: Floats) -> int:
    """Go from path[0] by steps of the given levels, each halved so often. Returns the last row of `path` reached.

    The rows of `path` share the steps evenly.
    """
    past, work = _begin(problem, memory, path[0])
    size, time, row = work.shape[1], 0.0, 0
    stride = due = (len(levels) << halvings) // (len(path) - 1)
    level, step = levels[0] - 1, 0.0
    for index in range(len(levels) << halvings):
        if level != levels[index >> halvings] + halvings:
            level = levels[index >> halvings] + halvings
            step = 0.5**level
        time += step
        problem[1][size] = time * problem[4]
        # On steps known to be short, one Newton step leaves an error of order 4, which halving measures too.
        if _attempt(problem, memory, level, step, 3e-3 if halvings else 1e-8, past, work)[0] != DONE:
            break
        _accept(memory[2], level, step, past, work)
        due -= 1
        if due == 0:
            row, due = row + 1, stride
            for i in range(size):
                path[row, i] = work[_STATE, i]
    return row
