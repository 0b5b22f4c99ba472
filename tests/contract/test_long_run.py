"""Everything that speaks of the long run agrees with `dynamics.attractor`, and that with SciPy, or says it is unsure.

CI runs a slice. For a screen, set CONTRACT_SEEDS to a range such as 0:400.
"""

import os
import re
import warnings
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import dynamics
from app.analyses.long_run import LONG_RUN
from app.cards.catalogue import CARDS
from app.figures.style import Style
from app.lessons.content import Goal
from app.lessons.judging import UNDECIDED, Attempt, objection
from app.page.panels import panels
from app.page.scene import Scene
from app.state.links import read_link
from app.state.view import opening_view
from app.text.translation import words
from dynamics.analysis.regimes.probes import probe
from tests.contract.ecologies import random_model

SEEDS = range(*map(int, os.environ.get("CONTRACT_SEEDS", "0:21").split(":")))
GALLERY = [name for name in dynamics.catalogue() if dynamics.load(name).system.autonomous]
SECONDS = 20


def reference_run(model, start, until):
    """The times and states, by plain iteration or by SciPy. It ends early where the orbit leaves the domain."""
    rates, state = model.program(model.system.rates), np.array(list(start.values()), dtype=float)
    if model.kind.discrete:
        states = [state]
        while len(states) <= until and states[-1].min() >= 0 and states[-1].max() < 1e100:
            states.append(rates.evaluate(states[-1]))
        return np.arange(len(states)), np.array(states).T

    def per_capita(t, logs):
        state = np.exp(logs.clip(-250, 250))
        return rates.evaluate(state) / state

    with warnings.catch_warnings(action="ignore"):
        run = solve_ivp(per_capita, (0, until), np.log(state), "LSODA", rtol=1e-10, atol=1e-10)
    if not run.success:  # LSODA can stride from the straight floor of a deep trough right over its end.
        longest = 1 / np.abs(per_capita(0, np.log(state))).max()
        run = solve_ivp(per_capita, (0, min(until, 2e4 * longest)), np.log(state), rtol=1e-10, max_step=longest)
    return run.t, np.exp(run.y.clip(max=250))


def reference_span(model, end):
    """Enough for the slowest mode to show, within a few hundred turns."""
    if model.kind.discrete:
        return 40_000
    if end.oscillating:
        return 60 * end.period if end.period else 6 * end.t[-1]
    values = [z for each in dynamics.equilibria(model) for z in each.eigenvalues if z]
    turning = max((abs(z.imag) for z in end.equilibrium.eigenvalues if abs(z.real) < 0.02 * abs(z)), default=0)
    return (
        1500 / turning
        if turning
        else min(300 / min(abs(z.real) or abs(z) for z in values), 3e4 / np.median(np.abs(values)))
    )


def gaps_to(end, t, states):
    """How far the ranges of the second and of the last quarter of a run are from the attractor's."""
    sizes = np.where(end.box[1] > 0, end.box[1], states.max(axis=1))
    edges = np.searchsorted(t, t[-1] * np.array([0.25, 0.5, 0.75, 1]))
    parts = (states[:, first - 1 : last + 1] for first, last in (edges[:2], edges[2:]))
    return [np.abs((np.array([part.min(axis=1), part.max(axis=1)]) - end.box) / sizes).max() for part in parts]


def check_scipy(model, start, end):
    if not end.lasts:
        if model.kind.discrete and end.complete:
            assert len(reference_run(model, start, 40_000)[0]) <= 40_000
        return
    t, states = reference_run(model, start, reference_span(model, end))
    early, late = gaps_to(end, t, states)
    arrived = not end.oscillating and states[:, -1] == pytest.approx(end.points[:, 0], rel=1e-3)
    if not (arrived or late < (0.03 if end.period or not end.oscillating else 0.3) or late < 0.9995 * early):
        # SciPy's clock cannot outlast the deepest troughs. It must be stuck in one, at a point that is not stable.
        assert not model.kind.discrete and (states[:, -1] < 1e-20 * states[:, 0]).any()
        sizes = states.max(axis=1)
        nearest = min(dynamics.equilibria(model), key=lambda each: np.abs((each.point - states[:, -1]) / sizes).max())
        assert nearest.stability != "stable"
        print("beyond SciPy")
        return
    if end.period and not model.kind.discrete and end.points[:, 0].all():
        # An orbit can take long to arrive, but one that starts on the cycle must close.
        point = dict(zip(model.variables, end.points[:, 0], strict=True))
        if end.period < 1e4 * np.diff(end.t).min() or end.box[0].min() > 1e-30 * end.box[1].min():
            again = reference_run(model, point, end.period)[1][:, -1]
            assert (np.abs(again - end.points[:, 0]) <= 0.02 * (end.box[1] - end.box[0])).all()


def check_page(view, end):
    scene, english = Scene(view), words("en")
    shown = panels(scene, CARDS.values(), english)
    assert re.findall('data-attractor="(.*?)"', shown["orbit-list"]) in ([], [end.kind])
    assert ("not yet known" in shown["verdict"]) == ("data-attractor" not in shown["orbit-list"])
    if question := LONG_RUN.ask(scene):
        ends = LONG_RUN.compute(question.model, *question.arguments, budget=dynamics.Budget(SECONDS))
        shown = LONG_RUN.present(scene, Style(english), ends).panels
    assert re.findall('data-attractor="(.*?)"', shown["orbit-list"]) == [end.kind]
    assert ("cycling" in shown["verdict"] or "chaotic" in shown["verdict"]) == end.oscillating
    assert ("chaotic" in shown["verdict"]) == (end.kind == "chaotic")


def check_lesson(model, start, end):
    dead = tuple(name for name in model.variables if name not in end.survivors)
    right, wrong = (Goal((), "", survives=a, dies=b) for a, b in ((end.survivors, dead), (dead, end.survivors)))
    verdicts = [
        objection(Attempt(goal, model, (tuple(start.values()),), None), dynamics.Budget()) for goal in (right, wrong)
    ]
    assert verdicts[0] is None and verdicts[1] not in (None, UNDECIDED)


def check_basins(model, start, end):
    window = {name: (0.0, 2 * start[name]) for name in model.variables[:2]}
    found = dynamics.basins(model, window, at=start, size=(9, 9), budget=dynamics.Budget(SECONDS))
    destination = found.destinations[found.labels[len(found.y) // 2, 4]]
    if destination.kind != "unresolved" and end.complete:
        assert destination.kind == ("oscillation" if end.oscillating else end.kind)
        assert not end.lasts or destination.attractor.same(end) is not False or end.neutral


def check_cycles(model, end):
    found = dynamics.cycles(model, budget=dynamics.Budget(SECONDS))
    stable = [cycle for cycle in found if cycle.stability == "stable"]
    if end.kind == "periodic" and not end.neutral and found.complete:
        assert any(cycle.period == pytest.approx(end.period, rel=1e-3) for cycle in stable)
    for cycle in stable:
        place = cycle.states.min(axis=0).argmax()
        own = dynamics.attractor(model, dict(zip(model.variables, cycle.states[:, place], strict=True)))
        assert not own.complete or own.period == pytest.approx(cycle.period, rel=1e-3)
    return found


def check_diagram(model, name, end):
    value = model.values[name]
    diagram = dynamics.bifurcations(model, name, 0.97 * value, 1.03 * value, budget=dynamics.Budget(SECONDS))
    if not diagram.complete or end.notes:
        return
    if end.kind == "equilibrium":
        stable = [b for b in diagram.branches if b.stability == "stable" and b.values[0] <= value <= b.values[-1]]
        states = [[np.interp(value, branch.values, row) for row in branch.states] for branch in stable]
        assert any(state == pytest.approx(end.points[:, 0], rel=0.03, abs=1e-3 * end.points.max()) for state in states)
    elif end.kind == "periodic" and model.kind.limit_cycles:
        assert any(
            b.stability == "stable" and b.values.min() <= value <= b.values.max() for b in diagram.cycle_branches
        )


def check_tipping(model, name, start, end):
    """A ramp too small to cross anything loses nobody."""
    value = model.values[name]
    run = dynamics.ramp(model, name, value, value * (1 - 1e-7), start, 10, budget=dynamics.Budget(SECONDS))
    assert run.returned is not False and run.lost == ()


def check_regime(model, start, end, cycles):
    with np.errstate(all="ignore"):
        regime = probe(model, np.array([list(start.values())]), dynamics.Budget()).regime
    attractors = [(each.survivors, each.oscillating) for each in regime.attractors]
    if regime.status != "unresolved" and end.lasts:
        assert (end.survivors, end.oscillating) in attractors
    if cycles is not None and cycles.complete and len(model.variables) == 2 and not end.neutral:
        assert any(oscillating for _, oscillating in attractors) <= any(c.stability == "stable" for c in cycles)


def check_all(view, name):
    model = view.model
    start = dict(zip(model.variables, view.starts[0], strict=True))
    end = dynamics.attractor(model, start)
    assert end.complete or end.notes
    check_page(view, end)
    if end.lasts:
        check_lesson(model, start, end)
    if end.lasts and name != model.system.order:
        check_tipping(model, name, start, end)
    if model.kind.restarts:
        check_scipy(model, start, end)
        check_basins(model, start, end)
    cycles = check_cycles(model, end) if model.kind.limit_cycles else None
    check_diagram(model, name, end)
    check_regime(model, start, end, cycles)
    return end


@pytest.mark.parametrize("name", GALLERY)
def test_the_gallery(name):
    view = read_link(f"model={name}")[0]
    assert check_all(replace(view, starts=view.starts[:1]), view.model.headline).complete


@pytest.mark.parametrize("seed", SEEDS)
def test_random_ecologies(seed, record_property):
    model = random_model(seed)
    print(model.text, model.values)
    record_property("attractor", str(check_all(opening_view(model), "p").kind))
