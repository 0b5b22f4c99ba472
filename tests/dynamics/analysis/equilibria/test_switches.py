"""Pseudo-equilibria, at which orbits rest on a jump of the rates. Expected values are by hand."""

import numpy as np
import pytest

import dynamics

PREY = "x' = x*(1 - x/4) - x*y/(1 + x) - x*heav(x - 1)\n"


def on_switches(text):
    found = dynamics.equilibria(dynamics.parse(text))
    return found, [each for each in found if each.feature == "switch"]


@pytest.mark.parametrize(
    "harvest",
    [
        "E*x*heav(x - T)",
        "E*x*(1 - heav(T - x))",
        "E*x*(1 + sign(x/T - 1))/2",
        "if(x > T, E*x, 0)",
        "if(x <= T, 0, E*x)",
        "E*x*heav(x - T) + 0.01*heav(T - x)*x",
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_a_threshold_harvest_holds_the_stock_on_the_threshold(harvest, seed):
    threshold = np.random.default_rng(seed).uniform(0.3, 0.9)
    model = dynamics.parse(f"x' = x*(1 - x) - ({harvest})\npar E=0.8, T={threshold}")
    _, rest = found = dynamics.equilibria(model)
    assert found.complete and (rest.feature, rest.stability) == ("switch", "stable") and "switch" in rest.note
    assert rest.state["x"] == pytest.approx(threshold, rel=1e-12)
    assert [each.feature for each in dynamics.equilibria(model.at(E=0.05))] == ["simple", "simple"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x' = 0.2 + sign(x - 1)\ndomain real", [([1], "unstable", [])]),
        (PREY + "y' = y*(x/(1 + x) - 0.6)", [([1, 0], "stable", [-0.1])]),
        (PREY + "y' = y*(x/(1 + x) - 0.4 - 0.2*y)", [([1, 0], "saddle", [0.1]), ([1, 0.5], "stable", [-0.1])]),
        ("x' = sign(x) + 0.2 + 0.5*y\ny' = -y\ndomain real", [([0, 0], "saddle", [-1])]),
        # On x + y = 1 the sliding follows y' = y*(0.8 - y) - y*z, z' = z*(y - 0.1 - z).
        (
            "x' = x*(2 - x) - 3*x*heav(x + y - 1)\ny' = y*(x - 0.2) - y*z\nz' = z*(y - 0.1 - z)",
            [
                ([0.2, 0.8, 0], "saddle", [-0.8, 0.7]),
                ([0.55, 0.45, 0.35], "stable", np.sort(np.linalg.eigvals([[-0.45, -0.45], [0.35, -0.35]]))),
                ([1, 0, 0], "saddle", [-0.1, 0.8]),
            ],
        ),
        (
            "x' = 1 - 2*heav(x - 0.5)\ny' = x - heav(y - 0.3)",
            [([0.5, 0.3], "stable", [])],
        ),
        (
            "S' = I - 3*S*I + 2*I*heav(I - 0.2)\nI' = 3*S*I - I - 2*I*heav(I - 0.2)\ninit S=0.9, I=0.1",
            [([0.8, 0.2], "stable", [])],
        ),
        ("x' = x*(1 - x) - heav(x - 0.5)*(x - 0.5)", []),
        ("x' = x*(1 - x) - 0.3*heav(x)", []),
        ("x(t+1) = x + x*(1 - x) - x*heav(x - 0.5)", []),
    ],
)
def test_stability_comes_from_both_sides_and_from_the_sliding(text, expected):
    found, rests = on_switches(text)
    assert found.complete and len(rests) == len(expected)
    for rest, (point, stability, eigenvalues) in zip(rests, expected, strict=True):
        assert rest.point == pytest.approx(point) and rest.stability == stability
        assert rest.eigenvalues == pytest.approx(eigenvalues)
        assert rest.eigenvectors.shape == (len(point), len(eigenvalues))


@pytest.mark.parametrize(
    ("text", "points"),
    [
        ("x' = x*(1 - y)\ny' = y*(x - 0.6) - y*heav(1 - x)", [[1, 1]]),
        ("D^q x = x*(1 - x) - x*heav(x - 0.5)\nq = 0.8", [[0.5]]),
        ("x' = 1.5 - floor(x)", []),
    ],
)
def test_what_cannot_be_decided_is_a_doubt(text, points):
    found, rests = on_switches(text)
    assert not found.complete and "switch" in found.notes[0]
    assert [(list(each.point.round(9)), each.stability) for each in rests] == [(at, "undefined") for at in points]


def test_the_diagram_says_when_it_leaves_them_out():
    model = dynamics.parse("x' = x*(1 - x) - E*x*heav(x - 0.5)\nE = 0.2")
    assert dynamics.bifurcations(model, "E", 0, 0.45).complete
    diagram = dynamics.bifurcations(model, "E", 0, 0.52)
    assert not diagram.complete and "leaves those points out" in diagram.notes[0]


def test_a_saddle_on_a_switch_has_no_separatrices_and_hides_no_cycle():
    model = dynamics.parse(PREY + "y' = y*(x/(1 + x) - 0.4 - 0.2*y)")
    branches = dynamics.separatrices(model, dynamics.equilibria(model), {"x": (0, 4), "y": (0, 2)})
    assert len(branches) == 2 and not dynamics.cycles(model)
