"""Expressions that cancel near 0, against mpmath at 400 digits."""

import random
import runpy

import mpmath
import numpy as np
import pytest
from mpmath import cos, cosh, exp, log, sqrt

import dynamics
from dynamics.export.script import scipy_script
from dynamics.language.cancellation import accurate
from dynamics.language.evaluation import evaluate

A, K = 0.7, 2.5
FORMS = {
    "1 - exp(-a*y)": lambda x, y: 1 - exp(-A * y),
    "e^y - 1": lambda x, y: exp(y) - 1,
    "-1 + exp(y)": lambda x, y: exp(y) - 1,
    "1 - 1/exp(y)": lambda x, y: 1 - exp(-y),
    "x - x*exp(-a*y)": lambda x, y: x - x * exp(-A * y),
    "2*a*x/k - x*exp(-y)*a*2/k": lambda x, y: 2 * x * A / K * (1 - exp(-y)),
    "a*y + x - x*exp(-y)": lambda x, y: A * y + x - x * exp(-y),
    "1 - exp(-a*y)*exp(-x*y)": lambda x, y: 1 - exp(-A * y - x * y),
    "1 - exp(-y)^2": lambda x, y: 1 - exp(-2 * y),
    "1 - exp(-y)*(1 + y/k)^(-k)": lambda x, y: 1 - exp(-y) * (1 + y / K) ** -K,
    "x*(1 - (1 + a*y/k)^(-k))": lambda x, y: x * (1 - (1 + A * y / K) ** -K),
    "x - x/(1 + a*y/k)^k": lambda x, y: x * (1 - (1 + A * y / K) ** -K),
    "1 - (k/(k + y))^k": lambda x, y: 1 - (K / (K + y)) ** K,
    "1 - (1 + y)^-2": lambda x, y: 1 - (1 + y) ** -2,
    "1 - (1 - y)^3": lambda x, y: 1 - (1 - y) ** 3,
    "1 - (1 - a)^y": lambda x, y: 1 - (1 - mpmath.mpf(A)) ** y,
    "1 - a^y": lambda x, y: 1 - A**y,
    "1 - 2^(-y)": lambda x, y: 1 - 2**-y,
    "sqrt(1 + y) - 1": lambda x, y: sqrt(1 + y) - 1,
    "1 - 1/(1 + a*y)": lambda x, y: 1 - 1 / (1 + A * y),
    "x - x*k/(k + y)": lambda x, y: x - x * K / (K + y),
    "1 - exp(-log(1 + y))": lambda x, y: y / (1 + y),
    "1 - exp(-x*(1 - exp(-y)))": lambda x, y: 1 - exp(-x * (1 - exp(-y))),
    "ln(1 + a*y + x*y)": lambda x, y: log(1 + A * y + x * y),
    "log10(1 - y/k)": lambda x, y: log(1 - y / K, 10),
    "log((k + y)/k)": lambda x, y: log(1 + y / K),
    "log(1 - exp(-y))": lambda x, y: log(1 - exp(-y)),
    "expm1(y) + log1p(y)": lambda x, y: exp(y) - 1 + log(1 + y),
    "1 - cos(y)": lambda x, y: 1 - cos(y),
    "cosh(y) - 1": lambda x, y: cosh(y) - 1,
}
HOST = "H(t+1) = 3*H*exp(-P)\nP(t+1) = H*(1 - exp(-P))"


def model_of(form):
    return dynamics.parse(f"x(t+1) = x\ny(t+1) = {form}\npar a={A}, k={K}\ndomain real")


@pytest.mark.parametrize("form", FORMS)
def test_values_and_derivatives_keep_their_digits(form, tmp_path):
    model, choose, exact = model_of(form), random.Random(form), FORMS[form]
    program = model.program([model.system.rates[1], model.system.jacobian[2]])
    (tmp_path / "script.py").write_text(scipy_script(model, [], 1), encoding="utf-8")
    script = runpy.run_path(str(tmp_path / "script.py"))["rates"]
    with mpmath.workdps(400):
        for exponent in (0.3, -1, -5, -10, -17, -40, -100):
            x, y = choose.uniform(0.1, 3), choose.uniform(0.5, 1) * 10.0**exponent
            value, by_x = program.evaluate([x, y, 0])
            at, step = (mpmath.mpf(x), mpmath.mpf(y)), mpmath.mpf("1e-100")
            derivative = (exact(at[0] + step, at[1]) - exact(*at)) / step
            assert [value, script(0, np.array([x, y]))[1]] == pytest.approx([float(exact(*at))] * 2, rel=1e-12, abs=0)
            assert by_x == pytest.approx(float(derivative), rel=1e-12, abs=1e-250)


@pytest.mark.parametrize(
    ("form", "y", "value"),
    [
        ("1 - (1 - y)^3", 3, 9),
        ("1 - (1 - y)^(k - 0.5)", 4, -8),
        ("1 - (1 - y)^(k - 2.5)", 1, 0),
        ("1 - (a - 0.7)^y", 0, 0),
        ("1 - (a - 0.7)^y", 2, 1),
        ("1 - 1/(1 + exp(y))", 1000, 1),
        ("1 - exp(y)*exp(-y)", 50, 0),
        ("k/2.5 - 1 + exp(-y)", 100, 3.720075976020836e-44),
        ("log(1 - x + y)", 1e-20, -46.051701859880914),
    ],
)
def test_the_rewritten_form_holds_far_from_zero(form, y, value):
    model = model_of(form)
    assert model.program(model.system.rates).evaluate([1, y, 0])[1] == pytest.approx(value, rel=1e-13, abs=0)


def test_a_parasitoid_survives_a_crash():
    """The end is from mpmath at 60 digits."""
    end = dynamics.simulate(dynamics.parse(HOST), {"H": 1e-6, "P": 1e-3}, 5).end
    assert end == pytest.approx({"H": 0.0002427571212168736, "P": 5.878387871901335e-29}, rel=1e-9, abs=0)


@pytest.mark.parametrize("escape", ["exp(-P)", "(1 + P/2.5)^-2.5"])
def test_the_equilibrium_of_a_barely_growing_host_is_found(escape):
    """The escaping share is 1/R, and H = P/(1 − 1/R)."""
    model = dynamics.parse(f"H(t+1) = R*H*{escape}\nP(t+1) = H*(1 - {escape})\nR = 1.001")
    parasitoids = np.log(1.001) if "exp" in escape else 2.5 * (1.001**0.4 - 1)
    found = dynamics.equilibria(model)
    assert found.complete and len(found) == 2
    assert found[1].state == pytest.approx({"H": parasitoids / (1 - 1 / 1.001), "P": parasitoids})


def test_a_value_in_the_text_keeps_its_digits():
    assert dynamics.parse("x' = -p*x\np = 1 - exp(-1e-20)").values["p"] == pytest.approx(1e-20, abs=0)


@pytest.mark.parametrize("name", ["fear", "double-allee", "rosenzweig-macarthur", "hastings-powell"])
def test_a_model_without_such_a_form_is_computed_as_written(name):
    system = dynamics.load(name).system
    roots = [*system.rates, *system.jacobian]
    assert accurate(system.graph, roots, system.variables) == roots


def test_random_expressions_keep_their_values():
    choose = random.Random(3)
    shapes = ["exp(-{})", "(1 + {})", "(1 - {})", "log(1 + {})", "cos({})", "sqrt(1 + {})", "1/(1 + {})", "(-{})"]
    shapes += ["({} - {})", "({} + {})", "{}*{}", "{}/({})", "(1 + {})^({})", "k/(k + {})", "a^({})", "(x - x*{})"]

    def expression(depth):
        if depth == 0:
            return choose.choice(["x", "y", "a", "k", "2"])
        return choose.choice(shapes).format(expression(depth - 1), expression(choose.randrange(depth)))

    rewritten = 0
    for _ in range(600):
        form = f"{choose.choice(['1', 'x', 'y + 1'])} - {expression(3)}"
        system, point = model_of(form).system, {"x": choose.uniform(0.1, 2), "y": choose.uniform(-2, 2), "a": A, "k": K}
        roots = [system.rates[1], system.jacobian[3]]
        better = accurate(system.graph, roots, system.variables)
        rewritten += better != roots
        for written, value in zip(*(evaluate(system.graph, nodes, point) for nodes in (roots, better)), strict=True):
            assert np.isnan(written) or value == pytest.approx(written, rel=1e-9, abs=1e-9), form
    assert rewritten > 200
