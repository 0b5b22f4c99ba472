"""Transitions that were computed elsewhere: in high-precision arithmetic, and by AUTO-07p 0.9.2."""

import json
from pathlib import Path

import pytest

import dynamics

REFERENCE = json.loads(Path(__file__).with_name("reference_transitions.json").read_text(encoding="utf-8"))

# Run through benchmarks/auto.py from every equilibrium at both ends, with steps of at most 0.02.
AUTO = {
    "Hastings–Powell": (
        "x' = x*(1 - x) - 5*x*y/(1 + p*x); y' = 5*x*y/(1 + p*x) - 0.1*y*z/(1 + 2*y) - 0.4*y;"
        " z' = 0.1*y*z/(1 + 2*y) - 0.01*z",
        (0.5, 6),
        [("hopf", 1.215410713, 0.089), ("hopf", 2.113786521, 0.760)],
    ),
    "Bazykin": (
        "x' = x - x*y/(1 + 0.3*x) - 0.01*x^2; y' = -y + x*y/(1 + 0.3*x) - p*y^2",
        (0.01, 0.6),
        [("hopf", 0.228509452, 2.358), ("fold", 0.263743113, 45.374), ("fold", 0.436543886, 6.769)],
    ),
    "group defence": (
        "x' = x*(1 - x/p) - x*y/(1 + x^2); y' = y*(x/(1 + x^2) - 0.3 - 0.02*y)",
        (0.1, 10),
        [("transcritical", 0.333333333, 0.333), ("hopf", 2.100108987, 0.360), ("transcritical", 3.0, 3.0)],
    ),
    "host and parasitoid": (
        "x(t+1) = x*exp(p*(1 - x/10) - 0.2*y); y(t+1) = x*(1 - exp(-0.2*y))",
        (0.2, 4),
        [("flip", 2.000000002, 10.0), ("flip", 3.389703039, 7.459)],
    ),
}


@pytest.mark.parametrize("case", REFERENCE, ids=lambda case: case["name"])
def test_high_precision_values(case):
    model = dynamics.parse(case["text"]) if "text" in case else dynamics.load(case["model"]).at(**case["set"])
    points = dynamics.bifurcations(model, case["vary"], case["from"], case["to"]).points
    assert [point.kind for point in points] == [point["kind"] for point in case["points"]]
    for point, expected in zip(points, case["points"], strict=True):
        assert point.value == pytest.approx(expected["value"], abs=1e-5 if point.kind == "heteroclinic" else 1e-9)


@pytest.mark.parametrize("name", AUTO)
def test_agrees_with_auto(name):
    equations, (low, high), expected = AUTO[name]
    model = dynamics.parse(equations.replace("; ", "\n") + "\npar p=1")
    diagram = dynamics.bifurcations(model, "p", low, high, cycles=False)
    assert diagram.complete
    assert [(point.kind, point.value, point.state["x"]) for point in diagram.points] == [
        (kind, pytest.approx(value, abs=5e-9), pytest.approx(x, abs=1e-3)) for kind, value, x in expected
    ]
