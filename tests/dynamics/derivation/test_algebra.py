"""The symbolic part, run in this process: its formulas are evaluated and compared with independent numbers."""

import numpy as np
import pytest

import dynamics
from dynamics.derivation.elimination import closed_forms
from dynamics.derivation.location import evaluate, matching_form
from dynamics.derivation.trees import Abbreviations, trees, without_gates
from dynamics.derivation.worker import tidy_jacobian
from dynamics.language.printer import expression_text
from tests.every_operation import OPERATIONS, POINT, TERMS, text_with


def differences(model, point):
    rates, steps = model.program(model.system.rates), 1e-6 * np.eye(len(point))
    return np.transpose([rates.evaluate([*(point + h), 0]) - rates.evaluate([*(point - h), 0]) for h in steps]) / 2e-6


def written(model, state):
    face = tuple(name for name, value in state.items() if value == 0 and model.system.populations)
    form = matching_form(model, state, closed_forms(model.system, face))
    return form and {relation.variable: expression_text(relation.expression) for relation in form}


def test_the_terms_reach_every_operation():
    systems = [dynamics.parse(text_with(term)).system for term in TERMS]
    assert {each.graph[node].op for each in systems for node in each.graph.reachable(each.rates)} >= OPERATIONS


@pytest.mark.parametrize("term", TERMS)
def test_both_jacobians_of_every_function_match_differences(term):
    model = dynamics.parse(text_with(term))
    system, short = model.system, Abbreviations("A")
    plain = trees(system.graph, without_gates(system.graph, system.jacobian), system.variables, short)
    tidy = tidy_jacobian(system)
    for point in (list(POINT.values()), list(POINT.values())[::-1]):
        values = model.values | dict(zip(POINT, point, strict=True))
        for name, part in short.parts:
            values[name.name] = evaluate([part], values)[0]
        for entries in (plain, tidy):
            assert evaluate(entries, values) == pytest.approx(differences(model, np.array(point)).ravel(), abs=1e-6)


@pytest.mark.parametrize("name", dynamics.catalogue())
def test_the_librarys_tidy_jacobians_are_the_exact_ones(name):
    model, random = dynamics.load(name), np.random.default_rng(1)
    entries = tidy_jacobian(model.system)
    for point in random.uniform(0.2, 2, (3, len(model.variables))):
        values = model.values | dict(zip(model.variables, point.tolist(), strict=True)) | {"t": 0.0}
        assert evaluate(entries, values) == pytest.approx(differences(model, point).ravel(), rel=1e-5, abs=1e-6)


def test_the_fear_jacobian_reads_as_in_a_paper():
    entries = [expression_text(entry) for entry in tidy_jacobian(dynamics.load("fear").system)]
    assert entries[0] == "r1/(1 + f*y) - 2*b*x - a1*m*y/(x + m)^2"
    assert entries[3] == "r2 - 2*a2*y/(x + k)"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x' = r*x*(1 - x/K)\npar r=1, K=20", {"x": "K"}),
        ("x(t+1) = x*exp(r*(1 - x/K))\npar r=1, K=20", {"x": "K"}),
        ("x' = r*x*ln(K/x)\npar r=1, K=20", {"x": "K"}),
        ("x' = a - x^n\npar a=2, n=1.5", {"x": "a^(1/n)"}),
        ("x(t+1) = R*x*exp(-a*x)\npar R=2, a=0.1", {"x": "ln(R)/a"}),
        ("x' = mu - x^2\nmu = 2\ndomain real", {"x": "sqrt(mu)"}),
        ("x' = a*x - b*x*y\ny' = c*x*y - d*y\npar a=1, b=2, c=3, d=4", {"x": "d/c", "y": "a/b"}),
        ("x' = cos(x) - x", None),
    ],
)
def test_textbook_closed_forms(text, expected):
    model = dynamics.parse(text)
    assert written(model, dynamics.equilibria(model)[-1].state) == expected


def test_each_root_of_a_quadratic_gets_its_own_sign_even_beside_the_fold():
    model = dynamics.parse("x' = x*(1 - x) - h\nh = 0.25").at(h=0.25 - 1e-15)
    low, high = (written(model, {"x": 0.5 + side * (0.25 - model.values["h"]) ** 0.5})["x"] for side in (-1, 1))
    assert (low, high) == ("(1 - sqrt(1 - 4*h))/2", "(1 + sqrt(1 - 4*h))/2")


def test_a_form_that_is_not_this_equilibrium_is_not_shown():
    model = dynamics.load("double-allee")
    assert written(model, {"x": 5.0, "y": 0.0}) == {"x": "k"}
    assert written(model, {"x": 2.95, "y": 0.0}) == {"x": "eta"}
    assert written(model, {"x": 5.0001, "y": 0.0}) is None


@pytest.mark.parametrize("name", [name for name, about in dynamics.catalogue().items() if about.group == "main"])
def test_the_main_models_have_a_form_for_every_regular_equilibrium(name):
    model = dynamics.load(name)
    regular = [point for point in dynamics.equilibria(model) if point.stability != "undefined"]
    assert regular and all(written(model, point.state) is not None for point in regular)
