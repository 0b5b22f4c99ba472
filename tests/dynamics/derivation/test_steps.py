"""Derivations against the papers' numbers, and against the eigenvalues over the library and random models."""

import pickle
import re
from xml.etree import ElementTree

import numpy as np
import pytest

import dynamics
from dynamics import Message, ModelError
from dynamics.analysis.equilibria.equilibrium import classify
from dynamics.derivation.layout import COLUMN

PATIENT = 120
CORE_TAGS = set("mrow mi mn mo mtext mspace mfrac msup msub msubsup msqrt mtable mtr mtd".split())
LEFT_SIDES = {"flow": "{}'", "map": "{}(t+1)", "caputo": "D^alpha {}"}


def derived(model, near=None, seconds=0):
    found = dynamics.equilibria(model)
    point = found[-1] if near is None else min(found, key=lambda each: np.abs(each.point - near).max())
    return dynamics.derive(model, point, seconds=seconds)


def plain(step):
    """The step's LaTeX without spacing and the sizing of brackets."""
    return re.sub(r"\\left|\\right|\\quad|\\,|\\operatorname|\s", "", ";".join(each.latex for each in step.formulas))


def marks(derivation):
    return [each.met for each in derivation.steps[-2].formulas if each.met is not None]


def linear_model(matrix, kind, order=0.7):
    rows = [" + ".join(f"({float(entry)!r})*x{j}" for j, entry in enumerate(row)) for row in matrix]
    lines = [f"{LEFT_SIDES[kind].format(f'x{i}')} = {row}" for i, row in enumerate(rows)]
    model = dynamics.parse("\n".join([*lines, "domain real", f"alpha = {order}"]))
    return model, classify(model, np.zeros(len(matrix)))


def check_markup(derivation):
    for step in derivation.steps:
        assert isinstance(step.title, Message) and (step.text == "" or isinstance(step.text, Message))
        for formula in step.formulas:
            root = ElementTree.fromstring(f"<mrow>{formula.mathml}</mrow>")
            assert {element.tag for element in root.iter()} <= CORE_TAGS
            assert formula.width <= COLUMN + 2, formula.latex


@pytest.mark.parametrize("name", dynamics.catalogue())
def test_the_test_agrees_with_the_eigenvalues_in_every_scenario(name):
    base = dynamics.load(name)
    if not base.system.autonomous:
        with pytest.raises(ModelError):
            dynamics.equilibria(base)
        return
    for scenario in base.about.scenarios:
        model = base.at(**scenario.values)
        for point in dynamics.equilibria(model):
            derivation = dynamics.derive(model, point, seconds=0)
            assert derivation.stability == point.stability
            check_markup(derivation)


@pytest.mark.parametrize("name", [name for name, about in dynamics.catalogue().items() if about.group == "main"])
def test_the_test_agrees_with_the_eigenvalues_at_random_parameter_values(name):
    base, random = dynamics.load(name), np.random.default_rng(4)
    for _ in range(8):
        model = base.at(**{key: value * random.uniform(0.6, 1.05) for key, value in base.values.items()})
        found = dynamics.equilibria(model)
        assert [dynamics.derive(model, each, seconds=0).stability for each in found] == [e.stability for e in found]


@pytest.mark.parametrize("kind", LEFT_SIDES)
@pytest.mark.parametrize("size", range(1, 7))
def test_the_test_agrees_with_the_eigenvalues_of_random_matrices(kind, size):
    random, seen = np.random.default_rng(size), set()
    for shift in np.linspace(-2.5, 2.5, 13):
        matrix = (random.normal(size=(size, size)) / (2 * size**0.5) + (shift + 0.01) * np.eye(size)).round(3)
        values = np.linalg.eigvals(matrix)
        inside = {"flow": values.real < 0, "map": abs(values) < 1, "caputo": abs(np.angle(values)) > 0.35 * np.pi}[kind]
        derivation = dynamics.derive(*linear_model(matrix, kind), seconds=0)
        assert derivation.stability == ("stable" if inside.all() else "saddle" if inside.any() else "unstable")
        assert all(marks(derivation)) == inside.all()
        check_markup(derivation)
        seen.add(derivation.stability)
    assert {"stable", "unstable"} <= seen


@pytest.mark.parametrize(
    ("kind", "matrix", "stability"),
    [
        ("flow", np.diag([-1, -2, 3]), "saddle"),  # The first Hurwitz determinant is 0.
        ("flow", np.diag([-1, 1, -2, 2]), "saddle"),
        ("flow", np.diag([-1e150, -1e140, -1e130, -1e120]), "stable"),
        ("flow", np.diag([-1e-150, -1e-140, -1e-130]), "stable"),
        ("flow", [[0.1, -1.3, 0], [0.7, -0.1, 0], [1, 1, -1]], "non-hyperbolic"),
        ("map", np.diag([2, 0.5]), "saddle"),  # The determinant is 1.
        ("map", np.diag([2, 0, 0.5]), "saddle"),
        ("map", np.zeros((3, 3)), "stable"),
        ("map", [[0.6, -0.8], [0.8, 0.6]], "non-hyperbolic"),
        ("map", [[-1]], "non-hyperbolic"),
        ("caputo", [[0, -1], [1, 0]], "stable"),
        ("caputo", np.diag([0, -1]), "non-hyperbolic"),
    ],
)
def test_cases_where_a_test_degenerates(kind, matrix, stability):
    model, point = linear_model(matrix, kind)
    derivation = dynamics.derive(model, point, seconds=0)
    assert derivation.stability == point.stability == stability
    assert all(marks(derivation)) == (stability == "stable")


def test_the_double_allee_paper():
    derivation = derived(dynamics.load("double-allee"), near=(4, 0.93), seconds=PATIENT)
    place, jacobian, _, _, eigenvalues, _, conclusion = derivation.steps
    assert derivation.complete and not derivation.notes
    assert r"x^{*}=\frac{\mu}{\varepsilon-\mu}" in plain(place) and "y^{*}=0.93333" in plain(place)
    assert r"J_{22}=\frac{\varepsilonx}{1+x}-\mu" in plain(jacobian)
    assert r"-0.0065185\pm0.04271" in plain(eigenvalues)
    assert marks(derivation) == [True, True] and "stable focus" in conclusion.text
    assert pickle.loads(pickle.dumps(derivation)) == derivation
    check_markup(derivation)


def test_matignon_gives_the_papers_critical_order():
    model = dynamics.load("fractional-allee")
    below, above = (derived(model.at(alpha=order)) for order in (0.92, 0.95))
    assert (marks(below), marks(above)) == ([True], [False])
    assert re.search(r"below 0\.9449(87|9)\b", below.steps[-1].text)


def test_the_two_equilibria_beside_the_fold_differ_in_the_determinant():
    model = dynamics.load("fear").at(f=0.7841)
    saddle, node = derived(model, near=(0.374142, 3.186041)), derived(model, near=(0.377599, 3.191919))
    assert (marks(saddle), marks(node)) == ([True, False], [True, True])
    assert "saddle" in saddle.steps[-1].text and "stable node" in node.steps[-1].text


@pytest.mark.parametrize("fear", [0.1, 0.7841, 0.784109, 0.78410942])
def test_the_printed_numbers_give_the_printed_determinant(fear):
    step = derived(dynamics.load("fear").at(f=fear), near=(0.5, 3.4)).steps[3]
    text = re.sub(r"\\times\{10\}\^\{(-?\d+)\}|\\\\&", lambda found: f"e{found[1]}" if found[1] else "", plain(step))
    a, d, b, c, result = map(
        float, re.search(r"=\((.*?)\)\((.*?)\)-\((.*?)\)\((.*?)\)=([-\d.e]+)", text[text.rindex("{det}") :]).groups()
    )
    assert a * d - b * c == pytest.approx(result, rel=2e-3)


def test_a_modulus_just_below_one_is_not_printed_as_one():
    derivation = dynamics.derive(*linear_model([[0.99999999]], "map"), seconds=0)
    assert "0.99999999<1" in plain(derivation.steps[-2])


@pytest.mark.parametrize(
    ("text", "stability", "words"),
    [
        ("x' = x - x*y\ny' = 0.3*x*y - 0.7*y", "non-hyperbolic", "cannot tell whether it is stable"),
        ("x' = (x - 1)^2", "non-hyperbolic", "double"),
        ("x' = x^2\ny' = y", "non-hyperbolic", "is not stable"),
        ("x' = y - x\ny' = (x - y)*(1 + x)", "non-hyperbolic", "infinitely many"),
        ("x' = -sqrt(x)", "undefined", "cannot be linearised"),
    ],
)
def test_what_cannot_be_concluded_is_said(text, stability, words):
    derivation = derived(dynamics.parse(text))
    assert derivation.stability == stability and words in derivation.steps[-1].text


def test_any_name_is_only_a_name_and_our_letters_avoid_it():
    text = "S' = lambda - beta*S*I/N - E*S\nI' = beta*S*I/N - gamma*I\npar lambda=2, beta=3, N=4, E=0.1, gamma=1, J=1"
    derivation = derived(dynamics.parse(text), near=(4 / 3, 1.9), seconds=PATIENT)
    assert r"S^{*}=\frac{N\gamma}{\beta}" in plain(derivation.steps[0])
    assert plain(derivation.steps[1]).startswith("M=") and r"\lambda" not in plain(derivation.steps[3])


def test_shared_parts_do_not_blow_up_the_jacobian():
    helpers = "\n".join(f"w{level + 1} = sin(w{level})*cos(w{level}) + w{level}/9" for level in range(6))
    model = dynamics.parse(f"x' = -w6\nw0 = x\n{helpers}\ndomain real")
    derivation = dynamics.derive(model, classify(model, [0]), seconds=0)
    assert 0 < len(plain(derivation.steps[1])) < 5_000
    check_markup(derivation)


def test_bad_arguments_are_named():
    model = dynamics.load("fear")
    point = dynamics.equilibria(model)[0]
    for seconds in (-1, float("nan"), "soon"):
        with pytest.raises(ModelError):
            dynamics.derive(model, point, seconds=seconds)
    with pytest.raises(ModelError, match="another model"):
        dynamics.derive(dynamics.load("two-prey-harvest"), point)
    with pytest.raises(ModelError, match="other parameter values"):
        dynamics.derive(model.at(r1=3), point)
