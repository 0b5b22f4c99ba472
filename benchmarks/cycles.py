"""Finding limit cycles without a start, against SciPy settling on each one from a good start."""

import sys
from functools import partial

import numpy as np
from scipy.integrate import odeint

import dynamics
from benchmarks.measure import Report, fastest
from dynamics.analysis.cycles import follow_cycles

ALLEE = dynamics.load("double-allee").at(eta=3.025)
ETA, THETA, K, EPSILON, MU = (ALLEE.values[name] for name in ("eta", "theta", "k", "epsilon", "mu"))
PERIOD, LAPS = 171.6221, 60
"""The multiplier is 0.857, so it takes about this many laps to settle to four digits."""
OTHERS = {
    "enrichment, trough at 3e-13": "n' = n*(1-n/25) - n*p/(1+n)\np' = p*(2*n/(1+n) - 1)",
    "van der Pol, mu = 1000": "x' = y\ny' = 1000*(1-x^2)*y - x\ndomain real",
    "Rössler, doubled cycle": "x' = -y-z\ny' = x + 0.2*y\nz' = 0.2 + z*(x-3.5)\ndomain real",
    "Rössler, chaos": "x' = -y-z\ny' = x + 0.2*y\nz' = 0.2 + z*(x-5.7)\ndomain real",
}


def rates(state, _):
    x, y = state
    eaten = EPSILON * x * y / (1 + x)
    return x * (x - ETA) / (x + THETA) * (1 - x / K) - eaten, eaten - MU * y


def main():
    report = Report("The double-Allee cycle at eta = 3.025, and others")
    times = np.linspace(0, LAPS * PERIOD, 20 * LAPS)
    points = dynamics.bifurcations(ALLEE, "eta", -0.4, 4.5, cycles=False).points
    works = {
        "cycles": partial(dynamics.cycles, ALLEE),
        "odeint, 60 laps": partial(odeint, rates, (3.9, 0.85), times, rtol=1e-8, atol=1e-10),
        "follow_cycles, eta from -0.4 to 4.5": partial(follow_cycles, ALLEE, "eta", -0.4, 4.5, points),
        **{name: partial(dynamics.cycles, dynamics.parse(text)) for name, text in OTHERS.items()},
    }
    seconds = fastest(works, rounds=3)
    report.times(seconds)
    report.at_least("cycles against odeint", seconds["odeint, 60 laps"] / seconds["cycles"], 1)
    report.at_most("relative error of the period", abs(dynamics.cycles(ALLEE)[0].period / PERIOD - 1), 1e-6, "")
    return report.status


if __name__ == "__main__":
    sys.exit(main())
