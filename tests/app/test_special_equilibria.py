"""Equilibria on the level of a conserved total, or on a switch, pass through everything that shows them."""

import pytest

import dynamics
from dynamics.building.steps import step_slider
from dynamics.export.latex import latex_document
from dynamics.export.tables import equilibria_frame

MODELS = {
    "SIS": "S' = I - 2*S*I; I' = 2*S*I - I; init S=0.9, I=0.1",
    "SIRS": "S' = R/2 - 2*S*I; I' = 2*S*I - I; R' = I - R/2; init S=0.9, I=0.1, R=0",
    "SIS map": "S(t+1) = S*exp(-I) + I/2; I(t+1) = S*(1 - exp(-I)) + I/2; init S=1.9, I=0.1",
    "SIS with memory": "D^q S = I - 2*S*I; D^q I = 2*S*I - I; q = 0.8; init S=0.9, I=0.1",
    "threshold harvest": "x' = x*(1 - x) - 0.8*x*heav(x - 0.5)",
    "with a predator": "x' = x*(1 - x/4) - x*y/(1 + x) - x*heav(x - 1); y' = y*(x/(1 + x) - 0.4 - 0.2*y)",
}


@pytest.mark.parametrize("name", MODELS)
def test_the_derivation_agrees_and_the_exports_hold_every_point(name):
    model = dynamics.parse(MODELS[name])
    found = dynamics.equilibria(model)
    for equilibrium in found:
        derivation = dynamics.derive(model, equilibrium, seconds=0)
        assert derivation.stability == equilibrium.stability
        assert not any("disagree" in note for note in derivation.notes)
        assert "Conclusion" in latex_document(model, found, derivation)
    table = equilibria_frame(model, found)
    assert list(table["note"]) == [each.note for each in found] and list(table["stability"]).count("stable") == 1


@pytest.mark.parametrize("name", ["SIS", "threshold harvest"])
def test_the_euler_map_gets_a_step(name):
    step, (low, high) = step_slider(dynamics.parse(MODELS[name]))
    assert 0 < low < step < high
