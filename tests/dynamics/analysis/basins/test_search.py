"""Basins against closed forms, the papers' equilibria, and orbits from SciPy or plain Python."""

import itertools
import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from dynamics import Budget, ModelError, basins, load, parse

REAL = "\ndomain real"
FEAR_WINDOW = {"x": (0, 5), "y": (0, 12)}


def square(low, high):
    return {"x": (low, high), "y": (low, high)}


def kinds(found):
    return [each.kind for each in found.destinations]


def states(found):
    return np.array([list(each.state.values()) for each in found.destinations if each.state])


def sample(found, count):
    """Some cells, as (start, label)."""
    random = np.random.default_rng(1)
    for row, column in random.integers(found.labels.shape, size=(count, 2)):
        yield [float(found.x[column]), float(found.y[row])], found.labels[row, column]


@pytest.mark.parametrize(("f", "coexistence"), [(0.1, (2.179029, 6.254349)), (0.7841, (0.377599, 3.191919))])
def test_fear_has_two_basins_that_scipy_confirms(f, coexistence):
    found = basins(load("fear").at(f=f), FEAR_WINDOW, size=(60, 40))
    assert (found.axes, found.labels.shape, found.complete, found.notes) == (("x", "y"), (40, 60), True, ())
    assert states(found) == pytest.approx(np.array([(0, 2.55), coexistence]), abs=1e-6)
    assert [each.survivors for each in found.destinations] == [("y",), ("x", "y")]
    assert [each.share for each in found.destinations] == [np.mean(found.labels == label) for label in (0, 1)]

    def rates(t, state):
        x, y = math.exp(state[0]), state[1]
        return 2 / (1 + f * y) - 0.5 * x - 0.05 * y / (x + 0.04), (0.34 - 0.2 * y / (x + 1.5)) * y

    for (x, y), label in sample(found, 25):
        end = solve_ivp(rates, (0, 20000), (math.log(x), y), "LSODA", rtol=1e-8, atol=1e-10).y[:, -1]
        assert (math.exp(end[0]), end[1]) == pytest.approx(states(found)[label], abs=1e-4)


def test_lingering_past_the_fold_is_no_destination():
    found = basins(load("fear").at(f=0.7842), FEAR_WINDOW, size=(40, 40))
    assert [(each.survivors, each.share) for each in found.destinations] == [(("y",), 1)]


@pytest.mark.parametrize(("eta", "others"), [(3.0215, ["equilibrium"]), (3.025, ["oscillation"]), (3.03, [])])
def test_the_double_allee_cycle_has_a_basin_only_while_it_exists(eta, others):
    found = basins(load("double-allee").at(eta=eta), {"x": (0, 6), "y": (0, 3)}, size=(40, 40))
    assert kinds(found) == ["equilibrium", *others]
    assert found.destinations[0].survivors == ()


@pytest.mark.parametrize("seed", range(6))
def test_the_allee_threshold_divides_a_line_in_any_units(seed):
    random = np.random.default_rng(seed)
    capacity, rate = 10 ** random.uniform(-6, 6, 2)
    threshold = random.uniform(0.1, 0.9) * capacity
    model = parse("x' = r*x*(1 - x/K)*(x/A - 1)\npar r=1, K=1, A=0.5").at(r=rate, K=capacity, A=threshold)
    found = basins(model, {"x": (-capacity, 2 * capacity)})
    assert found.x.min() > 0
    assert states(found)[:, 0] == pytest.approx([0, capacity])
    assert (found.labels == [found.x > threshold]).all()


def test_equal_competitors_split_along_the_diagonal_which_stays_unresolved():
    found = basins(parse("x' = x*(1 - x - 2*y)\ny' = y*(1 - y - 2*x)"), square(0, 2), size=(30, 30))
    assert kinds(found) == ["equilibrium", "equilibrium", "unresolved"]
    assert (found.labels == np.tri(30, k=-1).T + 2 * np.eye(30)).all()
    assert found.notes


def test_nested_cycles_are_divided_by_the_unstable_one():
    text = "s = x^2 + y^2\ng = -0.1*(s - 1)*(s - 2)*(s - 3)\nx' = g*x - y\ny' = g*y + x" + REAL
    found = basins(parse(text), square(-2, 2), size=(40, 40))
    outside = found.x**2 + found.y[:, None] ** 2 > 2
    assert kinds(found) == ["oscillation"] * 2
    assert ((found.labels == found.labels[0, 0]) == outside).all()


def test_a_stiff_flow_is_divided_at_its_slow_threshold():
    found = basins(parse("x' = 1e5*(y - x)\ny' = y*(1 - y)*(x - 0.3)"), square(0, 1), size=(40, 40))
    assert (found.labels == (found.y > 0.3)[:, None]).all()


@pytest.mark.parametrize(
    ("text", "edge", "below", "above"),
    [
        ("x' = x*(x - 1)", 1, "equilibrium", "diverged"),
        ("x' = x*(1 - x) - 0.16", 0.2, "collapsed", "equilibrium"),
        ("x' = x*(1 - x) - 0.25", 0.5, "collapsed", "equilibrium"),
        ("x' = 1 - sqrt(x - 0.5)", 0.5, "undefined", "equilibrium"),
        ("x(t+1) = x^2", 1, "equilibrium", "diverged"),
        ("x(t+1) = 3.83*x*(1 - x)", 1, "oscillation", "collapsed"),
    ],
)
def test_each_way_to_end_is_named(text, edge, below, above):
    found = basins(parse(text), {"x": (0, 2)})
    assert [kinds(found)[label] for label in found.labels[0]] == [below if x < edge else above for x in found.x]


def test_closed_orbits_are_not_given_a_destination():
    found = basins(parse("x' = x*(1 - y)\ny' = y*(x - 1)"), square(0, 3), size=(20, 20))
    assert kinds(found) == ["unresolved"]
    assert "closed" in found.notes[0]


def test_a_line_of_equilibria_is_one_destination():
    (line,) = basins(parse("x' = x*(1 - x - y)\ny' = y*(1 - x - y)"), square(0, 2), size=(20, 20)).destinations
    assert sum(line.state.values()) == pytest.approx(1)
    assert "line" in line.note


@pytest.mark.parametrize(("a", "survivors"), [(1.3, [("x", "y")]), (1.62, [(), ("x", "y")]), (2.6, [()])])
def test_a_singular_origin_attracts_once_the_prey_falls_faster_than_the_predator(a, survivors):
    """Along the predator's axis the prey falls at a − 1, the predator at 0.5. Coexistence needs a < 8/3."""
    model = parse(f"x' = x*(1 - x) - {a}*x*y/(x + y)\ny' = y*(0.8*x/(x + y) - 0.5)")
    assert [each.survivors for each in basins(model, square(0, 1), size=(30, 30)).destinations] == survivors


@pytest.mark.parametrize(("predators", "end"), [(2, (3.891928, 4.114245, 6.012347)), (0, (9.838856, 10.172251, 0))])
def test_a_slice_takes_the_other_variables_from_at(predators, end):
    found = basins(load("two-prey-harvest"), {"x1": (0, 12), "x2": (0, 9)}, ("x2", "x1"), {"y": predators}, (4, 3))
    assert (found.axes, found.x[0], found.y[0]) == (("x2", "x1"), 9 / 8, 2)
    assert states(found) == pytest.approx(np.array([end]), abs=1e-6)


def test_the_lorenz_attractor_takes_every_start():
    model = parse("x' = 10*(y - x)\ny' = x*(28 - z) - y\nz' = x*y - 8/3*z" + REAL)
    (chaos,) = basins(model, square(-20, 20), size=(20, 20)).destinations
    assert (chaos.kind, chaos.state["z"]) == ("oscillation", pytest.approx(23.55, abs=0.5))


@pytest.mark.parametrize(
    ("model", "window", "step", "allowed", "failure"),
    [
        (
            parse("x(t+1) = 1 - 1.4*x^2 + y\ny(t+1) = 0.3*x" + REAL),
            square(-2, 2),
            lambda x, y: (1 - 1.4 * x * x + y, 0.3 * x),
            lambda x, y: abs(x) < 1e6,
            "diverged",
        ),
        (
            load("discrete-leslie-gower").at(u=0),
            {"H": (0, 20), "P": (0, 3)},
            lambda x, y: (x + x * (2.1 - 0.1 * x - 1.2 * y), y + y * (0.95 - 7.5 * y / x)),
            lambda x, y: min(x, y) > 0,
            "collapsed",
        ),
    ],
    ids=["chaos", "invariant curve"],
)
def test_maps_agree_with_plain_iteration(model, window, step, allowed, failure):
    found = basins(model, window, size=(50, 50))
    assert kinds(found) == ["oscillation", failure]
    for state, label in sample(found, 300):
        orbit = itertools.accumulate(range(500), lambda point, _: step(*point), initial=state)
        assert all(allowed(*point) for point in orbit) == (label == 0)


def test_a_spent_budget_leaves_cells_unresolved_and_says_so():
    found = basins(load("fear"), FEAR_WINDOW, budget=Budget(0))
    assert (kinds(found), found.complete) == (["unresolved"], False)
    assert "ran out" in found.notes[0]


def test_a_cancelled_run_keeps_the_cells_that_it_has():
    shares = [0]
    budget = Budget(on_progress=shares.append, cancelled=lambda: shares[-1] > 0.3)
    part, whole = (basins(load("fear"), FEAR_WINDOW, budget=each) for each in (budget, None))
    known = part.labels < 2
    assert not part.complete and 0.3 < known.mean() < 1
    assert (part.labels == whole.labels)[known].all()
    assert shares == sorted(shares)


@pytest.mark.parametrize(
    ("model", "arguments", "cause"),
    [
        (load("fractional-allee"), {}, "memory"),
        (parse("x' = sin(t) - x"), {}, "time t"),
        (load("fear"), {"window": {"x": (0, 1)}}, "range for y"),
        (load("fear"), {"window": square(1, 1)}, "low to high"),
        (load("fear"), {"window": square(-2, -1)}, "above 0"),
        (load("fear"), {"window": square(0, math.inf)}, "finite"),
        (load("fear"), {"axes": ("x", "x")}, "axes"),
        (load("fear"), {"at": {"z": 1}}, "no variable z"),
        (load("fear"), {"size": 50}, "two counts"),
        (load("fear"), {"size": (0, 5)}, "whole number"),
        (load("fear"), {"size": (10**6, 5)}, "whole number"),
    ],
)
def test_refusals_name_the_cause(model, arguments, cause):
    with pytest.raises(ModelError, match=cause):
        basins(model, **{"window": FEAR_WINDOW} | arguments)
