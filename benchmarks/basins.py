"""Basins on a grid of 200 × 200, against a loop over odeint on the same equations written in Python.

The whole loop would take minutes, so it is timed on a random sample of the cells and scaled up.
"""

import sys
import tracemalloc
from functools import partial

import numpy as np
from scipy.integrate import odeint

import dynamics
from benchmarks.measure import Report, fastest
from benchmarks.orbits import rates as double_allee

SIDE, LARGER_SIDE, SAMPLE = 200, 633, 100
FEAR = dynamics.load("fear").values
F, R1, R2, B, A1, A2, M, K = (FEAR[name] for name in ("f", "r1", "r2", "b", "a1", "a2", "m", "k"))


def fear(t, state):
    x, y = state
    return (R1 / (1 + F * y) - B * x - A1 * y / (x + M)) * x, (R2 - A2 * y / (x + K)) * y


# The loop runs each model for the time span of its default scenario, at odeint's default tolerances.
CASES = {
    "double-allee": (double_allee, {"x": (0, 6), "y": (0, 3)}),
    "fear": (fear, {"x": (0, 5), "y": (0, 12)}),
}


def peak_megabytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def compare(name, rates, window):
    model = dynamics.load(name)
    until = model.about.scenarios[0].until
    small, large = (partial(dynamics.basins, model, window, size=(side, side)) for side in (SIDE, LARGER_SIDE))
    found = small()
    columns, rows = np.random.default_rng(0).integers(SIDE, size=(2, SAMPLE))
    starts = np.column_stack([found.x[columns], found.y[rows]])

    def loop():
        return [odeint(rates, start, (0, until), tfirst=True, mxstep=10**5)[-1] for start in starts]

    seconds = fastest({"basins": small, "10× the cells": large, f"odeint, {SAMPLE} cells": loop}, rounds=3)
    report = Report(f"{name}: {SIDE} × {SIDE} cells, odeint to t = {until:g}")
    report.times(seconds)
    whole_loop = seconds[f"odeint, {SAMPLE} cells"] * SIDE**2 / SAMPLE
    report.at_least("against odeint, scaled from the sample", whole_loop / seconds["basins"], 200)
    report.at_most("time for 10× the cells", seconds["10× the cells"] / seconds["basins"], 12)
    report.at_most("more memory for 10× the cells", peak_megabytes(large) - peak_megabytes(small), 100, "MB")
    points = np.array([list(each.state.values()) for each in found.destinations])
    nearest = [np.linalg.norm(points - end, axis=1).argmin() for end in loop()]
    report.at_most("sampled cells where odeint disagrees", np.sum(nearest != found.labels[rows, columns]), 0, "")
    return report.status


if __name__ == "__main__":
    sys.exit(max([compare(name, *case) for name, case in CASES.items()]))
