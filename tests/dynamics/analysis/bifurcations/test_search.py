import math

import numpy as np
import pytest

import dynamics

ENRICHMENT = "n' = n*(1 - n/K) - n*p/(1 + n)\np' = p*(2*n/(1 + n) - 1)\npar K=4"


def test_branches_lie_on_the_closed_forms():
    diagram = dynamics.bifurcations(dynamics.parse(ENRICHMENT), "K", 0.5, 6, cycles=False)
    pieces = set()
    for branch in diagram.branches:
        capacity, (prey, predator) = branch.values, branch.states
        name = "both" if predator.any() else "prey" if prey.any() else "none"
        expected = {"both": (1, 2 - 2 / capacity), "prey": (capacity, 0), "none": (0, 0)}[name]
        assert prey == pytest.approx(expected[0]) and predator == pytest.approx(expected[1], abs=1e-10)
        pieces.add((name, round(capacity[0], 9), round(capacity[-1], 9), branch.stability))
    assert len(diagram.branches) == 5 and pieces == {
        ("none", 0.5, 6, "saddle"),
        ("prey", 0.5, 1, "stable"),
        ("prey", 1, 6, "saddle"),
        ("both", 1, 3, "stable"),
        ("both", 3, 6, "unstable"),
    }


@pytest.mark.parametrize("seed", range(12))
def test_folds_of_random_polynomials(seed):
    """x' = p − f(x) folds at each critical value of f."""
    turns = np.sort(np.random.default_rng(seed).uniform(-2, 2, 2 + seed % 4))
    f = np.polynomial.Polynomial.fromroots(turns).integ()
    terms = " - ".join(f"({value!r})*x^{power}" for power, value in enumerate(f.coef.tolist()) if power)
    diagram = dynamics.bifurcations(dynamics.parse(f"x' = p - {terms}\npar p=0\ndomain real"), "p", -30, 30)
    assert diagram.complete and {point.kind for point in diagram.points} == {"fold"}
    assert [point.value for point in diagram.points] == pytest.approx(sorted(f(turns)), abs=1e-10)


@pytest.mark.parametrize("seed", range(6))
def test_invasions_in_random_competition(seed):
    """The first species invades a stable or unstable community of the others when its per-capita rate there is 0."""
    size = 3 + seed % 3
    effects = np.random.default_rng(seed).uniform(0.05, 0.6, (size, size)).round(3)
    np.fill_diagonal(effects, 1)
    sums = [" - ".join(f"{effect}*x{j}" for j, effect in enumerate(row)) for row in effects]
    text = "\n".join(f"x{i}' = x{i}*({1 if i else 'p'} - {sums[i]})" for i in range(size))
    expected = []
    for members in range(2**size):
        present = [i for i in range(size) if members >> i & 1]
        rates = np.array([[0, 1], *[[1, 0]] * (size - 1)])  # The constant part, and the factor of p.
        state = np.linalg.solve(effects[np.ix_(present, present)], rates[present]) if present else np.zeros((0, 2))
        for constant, slope in np.delete(rates - effects[:, present] @ state, present, axis=0):
            if slope and 0.01 < -constant / slope < 3 and (state @ [1, -constant / slope] > 0).all():
                expected.append(-constant / slope)
    diagram = dynamics.bifurcations(dynamics.parse(text + "\npar p=1"), "p", 0.01, 3, cycles=False)
    assert diagram.complete and {point.kind for point in diagram.points} == {"transcritical"}
    assert [point.value for point in diagram.points] == pytest.approx(sorted(expected), abs=1e-10)


def test_frame_holds_equilibria_and_cycles():
    frame = dynamics.bifurcations(dynamics.parse(ENRICHMENT), "K", 2, 4).to_frame()
    assert list(frame) == ["branch", "type", "stability", "K", "n", "p", "period"]
    assert set(frame["type"]) == {"equilibrium", "cycle-min", "cycle-max"}
    assert frame["period"].isna().equals(frame["type"] == "equilibrium")
    highest = frame[frame["type"] == "cycle-max"].sort_values("K").iloc[-1]
    assert [highest["K"], highest["n"], highest["period"]] == pytest.approx([4, 3.139687, 13.0781], rel=1e-3)


def test_frame_keeps_the_models_names_even_when_empty():
    diagram = dynamics.bifurcations(dynamics.parse("type' = period + 1\npar period=1"), "period", 0, 1)
    assert diagram.complete and diagram.to_frame().empty
    assert list(diagram.to_frame()) == ["branch", "type_", "stability", "period", "type", "period_"]


def test_a_range_is_cut_to_the_requirements():
    diagram = dynamics.bifurcations(dynamics.load("fear"), "f", -1, 1, cycles=False)
    assert (diagram.low, diagram.high, diagram.complete) == (0, 1, True) and "f ≥ 0" in diagram.notes[0]
    assert min(branch.values.min() for branch in diagram.branches) == 0


@pytest.mark.parametrize(("condition", "values"), [("p >= 0", [0]), ("p > 0", []), ("abs(p) > 0.5", [])])
def test_no_point_lies_where_the_model_is_not_defined(condition, values):
    model = dynamics.parse(f"x' = x*(p - x)\npar p=0.7\nrequire {condition}")
    diagram = dynamics.bifurcations(model, "p", -1, 1)
    assert [point.value for point in diagram.points] == values
    for branch in diagram.branches:
        assert all(model.at(p=value) for value in branch.values)


@pytest.mark.parametrize(
    ("text", "complete", "words"),
    [
        ("S' = -p*S*I\nI' = p*S*I - I", False, "whole lines"),
        ("x' = -(x - p - 2)^2", False, "double or higher roots"),
        ("x' = p*x*(1 - x)", True, "At p = 0 there is a whole line"),
        ("x' = 1 - p*x", True, "infinity near p = 0"),
        ("x' = x*(1/(p - 0.3) - x)", True, "At p = 0.3 an eigenvalue jumps"),
    ],
)
def test_what_is_no_point_gets_a_note(text, complete, words):
    diagram = dynamics.bifurcations(dynamics.parse(text + "\npar p=0.7"), "p", -1, 1, cycles=False)
    assert not diagram.points and diagram.complete == complete
    assert any(words in note for note in diagram.notes), diagram.notes


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("q", 0, 1), "no parameter q"),
        (("x", 0, 1), "no parameter x"),
        (("f", 1, 1), "from low to high"),
        (("f", 0, math.inf), "finite number"),
        (("f", "a", 1), "finite number"),
        (("f", 1, 1 + 1e-15), "too narrow"),
        (("f", -1e200, 1e200), "too wide"),
        (("f", -2, -1), "needs f ≥ 0"),
    ],
)
def test_bad_requests(arguments, words):
    with pytest.raises(dynamics.ModelError, match=words):
        dynamics.bifurcations(dynamics.load("fear"), *arguments)


def test_a_seasonal_model_is_refused():
    with pytest.raises(dynamics.ModelError, match="change with the time"):
        dynamics.bifurcations(dynamics.parse("x' = x*(1 - x) - h*sin(t)\npar h=0.1"), "h", 0, 1)


@pytest.mark.parametrize("polls", [0, 3, 40])
def test_a_spent_budget_gives_what_there_is(polls):
    answers, shares = iter([False] * polls), []
    budget = dynamics.Budget(on_progress=shares.append, cancelled=lambda: next(answers, True))
    diagram = dynamics.bifurcations(dynamics.load("fear"), "f", 0, 1, budget=budget, cycles=False)
    assert not diagram.complete and "time allowed" in diagram.notes[0]
    assert bool(diagram.branches) == (polls == 40) and shares == sorted(shares) and shares[-1] == 1


def test_a_branch_that_ends_in_a_singular_point_gets_a_note():
    model = dynamics.parse("x' = x*(1 - x) - a*x*y/(x + y); y' = y*(x/(x + y) - 0.5); a = 1")
    diagram = dynamics.bifurcations(model, "a", 1.8, 2.5, cycles=False)  # Coexistence is at x = 1 - a/2.
    assert not diagram.points and diagram.complete
    assert diagram.notes == (
        "The equations have no derivative at the origin, so its stability is open.",
        "Near a = 2 an equilibrium reaches the edge, where a population is 0.",
    )
