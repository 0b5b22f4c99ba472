"""Ranges that start at 0, boundary equilibria where the model is 0/0, and budgets."""

import itertools
import math

import numpy as np
import pytest

import dynamics
from dynamics.analysis.equilibria.problems import Problem

MUTUALISM = "P' = P*(u*N*(1-P)/(1+u*N) - 0.2)\nN' = N*(4*u*P/(1+u*N) - 1)\nu = 0.5\ndomain real"
RESCUE = "x' = m*x*(1-x) - x*exp(-3*x)\nm = 0.8"


def found(diagram):
    return [(point.kind, pytest.approx(point.value, abs=1e-8)) for point in diagram.points]


def test_a_branch_to_infinity_has_no_false_transcritical_points():
    # With w = uN the curve is u = w(1 + w)/(3.2w − 0.8), which turns at w = (1 ± √5)/4.
    folds = sorted(w * (1 + w) / (3.2 * w - 0.8) for w in ((1 + 5**0.5) / 4, (1 - 5**0.5) / 4))
    diagram = dynamics.bifurcations(dynamics.parse(MUTUALISM), "u", 0, 1, cycles=False)
    assert found(diagram) == [("fold", value) for value in folds] and diagram.complete and not diagram.notes


def test_an_exponential_tail_has_no_false_folds_and_is_no_line_of_equilibria():
    diagram = dynamics.bifurcations(dynamics.parse(RESCUE), "m", 0, 2)
    assert found(diagram) == [("fold", 3 * math.exp(-2)), ("transcritical", 1)]
    assert diagram.complete and not diagram.notes


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "text",
    [
        "x' = p*x*(1 - x) - x*exp(-3*a*x) - x*y\ny' = y*(b*x - 0.3)",
        "x' = x*(1 - x/4) - p*(1 - exp(-b*x))*y\ny' = p*(1 - exp(-b*x))*y - 0.3*a*y\ndomain real",
        "x' = x*(p*y*(1 - x)/(1 + p*y) - 0.2*a)\ny' = y*(4*b*p*x/(1 + p*y) - 0.3)\ndomain real",
        "x' = x/(1 + p*y) - 0.2*x - x^2/4 - a*x*y/(1 + b*x + y)\ny' = y*(1 - y/(0.3*x + 0.3))\ndomain real",
        "x(t+1) = x*exp(p*(1 - x/4) - a*y)\ny(t+1) = b*x*(1 - exp(-a*y)) + 0.1*y\ndomain real",
        "x' = p*x*(1 - x) - a*x/(1 + (b*x)^8)",
    ],
)
def test_a_range_from_zero_has_the_points_of_a_range_from_just_above(text, seed):
    a, b = np.exp(np.random.default_rng(seed).normal(0, 0.3, 2))
    model = dynamics.parse(f"{text}\npar p=1, a={a:.3f}, b={b:.3f}")
    whole, above = (dynamics.bifurcations(model, "p", low, 2.5, cycles=False) for low in (0, 1e-3))
    assert found(whole) == [(point.kind, point.value) for point in above.points]


def test_a_real_fold_at_a_tiny_value_is_kept():
    diagram = dynamics.bifurcations(dynamics.parse("x' = p*x^2/(1 + (x/1e6)^2) - x\np = 0.5"), "p", 0, 1)
    assert [(point.kind, point.value) for point in diagram.points] == [("fold", pytest.approx(2e-6))]


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        (
            "x(t+1) = x*exp(r*(1-x) - y)\ny(t+1) = y*exp(0.1*x - 0.6 - 0.2*z/(0.2*z + y))\n"
            "z(t+1) = z*exp(0.02*y/(0.2*z + y) - 0.12)",
            "flip",
            2,
        ),
        ("x' = x*(1 - x) - r/8 - x*y\ny' = y*(0.1*x - 1 - z/(z + y))\nz' = z*(0.1*y/(z + y) - 1)", "fold", 2),
        ("x' = x*(r - x) - x*w - y\nw' = w*(x - 1)\ny' = -y - y*z/(z + y)\nz' = y*z/(z + y) - 2*z", "transcritical", 1),
        ("x(t+1) = x*exp(r*(1 - x) - sqrt(y))\ny(t+1) = 0.5*y", "flip", 2),
    ],
)
def test_a_boundary_equilibrium_without_a_jacobian_is_followed_within_its_face(text, kind, value):
    diagram = dynamics.bifurcations(dynamics.parse(f"{text}\nr = 1.5"), "r", 0.5, 2.4, cycles=False)
    assert found(diagram) == [(kind, value)]
    assert not diagram.complete and any("undecided" in note for note in diagram.notes)
    assert {branch.stability for branch in diagram.branches if branch.states[0].any()} == {"undefined"}


def test_the_prey_threshold_is_found_at_an_origin_where_only_the_predator_is_singular():
    model = dynamics.parse("x' = x*(1 - x - y) - E*x\ny' = y*(1 - y/x)\nE = 0.5")
    diagram = dynamics.bifurcations(model, "E", 0.2, 1.5, cycles=False)
    assert found(diagram) == [("transcritical", 1)] and "origin" in diagram.notes[0]


@pytest.mark.parametrize("allowed", [1, 4, 12])
@pytest.mark.parametrize(
    "analysis",
    [
        lambda budget: dynamics.equilibria(dynamics.parse("x' = x/(1 + x) - 1"), effort=30, budget=budget),
        lambda budget: dynamics.bifurcations(dynamics.parse("x' = sin(x) - p\np = 0.5"), "p", 0, 2, budget=budget),
        lambda budget: dynamics.bifurcations(dynamics.load("hastings-powell"), "b1", 2, 3, budget=budget),
    ],
)
def test_no_search_for_roots_starts_after_the_budget_is_spent(analysis, allowed, monkeypatch):
    searches, search = [], Problem.search
    monkeypatch.setattr(Problem, "search", lambda *arguments: searches.append(1) or search(*arguments))
    result = analysis(dynamics.Budget(allowed, clock=lambda: len(searches)))
    assert len(searches) == allowed and not result.complete


def test_few_points_are_named_after_the_budget_is_spent():
    model = dynamics.parse("x' = p - x - 0.5*sin(40*x)\np = 1")
    polls = itertools.count()
    whole = dynamics.bifurcations(model, "p", 1, 6, budget=dynamics.Budget(1e9, clock=lambda: next(polls)))
    allowed, polls = next(polls) - len(whole.points) - 10, itertools.count()
    part = dynamics.bifurcations(model, "p", 1, 6, budget=dynamics.Budget(allowed, clock=lambda: next(polls)))
    assert len(whole.points) > 60 and 0 < len(part.points) <= 20 and not part.complete
