"""Eight double-Allee orbits to t = 1000 at rtol 1e-8, against SciPy on the same equations written in Python."""

import sys

import numpy as np
from scipy.integrate import odeint, solve_ivp

import dynamics
from benchmarks.measure import Report, fastest

UNTIL, RTOL, ATOL = 1000, 1e-8, 1e-10
STARTS = [(3.9, 0.7), (2.5, 0.7), (4.5, 0.3), (3.5, 0.5), (5.0, 1.0), (4.2, 1.1), (3.2, 0.2), (4.8, 1.6)]
MODEL = dynamics.load("double-allee")
ETA, THETA, K, EPSILON, MU = (MODEL.values[name] for name in ("eta", "theta", "k", "epsilon", "mu"))


def rates(t, state):
    x, y = state
    eaten = EPSILON * x * y / (1 + x)
    return x * (x - ETA) / (x + THETA) * (1 - x / K) - eaten, eaten - MU * y


def main():
    starts = [{"x": x, "y": y} for x, y in STARTS]
    times = np.linspace(0, UNTIL, 501)
    works = {
        "simulate, in a loop": lambda: [dynamics.simulate(MODEL, start, UNTIL, rtol=RTOL) for start in starts],
        "simulate_many": lambda: dynamics.simulate_many(MODEL, starts, UNTIL, rtol=RTOL),
        "solve_ivp": lambda: [solve_ivp(rates, (0, UNTIL), start, rtol=RTOL, atol=ATOL) for start in STARTS],
        "odeint": lambda: [odeint(rates, start, times, rtol=RTOL, atol=ATOL, tfirst=True) for start in STARTS],
    }
    seconds = fastest(works)
    report = Report("8 double-Allee orbits to t = 1000")
    report.times(seconds)
    for ours in ("simulate, in a loop", "simulate_many"):
        report.at_least(f"{ours} against solve_ivp", seconds["solve_ivp"] / seconds[ours], 50)
        report.at_least(f"{ours} against odeint", seconds["odeint"] / seconds[ours], 2)
    exact = [solve_ivp(rates, (0, UNTIL), start, "DOP853", rtol=1e-13, atol=1e-14).y[:, -1] for start in STARTS]
    ends = [orbit.states[:, -1] for orbit in works["simulate_many"]()]
    report.at_most("largest error at the end", np.abs(np.subtract(ends, exact)).max(), 1e-6, "")
    report.times(fastest({"one call with next to no steps": lambda: dynamics.simulate(MODEL, starts[0], 1e-6)}))
    return report.status


if __name__ == "__main__":
    sys.exit(main())
