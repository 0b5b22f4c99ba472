"""The Caputo scenario to t = 500 against pycaputo. Needs the `bench` extra."""

import sys

import numpy as np
from pycaputo.controller import make_fixed_controller
from pycaputo.derivatives import CaputoDerivative
from pycaputo.events import StepCompleted
from pycaputo.fode.caputo import PECE
from pycaputo.stepping import evolve

import dynamics
from benchmarks.measure import Report, fastest
from dynamics.solvers.caputo import solve_fixed

UNTIL, STEPS = 500.0, 5_000
START = np.ones(2)


def peer(model: dynamics.Model) -> np.ndarray:
    a, b, c, d, m, n = (model.values[name] for name in "abcdmn")

    def rates(t: float, state: np.ndarray) -> np.ndarray:
        x, y = state
        return np.array([a * x - b * x * y, c * x * y - d * y - m * y / (y + n)])

    method = PECE(
        ds=(CaputoDerivative(model.order),) * 2,
        control=make_fixed_controller(UNTIL / STEPS, tstart=0.0, tfinal=UNTIL),
        source=rates,
        y0=(START,),
        corrector_iterations=1,
    )
    *_, last = evolve(method, dtinit=UNTIL / STEPS)
    assert isinstance(last, StepCompleted) and abs(last.t - UNTIL) < 1e-6
    return last.y


def compare(report: Report, model: dynamics.Model) -> None:
    def live() -> np.ndarray:
        return dynamics.simulate(model, until=UNTIL, rtol=1e-6, effort=0.1).states[:, -1]

    label = f"α = {model.order}:"
    seconds = fastest({f"{label} pycaputo": lambda: peer(model), f"{label} as on the page": live}, rounds=3)
    theirs, ours = seconds.values()
    report.times(seconds)
    report.at_least(f"{label} speed against pycaputo", theirs / ours, 100)

    exact = solve_fixed(model, START, UNTIL, 400 * STEPS).states[:, -1]
    their_error, our_error = (float(np.abs(end - exact).max()) for end in (peer(model), live()))
    report.note(f"{label} pycaputo's error at the end", their_error)
    report.note(f"{label} our error at the end", our_error)
    report.at_least(f"{label} accuracy against pycaputo", their_error / our_error, 1)


def main() -> int:
    report = Report(f"Caputo scenario to t = {UNTIL:g}, against pycaputo's predictor-corrector at {STEPS:,} steps")
    model = dynamics.load("fractional-allee")
    for scenario in model.about.scenarios:
        compare(report, model.at(**scenario.values))
    seconds = fastest(
        {f"{n:,} equal steps": lambda n=n: solve_fixed(model, START, UNTIL, n) for n in (STEPS, 10 * STEPS)}
    )
    few, many = seconds.values()
    report.times(seconds)
    report.at_most("cost of ten times the steps", many / few, 15)
    return report.status


if __name__ == "__main__":
    sys.exit(main())
