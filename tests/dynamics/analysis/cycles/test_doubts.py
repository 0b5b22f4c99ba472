"""Where the search for cycles cannot be sure, it says so."""

import re

import numpy as np
import pytest

import dynamics


def predation(allee="x/(x + 0.5)", extra=""):
    return dynamics.parse(
        f"x' = x*(1 - x/K)*{allee} - x*y/(1 + x)\ny' = 0.5*x*y/(1 + x) - d*y\npar K=4, d=0.12\n{extra}"
    )


def test_a_cycle_with_a_period_of_1e11_is_not_denied():
    found = dynamics.cycles(predation())
    assert not found.complete and "too deep" in found.notes[0]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("allee", "extra"),
    [
        ("x/(x + 0.5)", ""),
        ("x/(x + 0.5)", "domain real"),
        ("x^3/(x^3 + 0.5)", ""),
        ("x", ""),
        ("x^0.02", ""),
        ("(x + 0.0005)/(x + 0.5)", "domain real"),
    ],
)
def test_a_repeller_in_a_trapping_region_has_a_cycle_or_a_doubt(allee, extra, seed):
    """Poincaré–Bendixson: these flows are bounded, and nothing on the axes attracts from inside."""
    random = np.random.default_rng(seed)
    model = predation(allee, extra).at(K=random.uniform(5, 60), d=10 ** random.uniform(-2, -0.6))
    assert [e.stability for e in dynamics.equilibria(model) if e.point.min() > 0] == ["unstable"]
    found = dynamics.cycles(model)
    assert len(found) == 1 or not found.complete


@pytest.mark.parametrize(
    ("model", "count"),
    [
        (predation().at(d=0.2), 1),
        (predation().at(d=0.38), 0),
        (predation("1").at(K=30, d=0.01), 1),
        (predation("(x - 0.2)").at(d=0.15), 0),
        (dynamics.parse("x' = x*(x/(x + 0.5) - y)\ny' = y*(x - 1)"), 0),
    ],
    ids=["long cycle", "stable point", "deep trough", "strong Allee effect", "Dulac"],
)
def test_deep_troughs_that_hide_nothing_leave_no_doubt(model, count):
    found = dynamics.cycles(model)
    assert found.complete and len(found) == count


def test_a_branch_that_gets_too_deep_to_follow_ends_in_no_connection():
    diagram = dynamics.bifurcations(predation(), "d", 0.12, 0.14)
    assert diagram.cycle_branches and not diagram.points and not diagram.complete


def test_a_period_doubling_in_three_variables_gets_a_note():
    diagram = dynamics.bifurcations(dynamics.load("hastings-powell"), "b1", 2.2, 2.32)
    (value,) = re.findall(r"changes stability near b1 = ([\d.]+)", " ".join(diagram.notes))
    assert float(value) == pytest.approx(2.290883, abs=1e-4) and not diagram.complete


def test_a_torus_bifurcation_gets_a_note():
    """The unit circle is a cycle, and (u, v) spirals away from it for p > 0.3."""
    model = dynamics.parse(
        "x' = x*(1 - x^2 - y^2) - y\ny' = y*(1 - x^2 - y^2) + x\n"
        "u' = (p*(x^2 + y^2) - 0.3 - u^2 - v^2)*u - 0.37*v\nv' = (p*(x^2 + y^2) - 0.3 - u^2 - v^2)*v + 0.37*u\n"
        "p = 0.1\ndomain real"
    )
    diagram = dynamics.bifurcations(model, "p", 0.1, 0.305)
    assert not diagram.complete and any("changes stability near p = 0.3," in note for note in diagram.notes)
