"""The regime map of each built-in model, against one `odeint` orbit for each cell of the double-Allee map."""

import itertools
import sys
import time

import numpy as np
from scipy.integrate import odeint

import dynamics
from benchmarks.measure import Report, fastest
from benchmarks.orbits import ATOL, RTOL, STARTS, UNTIL, rates

PLANES = {
    "double-allee": (("eta", -0.4, 4.5), ("theta", 0.05, 2)),
    "fear": (("f", 0, 1), ("r1", 0.5, 4)),
    "discrete-leslie-gower": (("h", 0.1, 1.2), ("r1", 0, 3)),
    "fractional-allee": (("alpha", 0.5, 1), ("m", 0, 0.5)),
    "two-prey-harvest": (("h", 0, 2.5), ("mu", 0.01, 0.1)),
}


def main():
    maps, seconds, times = {}, {}, np.linspace(0, UNTIL, 501)
    # A map takes seconds, so each is timed once, after a few probes have loaded the kernels.
    for name, axes in PLANES.items():
        model, polls = dynamics.load(name), itertools.count()
        dynamics.regime_map(model, *axes, budget=dynamics.Budget(cancelled=lambda polls=polls: next(polls) > 100))
        begin = time.process_time()
        maps[name] = dynamics.regime_map(model, *axes)
        seconds[name] = time.process_time() - begin
    peer = {"odeint": lambda: [odeint(rates, start, times, rtol=RTOL, atol=ATOL, tfirst=True) for start in STARTS]}
    grid = fastest(peer)["odeint"] / len(STARTS) * maps["double-allee"].labels.size
    report = Report("Regime maps")
    report.times(seconds | {"one odeint orbit for each cell, extrapolated": grid})
    report.note("double-allee against that", grid / seconds["double-allee"], "×")
    report.at_most("incomplete maps", sum(not each.complete for each in maps.values()), 0, "")
    return report.status


if __name__ == "__main__":
    sys.exit(main())
