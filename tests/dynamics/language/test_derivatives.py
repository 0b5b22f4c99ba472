import mpmath
import pytest

import dynamics
from dynamics.language.derivatives import differentiate
from dynamics.language.functions import FUNCTIONS

SPECIAL = {
    "abs": abs,
    "min": min,
    "max": max,
    "heav": lambda a: int(a >= 0),
    "mod": lambda a, b: a % b,
    "not": lambda a: int(not a),
    "and": lambda *tests: int(all(tests)),
    "or": lambda *tests: int(any(tests)),
    "if": lambda test, a, b: a if test else b,
}


def evaluate(rate, point, *by):
    model = dynamics.parse(f"x' = {rate}\ny' = 0\np = 2.5\ndomain real")
    roots = model.system.rates[:1]
    for name in by:
        roots = differentiate(model.system.graph, roots, name)
    return model.program(roots).evaluate(point)[0]


def assert_exact(rate, function, point):
    """The value and all derivatives up to the second, and one third."""
    for by in ("", "x", "y", "xx", "xy", "yy", "xxy"):
        with mpmath.workdps(40):
            expected = float(mpmath.diff(function, point, (by.count("x"), by.count("y"))))
        assert evaluate(rate, point, *by) == pytest.approx(expected, rel=1e-12, abs=1e-13), by


@pytest.mark.parametrize("name", FUNCTIONS)
@pytest.mark.parametrize("x", [0.3, 0.9, -0.8])
def test_every_function_against_mpmath(name, x):
    function = SPECIAL.get(name) or getattr(mpmath, name)
    if FUNCTIONS[name].most == 2:
        assert_exact(f"{name}(y - 0.1, x*y)", lambda x, y: function(y - 0.1, x * y), (x, 0.6))
    elif FUNCTIONS[name].most > 2:
        assert_exact(f"{name}(x*y, x^2, 0.7 - y)", lambda x, y: function(x * y, x**2, 0.7 - y), (x, 0.6))
    else:
        shift = 2 if name in ("log", "ln", "log10", "sqrt", "acosh") else 0
        assert_exact(f"{name}(x*y + {shift})", lambda x, y: function(x * y + shift), (x, 0.6))


@pytest.mark.parametrize(
    ("rate", "function"),
    [
        ("-x*y/(1+x) - y", lambda x, y: -x * y / (1 + x) - y),
        ("x^y", lambda x, y: x**y),
        ("2^(x*y)", lambda x, y: 2 ** (x * y)),
        ("(x-y)^3 + (x-y)^-2", lambda x, y: (x - y) ** 3 + (x - y) ** -2),
        ("x^p/(y^p + x^p)", lambda x, y: x**2.5 / (y**2.5 + x**2.5)),
        ("(x/y)^70", lambda x, y: (x / y) ** 70),
    ],
)
def test_arithmetic_and_powers_against_mpmath(rate, function):
    assert_exact(rate, function, (1.25, 1.5))


@pytest.mark.parametrize(
    ("rate", "by", "slope"),
    [("abs(x)", "x", 1), ("x^p", "x", 0), ("x^p", "p", 0), ("x^y", "y", 0), ("max(sqrt(x), 1)", "x", 0)],
)
def test_limits_at_zero_population(rate, by, slope):
    assert evaluate(rate, (0, 2), by) == slope


def test_the_jacobian_is_row_by_row():
    model = dynamics.parse("x' = 2*x + 3*y\ny' = 5*x*y")
    assert model.program(model.system.jacobian).evaluate((7, 11)).tolist() == [2, 3, 55, 35]
