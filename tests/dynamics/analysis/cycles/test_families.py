"""Branches of cycles and their ends, against closed forms, AUTO-07p and SciPy."""

import itertools
import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import minimize_scalar

import dynamics
from dynamics.analysis.cycles import follow_cycles

REAL = "\ndomain real"
ENRICHMENT = "n' = n*(1-n/m) - n*p/(1+n)\np' = p*(2*n/(1+n) - 1)"


def rings(growth, more=""):
    """r' = r·growth(s) with s = r², turning once in 2π. Each root of `growth` is a cycle."""
    return f"s = x^2 + y^2\ng = {growth}\nx' = x*g - y\ny' = y*g + x\n{more}{REAL}"


def follow(model, low, high, name="m", budget=None):
    model = dynamics.parse(model + "\npar m=1") if isinstance(model, str) else model
    points = dynamics.bifurcations(model, name, low, high, cycles=False).points
    return follow_cycles(model, name, low, high, points, budget)


def assert_ends(families, kind, values, tolerance):
    assert families.complete, families.notes
    assert [point.kind for point in families.points] == [kind] * len(values)
    assert [point.value for point in families.points] == pytest.approx(values, abs=tolerance)


def test_the_double_allee_cycle_ends_in_a_heteroclinic_connection():
    families = follow(dynamics.load("double-allee"), -0.4, 4.5, "eta")
    assert_ends(families, "heteroclinic", [3.027371468], 1e-8)
    (branch,) = families.branches
    assert branch.stability == "stable"
    assert branch.values[[0, -1]] == pytest.approx([139 / 46, 3.027371468], abs=1e-6)
    assert np.interp(3.025, branch.values, branch.periods) == pytest.approx(171.6221, rel=1e-2)
    assert families.points[0].state == pytest.approx({"x": 5, "y": 0})


@pytest.mark.parametrize(
    ("growth", "low", "high", "folds", "branches"),
    [
        pytest.param("m + s - s^2", -1, 1, [-0.25], 2, id="subcritical Hopf"),
        pytest.param("m + s - s^2", -1, -0.1, [-0.25], 2, id="Hopf point out of range"),
        pytest.param("m + 0.02*s - s^2", -1, 1, [-1e-4], 2, id="fold beside the Hopf point"),
        pytest.param("0.04 - m^2 - (s-1)^2", -1, 1, [-0.2, 0.2], 2, id="isola"),
        pytest.param("m + 0.03*(s-2) - (s-2)^3", -1, 1.3, [-0.002, 0.002], 3, id="narrow S"),
    ],
)
def test_folds_of_rings(growth, low, high, folds, branches):
    families = follow(rings(growth), low, high)
    assert_ends(families, "cycle-fold", folds, 2e-7)
    assert len(families.branches) == branches


def test_branches_hold_the_cycles_of_the_normal_form():
    for branch in follow(rings("m + s - s^2"), -1, 1).branches:
        squares = branch.maxima[0] ** 2
        assert branch.values == pytest.approx(squares**2 - squares, abs=1e-6)
        assert branch.minima == pytest.approx(-branch.maxima, abs=1e-6)
        assert branch.periods == pytest.approx(math.tau)
        assert ((squares > 0.5) == (branch.stability == "stable")).all()
        assert (np.diff(branch.values) > 0).all()


def test_the_folds_of_fitzhugh_nagumo_agree_with_auto():
    # AUTO-07p gave the upper fold. The model's symmetry about m = 0.875 gives the lower.
    families = follow("v' = v - v^3/3 - w + m\nw' = 0.08*(v + 0.7 - 0.8*w)" + REAL, 0, 2)
    assert_ends(families, "cycle-fold", [1.75 - 1.4258214723, 1.4258214723], 5e-7)


def test_the_bogdanov_takens_homoclinic_agrees_with_auto():
    # AUTO-07p's value at the period 150.
    families = follow("x' = y\ny' = m - 0.5*x + x^2 - x*y" + REAL, -0.3, 0.2)
    assert_ends(families, "homoclinic", [-0.056555170949], 1e-8)


@pytest.mark.parametrize(("sign", "stability"), [("-", "stable"), ("+", "unstable")])
def test_a_homoclinic_loop_in_closed_form(sign, stability):
    # The cycle is the curve H = m, which reaches the saddle at m = 0.
    families = follow(f"H = y^2/2 - x^2/2 + x^3/3\nx' = y\ny' = x - x^2 {sign} y*(H-m)" + REAL, -0.3, 0.2)
    assert_ends(families, "homoclinic", [0], 1e-8)
    assert [branch.stability for branch in families.branches] == [stability]


def test_a_symmetric_pair_of_loops_is_reported_once():
    families = follow("H = y^2/2 - x^2/2 + x^4/4\nx' = y\ny' = x - x^3 - y*(H-m)" + REAL, -0.2, 0.3)
    assert_ends(families, "homoclinic", [0], 1e-8)
    assert len(families.branches) == 3


def prey_survives(per_capita, m):
    """Whether the prey recovers from the arrival of a few predators at its capacity, which is 1."""

    def recovered(_, state):
        return per_capita(*np.exp(state), m)[0] if state[0] < -0.1 else -1

    def gone(_, state):
        return state[0] + 200

    recovered.terminal = gone.terminal = True
    start, rates = [-1e-9, -20], lambda _, state: per_capita(*np.exp(state), m)
    orbit = solve_ivp(rates, (0, 1e5), start, "DOP853", rtol=1e-11, atol=1e-11, events=[recovered, gone])
    return orbit.t_events[0].size > 0


@pytest.mark.parametrize(
    ("text", "per_capita", "low", "high"),
    [
        pytest.param(
            "x' = x*((1-x)*(x-0.2) - y)\ny' = y*(x-m)",
            lambda x, y, m: ((1 - x) * (x - 0.2) - y, x - m),
            0.1,
            1.2,
            id="strong Allee",
        ),
        pytest.param(
            "x' = x*((1-x)*(x-m)/(x+0.587) - y/(0.211+x))\ny' = y*(x/(0.3+x) - 0.448)",
            lambda x, y, m: ((1 - x) * (x - m) / (x + 0.587) - y / (0.211 + x), x / (0.3 + x) - 0.448),
            -0.09,
            0.9,
            id="predators below the smallest float",
        ),
        pytest.param(
            "x' = x*(1-x) - m*x*y/(x+y)\ny' = y*(0.5*x/(x+y) - 0.25)",
            lambda x, y, m: (1 - x - m * y / (x + y), 0.5 * x / (x + y) - 0.25),
            0.5,
            1.9,
            id="ratio-dependent",
        ),
    ],
)
def test_a_heteroclinic_connection_divides_survival_from_extinction(text, per_capita, low, high):
    families = follow(text, low, high)
    (point,) = families.points
    assert point.kind == "heteroclinic" and families.complete
    assert prey_survives(per_capita, point.value - 1e-6) != prey_survives(per_capita, point.value + 1e-6)


@pytest.mark.parametrize(
    ("text", "low", "high", "reach"),
    [
        pytest.param(ENRICHMENT, 0.5, 200, (3, 200), id="enrichment"),
        pytest.param("g = 1-x^2-y^2\nx' = x*g - y*(m-y)\ny' = y*g + x*(m-y)" + REAL, 0.5, 2, (1, 2), id="saddle-node"),
        pytest.param("x' = (x - x^3/3 - y)/0.01\ny' = x + m" + REAL, 0, 1.5, (0, 1), id="canard"),
        pytest.param("x' = y\ny' = m*(1-x^2)*y - x" + REAL, -1, 1.5, (-1, 1.5), id="through a centre"),
    ],
)
def test_no_false_ends(text, low, high, reach):
    families = follow(text, low, high)
    assert_ends(families, "", [], 0)
    values = np.concatenate([branch.values for branch in families.branches])
    assert (values.min(), values.max()) == pytest.approx(reach, abs=1e-5)


@pytest.mark.parametrize("text", ["x' = x*(m-x)", "x' = x*(m-y)\ny' = y*(x-1)"])
def test_no_cycles_at_all(text):
    families = follow(text, 0.5, 2)
    assert families.complete and not families.branches and not families.points


def test_a_cycle_that_grows_without_bound_is_said_to_be_lost():
    families = follow(rings("1 - m*s"), -1, 1)
    assert not families.points and not families.complete
    assert "could not be followed" in str(families.notes[0])


def test_forbidden_values_end_a_branch_quietly():
    model = dynamics.parse(rings("m - s", "par m=1\nrequire m > 0.5"))
    families = follow_cycles(model, "m", 0, 1, [])
    assert_ends(families, "", [], 0)
    assert families.branches[0].values[0] == pytest.approx(0.5, abs=1e-6)


@pytest.mark.parametrize(("sign", "stability"), [(1, "stable"), (-1, "saddle")])
def test_a_branch_from_a_hopf_point_in_three_variables(sign, stability):
    (branch,) = follow(rings(f"{sign}*0.1*(m - s)", "z' = x - z"), -1, 1).branches
    assert branch.stability == stability
    assert branch.values[[0, -1]] == pytest.approx([0, 1], abs=1e-7)
    assert branch.maxima[0] ** 2 == pytest.approx(branch.values, abs=1e-5)


def test_a_branch_is_split_where_a_third_species_can_invade():
    branches = follow(ENRICHMENT + "\nz' = z*(m - 4 - z)", 3.5, 4.5).branches
    stable, saddle = (branch for branch in branches if not branch.maxima[2].any())
    assert (stable.stability, saddle.stability) == ("stable", "saddle")
    assert stable.values[-1] == saddle.values[0] == pytest.approx(4, abs=2e-3)


def test_a_cancelled_search_returns_what_it_has():
    polls, shares = itertools.count(), []
    budget = dynamics.Budget(on_progress=shares.append, cancelled=lambda: next(polls) > 120)
    families = follow(ENRICHMENT, 0.5, 6, budget=budget)
    assert not families.complete and 3 < families.branches[0].values[-1] < 6
    assert shares == sorted(shares) and shares[-1] == 1


@pytest.mark.parametrize(("name", "low", "high"), [("q", 0, 1), ("m", 1, 1), ("m", 0, math.inf)])
def test_bad_ranges_are_refused(name, low, high):
    with pytest.raises(dynamics.ModelError, match=name):
        follow_cycles(dynamics.parse(ENRICHMENT + "\npar m=1"), name, low, high, [])


@pytest.mark.parametrize(
    ("model", "name", "kind", "value"),
    [
        (dynamics.load("double-allee"), "eta", "heteroclinic", 3.027371468),
        ("x' = y\ny' = m - x/2 + x^2 - x*y" + REAL, "m", "homoclinic", -0.056555170949),
        (rings("m + s - s^2"), "m", "cycle-fold", -0.25),
    ],
)
@pytest.mark.parametrize("width", [1e-2, 1e-4, 1e-6])
def test_a_narrow_range_finds_the_same_end_once(model, name, kind, value, width):
    assert_ends(follow(model, value - width, value + 2 * width, name), kind, [value], 1e-7)


def test_the_parameters_unit_does_not_matter():
    assert_ends(follow(rings("m/1e6 + s - s^2"), -1e6, -1e5), "cycle-fold", [-250_000], 1e-3)


def test_a_short_branch_through_the_models_own_value_is_found():
    model = dynamics.parse(rings("1e-4 - (s - 2)^2 - (m - 0.3)^2", "par m=0.3"))
    assert_ends(follow(model, -2, 2), "cycle-fold", [0.29, 0.31], 1e-6)


def test_a_fold_of_cycles_that_cross_a_corner_is_reported_once():
    """SciPy's return map has a pair of fixed points just before the value, and none just after."""
    families = follow("x' = x*(1 - x/10) - min(x, m)*y\ny' = y*(min(x, m) - 1)", 2, 3)
    (fold,) = families.points
    assert fold.kind == "cycle-fold" and families.complete

    def best_gain(m):
        def rates(t, z):
            return [z[0] * (1 - z[0] / 10) - min(z[0], m) * z[1], z[1] * (min(z[0], m) - 1)]

        def top(t, z):
            return z[0] - 1 if t > 1 else -1.0

        def loss(y):
            lap = solve_ivp(rates, (0, 50), [1, y], "DOP853", events=top, rtol=1e-11, atol=1e-13)
            return y - lap.y_events[0][0, 1]

        top.terminal, top.direction = True, -1
        return -minimize_scalar(loss, bounds=(5.0, 5.25), options={"xatol": 1e-4}).fun

    assert best_gain(fold.value - 2e-6) > 0 > best_gain(fold.value + 2e-6)


def test_a_narrow_range_names_a_loop_through_a_singular_point_as_a_wide_one_does():
    text = "x' = x*(1 - x) - m*x*y/(x + y)\ny' = y*(x/(x + y) - 0.5)"
    (end,) = follow(text, 1.6, 1.8).points
    assert_ends(follow(text, end.value - 1e-5, end.value + 2e-5), "heteroclinic", [end.value], 1e-6)


def test_cycles_that_pass_through_each_other_make_no_fold():
    assert not follow(dynamics.parse(rings("(s - 1)*(m - s)", "par m=2")), 0.5, 2).points


@pytest.mark.parametrize("strength", [1e-3, 1e3])
def test_a_fold_is_found_once_however_weakly_or_strongly_the_cycles_pull(strength):
    assert_ends(follow(rings(f"{strength}*(m + s - s^2)"), -1, 1), "cycle-fold", [-0.25], 1e-6)
