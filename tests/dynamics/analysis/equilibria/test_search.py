"""Equilibria against published values, polynomial roots, linear algebra and closed forms."""

import json
import math
import pickle
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from numpy.polynomial import Polynomial
from scipy.optimize import brentq

import dynamics
from dynamics.analysis.equilibria import classify, equilibria
from dynamics.analysis.equilibria.faces import faces

PUBLISHED = json.loads(Path(__file__).with_name("published_equilibria.json").read_text(encoding="utf-8"))
X = Polynomial([0, 1])


def parse(text):
    return dynamics.parse(text.replace(";", "\n"))


def assert_points(found, expected, rtol=1e-12):
    """With no absolute tolerance, so a zero must be exact."""
    assert found.complete, found.notes
    assert len(found) == len(expected)
    for point in expected:
        assert any(np.allclose(each.point, point, rtol=rtol, atol=0) for each in found), point


@pytest.mark.parametrize("case", PUBLISHED, ids=lambda case: case["name"])
def test_published_values(case):
    model = dynamics.parse(case["text"]) if "text" in case else dynamics.load(case["model"]).at(**case["set"])
    found = equilibria(model)
    assert found.complete
    for got, want in zip([e for e in found if e.stability != "undefined"], case["equilibria"], strict=True):
        assert got.state == pytest.approx(want["state"], rel=1e-9, abs=0)
        assert got.stability == want["stability"]
        assert got.eigenvalues == pytest.approx([complex(*pair) for pair in want["eigenvalues"]], rel=1e-8)
        assert got.jacobian @ got.eigenvectors == pytest.approx(got.eigenvectors * got.eigenvalues)


def positive_roots(polynomial):
    return [root.real for root in polynomial.roots() if root.imag == 0 and root.real > 0]


def double_allee(eta, theta, k, epsilon, mu):
    x = mu / (epsilon - mu)
    inside = [(x, (x - eta) / (x + theta) * (1 - x / k) * (1 + x) / epsilon)] if x > 0 else []
    return [(0, 0), (eta, 0), (k, 0), *inside]


def fear(f, r1, r2, b, a1, a2, m, k):
    y = r2 * (X + k) / a2
    cubic = r1 * (X + m) - (b * X * (X + m) + a1 * y) * (1 + f * y)
    return [(0, 0), (r1 / b, 0), (0, y(0)), *((x, y(x)) for x in positive_roots(cubic))]


def leslie_gower(h, r1, r2, a1, a2, b1, m, u):
    ratio = r2 * (1 - m) / a2
    prey = positive_roots(r1 - b1 * X - a1 * (1 - m) * ratio * (u + X))
    return [(0, 0), (r1 / b1, 0), *((x, ratio * x) for x in prey)]


def fractional_allee(alpha, a, b, c, d, m, n):
    return [(0, 0), ((d + b * m / (a + b * n)) / c, a / b)]


def two_prey(h, p, k, beta, delta, mu):
    other = h * X - p * X * (1 - X / k)
    points = [(0, 0, 0), *((x, other(x), 0) for x in positive_roots((p * other * (1 - other / k) + X) // X))]
    c = mu / (delta * beta)  # x1·x2/(x1 + x2), so that x2 = c·x1/(x1 − c).
    quartic = (p - p * X / k - h - 1) * (X - c) ** 2 + (1 - p) * c * (X - c) + p * c * c * X / k
    for x1 in positive_roots(quartic):
        x2 = c * x1 / (x1 - c)
        points.append((x1, x2, (p * x2 * (1 - x2 / k) + x1) / (beta * c)))
    return points


@pytest.mark.parametrize(
    ("name", "exact"),
    [
        ("double-allee", double_allee),
        ("fear", fear),
        ("discrete-leslie-gower", leslie_gower),
        ("fractional-allee", fractional_allee),
        ("two-prey-harvest", two_prey),
    ],
)
def test_polynomial_roots_at_random_parameters(name, exact):
    base, rng = dynamics.load(name), np.random.default_rng(1)
    for _ in range(200):
        values = {key: value * 10 ** rng.uniform(-1, 1) for key, value in base.values.items()}
        bounded = {"discrete-leslie-gower": "m", "fractional-allee": "alpha"}.get(name)
        values |= {bounded: rng.uniform(0.1, 0.95)} if bounded else {}
        expected = [point for point in exact(**values) if min(point) >= 0]
        assert_points(equilibria(base.at(**values)), expected, rtol=1e-6)


@pytest.mark.parametrize("size", [4, 5, 6])
def test_lotka_volterra_communities(size):
    species, rng = range(size), np.random.default_rng(size)
    lines = [f"x{i}' = x{i}*(r{i} - " + " - ".join(f"a{i}{j}*x{j}" for j in species) + ")" for i in species]
    base = parse(";".join(lines + [f"r{i} = 1" for i in species] + [f"a{i}{j} = 1" for i in species for j in species]))
    for _ in range(5):
        r, a = rng.uniform(0.5, 1.5, size), rng.normal(0.2, 0.4, (size, size)) + np.eye(size)
        expected = []
        for present in map(np.array, product([False, True], repeat=size)):
            point = np.zeros(size)
            point[present] = np.linalg.solve(a[np.ix_(present, present)], r[present])
            expected += [point] if point.min() >= 0 else []
        values = {f"r{i}": r[i] for i in species} | {f"a{i}{j}": a[i, j] for i in species for j in species}
        assert_points(equilibria(base.at(**values)), expected, rtol=1e-9)


WING = math.sqrt(72)
CLOSED_FORMS = {
    "x' = x*(1-x/1e12)": [0, 1e12],
    "x' = x*(1-x/1e-40)": [0, 1e-40],
    "x' = log(x) + 100": [math.exp(-100)],
    "x' = x*(1e-12 - x)": [0, 1e-12],
    "x' = x*log(10/x)": [0, 10],
    "x' = x^n - 2*x; n = 1.5": [0, 4],
    "x' = exp(-x)": [],
    "x' = log(1+y) + min(y, 1) - x^2; y' = -x*y - log(1+y)": [(0, 0)],
    "x' = 2*x^n/(1+x^n) - x; n = 60": [0, 1, 2],
    "x' = 1/(x-1)": [],
    "x' = 1/(x-1) - 1/(x-1)^2": [2],
    "x' = 0.5 - sign(x-1)": [(1,)],
    "x(t+1) = x + floor(x) - 2.5": [],
    "x' = min(x, 2) - x/2": [0, 4],
    "x' = abs(x-2) - 1": [1, 3],
    "x' = cosh(x) - 2; domain real": [-math.acosh(2), math.acosh(2)],
    "x' = atan(x) - 1": [math.tan(1)],
    "x' = asin(x) - 0.5": [math.sin(0.5)],
    "x' = cos(x) - 1 + x - 2*pi": [2 * math.pi],
    "x' = 0.5*x*(1-x/10) - x^2/(1+x^2)": [0, 2, 4 - math.sqrt(11), 4 + math.sqrt(11)],
    "x(t+1) = x*exp(1.5*(1-x/7))": [0, 7],
    "H(t+1) = 2*H*exp(-P); P(t+1) = H*(1-exp(-P))": [(0, 0), (2 * math.log(2), math.log(2))],
    "S' = 0.3*(10-S) - S*X/(2+S); X' = 0.5*S*X/(2+S) - 0.3*X": [(3, 3.5), (10, 0)],
    "x' = 1 - 4*x + x^2*y; y' = 3*x - x^2*y": [(1, 3)],
    "x' = x*(1-x) - x*y/(x+y); y' = x*y/(x+y) - 0.4*y": [(0, 0), (0.4, 0.6), (1, 0)],
    "x' = x - 1 + y; y' = y - 1 - x; domain real": [(0, 1)],
    "x' = 10*(y-x); y' = x*(28-z) - y; z' = x*y - 8/3*z; domain real": [
        (0, 0, 0),
        (WING, WING, 27),
        (-WING, -WING, 27),
    ],
}


@pytest.mark.parametrize("text", CLOSED_FORMS)
def test_closed_forms(text):
    assert_points(equilibria(parse(text)), CLOSED_FORMS[text])


def test_roots_that_nearly_touch_are_two():
    found = equilibria(parse("x' = x*(1-x) - h; h = 1").at(h=0.25 - 2.0**-46))
    assert_points(found, [0.5 - 2.0**-23, 0.5 + 2.0**-23], rtol=1e-9)
    assert [each.stability for each in found] == ["unstable", "stable"]


def test_a_root_beside_a_face_is_neither_lost_nor_doubled():
    model = parse("x' = x*(1-x) - x*y; y' = y*(x-d); d = 1").at(d=1 - 2.0**-40)
    assert_points(equilibria(model), [(0, 0), (1, 0), (1 - 2.0**-40, 2.0**-40)], rtol=1e-3)


@pytest.mark.parametrize(
    ("model", "count", "point"),
    [
        (parse("x' = x*(1-x) - 0.25"), 1, [0.5]),
        (parse("x' = x^2"), 1, [0]),
        (parse("x' = 1 - 3*x + 3*x^2 - x^3"), 1, [1]),
        (parse("x' = x - sin(x); domain real"), 1, [0]),
        (parse("x' = y - x^2; y' = y - 2*x + 1"), 1, [1, 1]),
        (parse("x' = x*(a - b - c - x); a = 0.3; b = 0.1; c = 0.2"), 1, [0]),
        (parse("x(t+1) = x^2 + 0.25"), 1, [0.5]),
        (dynamics.load("double-allee").at(eta=0), 3, [0, 0]),
        (dynamics.load("double-allee").at(eta=4), 3, [4, 0]),
        (dynamics.load("double-allee").at(eta=5), 2, [5, 0]),
    ],
)
def test_a_multiple_root_is_one_and_named(model, count, point):
    found = equilibria(model)
    assert found.complete and len(found) == count
    (double,) = [each for each in found if each.feature == "double-root"]
    assert double.point == pytest.approx(point, rel=1e-9, abs=0)
    assert (double.stability, double.type) == ("non-hyperbolic", "degenerate")
    assert double.note


@pytest.mark.parametrize(
    "model",
    [
        dynamics.load("discrete-leslie-gower"),
        dynamics.load("discrete-leslie-gower").at(u=0),
        dynamics.load("two-prey-harvest"),
        parse("x' = sqrt(x) - x"),
        parse("x' = x*(1-x) - sqrt(x)*y; y' = sqrt(x)*y - y/2"),
        parse("x' = -abs(x); domain real"),
        parse("x' = -sign(x); domain real"),
        parse("x' = (1 - exp(-x))^2/x - x/2"),
    ],
)
def test_a_singular_origin_is_undefined(model):
    found = equilibria(model)
    (singular,) = [each for each in found if each.stability == "undefined"]
    assert found.complete and not singular.point.any()
    assert singular.feature == singular.type == "singular"
    assert singular.eigenvalues.size == 0 and singular.note


def test_zero_over_zero_with_another_limit_is_no_equilibrium():
    assert all(each.point[0] > 0 for each in equilibria(parse("x' = (1 - exp(-x))/x - 0.5")))


@pytest.mark.parametrize(
    ("text", "condition"),
    [
        ("x' = 0; y' = -y", lambda x, y: y),
        ("x' = r*x*(1-x); y' = 1 - y; r = 0", lambda x, y: y - 1),
        ("x' = (a-b)*x; y' = 1 - y; a = 2; b = 2", lambda x, y: y - 1),
        ("S' = -0.3*S*I; I' = 0.3*S*I - 0.1*I; R' = 0.1*I", lambda s, i, r: i),
        ("x' = y - 2*x; y' = (2*x - y)*(1 + x)", lambda x, y: y - 2 * x),
        ("x' = x*(1e-9-x-y); y' = y*(1e-9-x-y)", lambda x, y: 1e9 * (x + y) - 1),
        ("x' = max(0, x-1)", lambda x: np.maximum(0, x - 1)),
        ("x(t+1) = (x+y)/2; y(t+1) = y + (x-y)/(2+x)", lambda x, y: x - y),
    ],
)
def test_a_continuum_is_named_and_sampled(text, condition):
    found = equilibria(parse(text))
    (samples,) = found.continua
    assert samples.shape[1] > 20 and np.ptp(samples) > 0
    assert condition(*samples) == pytest.approx(0, abs=1e-12)
    examples = [each for each in found if each.feature == "continuum"]
    assert found.notes and examples and len(found) <= 4
    assert all(each.stability == "non-hyperbolic" for each in examples)


@pytest.mark.parametrize(
    ("text", "eigenvalues"),
    [
        ("x' = 2*x*(1 - (x/5)^theta); theta = 0.5", [2]),
        ("x' = -y + x*(1-r); y' = x + y*(1-r); r = sqrt(x^2 + y^2); domain real", [1 - 1j, 1 + 1j]),
    ],
)
def test_a_derivative_that_is_written_zero_times_infinity(text, eigenvalues):
    assert equilibria(parse(text))[0].eigenvalues == pytest.approx(eigenvalues)


@pytest.mark.parametrize("rate", ["sqrt(abs(x-y))", "sqrt(x-y)", "(y-x)^0.3"])
def test_a_root_with_an_infinite_slope(rate):
    found = equilibria(parse(f"x' = {rate}; y' = 3 - x - y^2"))
    assert_points(found, [(math.sqrt(13) - 1) / 2], rtol=1e-8)
    assert found[0].stability == "undefined"


def test_infinitely_many_double_roots_are_no_continuum():
    found = equilibria(parse("x' = 1 - cos(x)"))
    assert not found.complete and not found.continua
    assert [each.state["x"] for each in found[:16]] == pytest.approx(2 * np.pi * np.arange(16))


def test_an_isolated_equilibrium_beside_a_continuum():
    found = equilibria(parse("x' = (x^2 + y^2 - 1)*(x-3); y' = (x^2 + y^2 - 1)*(y-2)"))
    assert [each.point.tolist() for each in found if each.feature == "simple"] == [pytest.approx([3, 2])]


def test_infinitely_many_roots():
    found = equilibria(parse("x' = y; y' = -sin(x) - y/10; domain real"))
    assert not found.complete and found.notes
    assert [each.state["x"] for each in found] == pytest.approx(np.pi * np.arange(-12, 13))


@pytest.mark.parametrize("text", ["x' = x/(1+x) - 1", "x' = tanh(x) - 1"])
def test_an_asymptote_is_no_equilibrium(text):
    found = equilibria(parse(text), effort=0.1)
    assert not found and not found.continua


def test_too_little_effort_is_reported():
    text = "x' = (x+1)^2 - x^2 - 2*x - 1 + 1e-9*(1-x)"
    found = equilibria(parse(text), effort=0.001)
    assert not found.complete and found.notes


@pytest.mark.parametrize(
    "name", ["double-allee", "fear", "discrete-leslie-gower", "fractional-allee", "two-prey-harvest"]
)
def test_every_slider_end_gives_true_equilibria(name):
    base = dynamics.load(name)
    for parameter in base.parameters.values():
        for value in parameter.range:
            model = base.at(**{parameter.name: value})
            found = equilibria(model, effort=0.1)
            assert found.complete or found.continua, model
            for each in found:
                if each.stability != "undefined":
                    assert model.program(model.system.residuals).evaluate(each.point) == pytest.approx(0, abs=1e-10)


@pytest.mark.parametrize(
    ("text", "stability", "shape"),
    [
        ("x' = -1e-9*x; y' = -1e-9*y", "stable", "node"),
        ("x' = -1e-9*x + y; y' = -1e9*y", "stable", "node"),
        ("x' = y; y' = -x - 1e9*y", "stable", "node"),
        ("x' = y; y' = -x - 2*y", "stable", "node"),
        ("x' = 1e-9*x + y; y' = -x", "unstable", "focus"),
        ("x' = 0.3*x + y; y' = -x - 0.3*y", "non-hyperbolic", "centre"),
        ("x' = y; y' = -x - y; z' = z", "saddle", "saddle-focus"),
        ("x' = y; y' = -x; z' = -z", "non-hyperbolic", "degenerate"),
        ("x' = 0.3*x - 0.1*y; y' = 0.9*x - 0.3*y + x^2", "non-hyperbolic", "degenerate"),
        ("x(t+1) = -0.5*x", "stable", "sink"),
        ("x(t+1) = x + 1e-9*x", "unstable", "source"),
        ("x(t+1) = -x", "non-hyperbolic", "degenerate"),
        ("x(t+1) = 2*x; y(t+1) = y/2", "saddle", "saddle"),
        ("D^a x = x - y; D^a y = x + y; a = 0.4", "stable", "focus"),
        ("D^a x = x - y; D^a y = x + y; a = 0.5", "non-hyperbolic", "centre"),
    ],
)
def test_stability_at_the_origin(text, stability, shape):
    model = parse(text + "; domain real")
    origin = classify(model, dict.fromkeys(model.variables, 0))
    assert (origin.stability, origin.type) == (stability, shape)


def test_a_centre_stays_non_hyperbolic_at_any_scale():
    base = parse("x' = a*x - b*x*y; y' = c*x*y - d*y; a = 1; b = 1; c = 1; d = 1")
    for a, b, c, d in 10 ** np.random.default_rng(2).uniform(-9, 9, (200, 4)):
        found = equilibria(base.at(a=a, b=b, c=c, d=d))
        assert_points(found, [(0, 0), (d / c, a / b)])
        assert [each.type for each in found] == ["saddle", "centre"]


def test_faces_are_per_capita():
    model = parse("x' = x*(2-x) - x*y; y' = 3*x*y - y")
    prey_only = next(face for face in faces(model.system) if face.zero == ("y",))
    assert prey_only.free == ("x",) and not prey_only.conditions
    assert model.program(prey_only.equations).evaluate([0.5, 0]) == pytest.approx([1.5])


def test_results_can_be_pickled():
    found = equilibria(parse("x' = 0; y' = -y"))
    copy = pickle.loads(pickle.dumps(found))
    assert copy.notes == found.notes and copy[-1].state == found[-1].state


def test_bad_input():
    with pytest.raises(dynamics.ModelError, match="time t"):
        equilibria(parse("x' = sin(t) - x"))
    with pytest.raises(dynamics.ModelError, match="effort"):
        equilibria(parse("x' = -x"), effort=0)
    with pytest.raises(dynamics.ModelError, match="one value for each"):
        classify(parse("x' = -x"), [1, 2])


@pytest.mark.parametrize(
    ("text", "at", "eigenvalues"),
    [
        ("x' = x - x*abs(x); domain real", [0], [1]),
        ("x' = 1 - x - max(0, x - 1)^2", [1], [-1]),
        ("x' = y; y' = -2*x - 3*y - y*abs(y); domain real", [0, 0], [-2, -1]),
        ("x' = -x - 1e-6*abs(x); domain real", [0], []),
        ("x' = 1 - x - abs(x - y)/2; y' = 1 - y", [1, 1], []),
    ],
)
def test_a_corner_hides_the_eigenvalues_only_if_the_slope_jumps(text, at, eigenvalues):
    (found,) = [each for each in dynamics.equilibria(dynamics.parse(text)) if np.allclose(each.point, at)]
    assert found.eigenvalues.tolist() == pytest.approx(eigenvalues)


def test_rates_that_underflow_are_no_continuum():
    found = dynamics.equilibria(dynamics.parse("x' = x*(1 - x)*exp(-1000*x)"))
    assert not found.continua and not found.complete


def test_a_huge_exponential_makes_no_equilibrium():
    """The stirred tank reactor. At rest y = 14x/3, which leaves one equation in x."""
    found = dynamics.equilibria(dynamics.parse("w = 0.1*(1 - x)*exp(y); x' = w - x; y' = 14*w - 3*y"))
    brackets = ((0, 0.3), (0.3, 0.6), (0.6, 1))
    exact = [brentq(lambda x: 0.1 * (1 - x) * np.exp(14 * x / 3) - x, *bracket) for bracket in brackets]
    assert [each.state["x"] for each in found] == pytest.approx(exact) and not found.continua
