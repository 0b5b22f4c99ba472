"""All roots in a set of boxes, none of which holds a zero coordinate: contract, apply Krawczyk's operator, split."""

import math

import numpy as np

from dynamics.kernels.arrays import Floats, Integers
from dynamics.kernels.contraction import FIXED, UNTOUCHED, contract
from dynamics.kernels.intervals import as_bool, as_int, enclose, inner, pad
from dynamics.kernels.jit import kernel
from dynamics.kernels.newton import (
    SIMPLE,
    Work,
    contracts,
    correction,
    invert,
    measure_residual,
    measure_slope,
    solve,
    workspace,
)

# What becomes of a box, unless it is split: then the answer is the input to split.
EMPTY, ROOT, UNDECIDED, SHRUNK = -1, -2, -3, -4
_FINEST = 1e-10
_NARROW = 1e-4


@inner
def _stretch(x: float) -> float:
    """A logarithmic scale that gives less room to the extremes, where few models live."""
    return math.asinh(math.log(abs(x)) / 8)


@inner
def _cut(low: float, high: float) -> float:
    """Off centre, so that round numbers do not land on a cut."""
    if high - low < 0.5 * abs(low):
        return 0.53 * low + 0.47 * high
    return math.copysign(math.exp(8 * math.sinh(0.53 * _stretch(low) + 0.47 * _stretch(high))), low)


@inner
def _place(work: Work, box: Floats) -> None:
    for j in range(len(box)):
        work.bounds[j, 0], work.bounds[j, 1] = box[j, 0], box[j, 1]


@inner
def _tighten(work: Work, marks: Integers, box: Floats) -> bool:
    _place(work, box)
    for _ in range(12):
        if not contract(work.residual_code, work.outputs[: len(work.residual)], work.bounds, marks):
            return False
        gained = False
        for j in range(len(box)):
            low, high = work.bounds[j, 0], work.bounds[j, 1]
            gained = gained or abs(math.log(high / low)) < 0.8 * abs(math.log(box[j, 1] / box[j, 0]))
            box[j, 0], box[j, 1] = low, high
        if not gained:
            break
    return True


@inner
def _cancels(work: Work, radius: Floats) -> bool:
    """Whether a row left by the elimination shows that the equations cannot hold together."""
    m, k = work.slope.shape[0], work.slope.shape[1]
    for row in range(m):
        value = reach = 0.0
        for i in range(m):
            weight = work.table[row, k + i, 0]
            value += weight * work.residual[i, 0]
            reach += 2 * abs(weight) * work.residual[i, 1]
        for j in range(k):
            centre = error = 0.0
            for i in range(m):
                weight = work.table[row, k + i, 0]
                centre += weight * work.slope[i, j, 0]
                error += abs(weight) * (work.slope[i, j, 1] + 1e-15 * abs(work.slope[i, j, 0]))
            reach += (abs(centre) + error) * radius[j]
        if abs(value) > reach * (1 + 1e-14):
            return True
    return False


@inner
def _widest(work: Work, weights: Floats, box: Floats, smooth: bool) -> int:
    """The input to split, among those that rounding does not yet hide."""
    choice, best = UNDECIDED, 0.0
    for j in range(len(box)):
        low, high = box[j, 0], box[j, 1]
        hidden = smooth
        for i in range(len(work.residual)):
            effect = (abs(work.slope[i, j, 0]) + work.slope[i, j, 1]) * (high - low)
            hidden = hidden and effect <= 4 * work.residual[i, 1]
        if smooth and high - low < _NARROW * abs(low):
            hidden = hidden or high - low < correction(work, j)[1]
        width = weights[j] * abs(_stretch(high) - _stretch(low))
        if not hidden and high - low > _FINEST * abs(low) and width > best:
            choice, best = j, width
    return choice


@inner
def _examine(work: Work, marks: Integers, weights: Floats, box: Floats, centre: Floats, radius: Floats) -> int:
    """At a ROOT, `centre` and `radius` describe it."""
    if not _tighten(work, marks, box):
        return EMPTY
    k = len(box)
    for j in range(k):
        centre[j] = 0.5 * box[j, 0] + 0.5 * box[j, 1]
        radius[j] = max(box[j, 1] - centre[j], centre[j] - box[j, 0])
    _place(work, box)
    smooth = enclose(work.residual_code, work.bounds, as_bool(False)) and measure_slope(work, as_bool(False))
    smooth = smooth and measure_residual(work, centre) < math.inf
    if not smooth:
        return _widest(work, weights, box, smooth)
    invert(work, centre, 0.0)
    if _cancels(work, radius):
        return EMPTY
    unique, shrunk = contracts(work, radius), False
    for j in range(k):
        step, reach = correction(work, j)
        for column in range(k):
            reach += work.spread[j, column] * radius[column]
        low, high = pad(centre[j] - step - reach, centre[j] - step + reach, 2.0)
        if low > box[j, 1] or high < box[j, 0]:
            return EMPTY
        if low <= high:
            low, high = max(low, box[j, 0]), min(high, box[j, 1])
            shrunk = shrunk or high - low < 0.6 * radius[j]
            box[j, 0], box[j, 1] = low, high
    choice = _widest(work, weights, box, smooth)
    if unique and solve(work, centre, radius, as_int(12)) == SIMPLE:
        inside = True
        for j in range(k):
            inside = inside and box[j, 0] - radius[j] <= centre[j] <= box[j, 1] + radius[j]
        if inside:
            return ROOT
    return SHRUNK if shrunk and choice >= 0 else choice


@inner
def _copy(source: Floats, target: Floats) -> None:
    for j in range(len(source)):
        target[j, 0], target[j, 1] = source[j, 0], source[j, 1]


@inner
def _confine(work: Work, marks: Integers, box: Floats, reach: float) -> None:
    """Keep magnitudes within 1/reach and reach, unless the equations alone place the roots outside."""
    if _tighten(work, marks, box):
        for j in range(len(box)):
            low, high = (1 / reach, reach) if box[j, 0] > 0 else (-reach, -1 / reach)
            if max(low, box[j, 0]) < min(high, box[j, 1]):
                box[j, 0], box[j, 1] = max(low, box[j, 0]), min(high, box[j, 1])


@kernel
def search(
    code: Integers,
    split: int,
    outputs: Integers,
    registers: Floats,
    bounds: Floats,
    weights: Floats,
    boxes: Floats,
    reach: float,
    limit: int,
    most_roots: int,
) -> tuple[Floats, Floats, Floats, int]:
    """Examine at most `limit` boxes, breadth first, starting from `boxes` (count, inputs, 2).

    An input with a large weight is split sooner.
    Gives the simple roots with their radii, the boxes too small to decide, the boxes not reached, and the boxes used.
    """
    count, k = boxes.shape[0], boxes.shape[1]
    work = workspace(code, split, outputs, registers, bounds, k)
    marks = np.empty(len(registers), np.int64)
    for index in range(len(marks)):
        marks[index] = UNTOUCHED if index < k else FIXED
    queue, roots, undecided = np.empty((count + 2 * limit, k, 2)), np.empty((limit, k, 2)), np.empty((limit, k, 2))
    centre, radius = np.empty(k), np.empty(k)
    for index in range(count):
        _copy(boxes[index], queue[index])
        if reach < math.inf:
            _confine(work, marks, queue[index], reach)
    head = found = left = 0
    while head < min(count, limit) and found < most_roots:
        box = queue[head]
        head += 1
        verdict = _examine(work, marks, weights, box, centre, radius)
        if verdict == ROOT:
            for j in range(k):
                roots[found, j, 0], roots[found, j, 1] = centre[j], radius[j]
            found += 1
        elif verdict == UNDECIDED:
            _copy(box, undecided[left])
            left += 1
        elif verdict != EMPTY:
            _copy(box, queue[count])
            count += 1
            if verdict != SHRUNK:
                _copy(box, queue[count])
                queue[count - 1, verdict, 1] = queue[count, verdict, 0] = _cut(box[verdict, 0], box[verdict, 1])
                count += 1
    return roots[:found], undecided[:left], queue[head:count], head
