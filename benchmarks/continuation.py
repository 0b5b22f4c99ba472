"""The equilibrium diagram of each built-in model, against AUTO-07p when it is given a start on every branch.

AUTO gets exact derivatives, the same accuracy, its diagnostics off, and about 64 steps along each branch.
Its time is the CPU time of its compiled program, one run for each branch. XPPAUT's continuation is an older
AUTO behind its window, so it is not timed.
"""

import functools
import resource
import shutil
import sys
import tempfile
import time

import numpy as np

import dynamics
from benchmarks.auto import LABELS, LIBRARY, Auto
from benchmarks.measure import Report, fastest

MODELS = ("double-allee", "fear", "discrete-leslie-gower", "fractional-allee", "two-prey-harvest")
STEPS_ACROSS = 64


def children_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def plan(auto, model, low, high):
    """One run for each branch, from the low end if it gets there. Also what AUTO finds on them."""
    runs, branches = [], []
    for value, end in ((low, high), (high, low)):
        for start in dynamics.equilibria(model.at(**{model.headline: value})):
            reached = any(np.allclose(rows[-1, 1:], [value, *start.point], atol=1e-3) for rows in branches)
            if start.stability != "undefined" and not reached:
                auto.run(start.point, value, end, (high - low) / STEPS_ACROSS)
                rows = auto.last_branch()
                length = np.linalg.norm(np.diff(rows[:, 1:], axis=0), axis=1).sum()
                runs.append((start.point, value, end, length / STEPS_ACROSS))
                auto.run(*runs[-1])
                branches.append(auto.last_branch())
    return runs, np.vstack(branches)


def compare(report, name, folder):
    model = dynamics.load(name)
    low, high = model.parameters[model.headline].range
    auto = Auto(model, model.headline, folder)
    runs, rows = plan(auto, model, low, high)
    ours = functools.partial(dynamics.bifurcations, model, model.headline, low, high, cycles=False)
    works = {"ecophase": ours, "AUTO-07p": lambda: [auto.run(*run) for run in runs]}
    best = dict.fromkeys(works, np.inf)
    for _ in range(12):  # Each has its own clock, so that starting AUTO from Python is not counted against it.
        for (label, work), clock in zip(works.items(), (time.process_time, children_seconds), strict=True):
            best[label] = min(best[label], fastest({label: work}, 1, clock)[label])
    diagram = ours()
    count = sum(len(branch.values) for branch in diagram.branches)
    report.times({f"{name}, {count} points": best["ecophase"], f"  AUTO-07p, {len(rows)} points": best["AUTO-07p"]})
    report.at_least("  against AUTO-07p", best["AUTO-07p"] / best["ecophase"], 1)
    values = np.array([point.value for point in diagram.points])
    if theirs := [row[1] for row in rows if row[0] in LABELS]:
        report.note("  largest difference from its points", max(np.abs(values - value).min() for value in theirs))


def main():
    if not (LIBRARY.is_dir() and shutil.which("gfortran")):
        sys.exit("This benchmark needs AUTO-07p and gfortran: Debian's packages auto-07p and gfortran, or AUTO_DIR.")
    report = Report("Equilibrium diagrams over the headline slider's range")
    for name in MODELS:
        with tempfile.TemporaryDirectory() as folder:
            compare(report, name, folder)
    return report.status


if __name__ == "__main__":
    sys.exit(main())
