"""XPPAUT runs what we write, and finds our orbit."""

import random
from dataclasses import replace

import pytest

import dynamics
from dynamics.files import ode_file, read_model
from dynamics.language.functions import FUNCTIONS
from dynamics.model import About, Scenario

WITHOUT_MEMORY = [name for name in dynamics.catalogue() if not dynamics.load(name).kind.memory]


def assert_same_orbit(xppaut, model, until=3):
    text = ode_file(model, Scenario(until=until))
    ours = dynamics.simulate(model, until=until)
    assert ours.outcome == "completed"
    last_row = xppaut(text)[-1, : 1 + len(model.variables)]
    assert last_row == pytest.approx([until, *ours.states[:, -1]], rel=1e-5, abs=1e-9), text
    again = dynamics.simulate(read_model(text.encode()))
    assert again.states[:, -1] == pytest.approx(ours.states[:, -1], rel=1e-5, abs=1e-7), text


@pytest.mark.parametrize("name", WITHOUT_MEMORY)
def test_built_in_models(xppaut, name):
    assert_same_orbit(xppaut, dynamics.load(name), until=10)


@pytest.mark.parametrize(
    "text",
    [
        "N' = r*N/(N+n)*(1-N/K)*(N-k)\npar r=1, n=0.5, K=5, k=0.2, n_2=9",
        "prey_density' = growth_rate_1 - growth_rate_2*prey_density\npar growth_rate_1=2, growth_rate_2=3",
        "\\frac{dN}{dt} = \\alpha_1 N(1 - N/K) - εN²\n\\alpha_1 = 2; K = 3; ε = 0,5",
        "T' = delay - sum*T + Pi*set + of*t - normal*arg1\npar delay=1, sum=2, Pi=3, set=4, of=5, normal=6, arg1=0.1",
        "x' = g(x, 2) - w\nw = v*x\ng(a, A) = a/A + v\nv = 1 + sin(t)\nspare = x^2\npar a=7",
        "x' = 2^3^0.5 - x^-2 + x*-1 - (-x)^2 - -1e-3 + 1/(2/x)",
        "x(t+1) = (0 < x + t <= 3) + 2*not(x > 2) + (1 != x) + g(t)\ng(z) = if(t + 1 == 2, 1/2, 0) + (z*(0) == 0)",
        "x' = " + " + ".join(f"0.00{i}*sin({i}*x)" for i in range(1, 300)),
        "x' = g(x)\ng(z) = exp(-(" + " + ".join(f"{i}*z/1e5" for i in range(200)) + "))",
    ],
    ids=[
        "case",
        "long names",
        "Greek",
        "reserved",
        "helpers",
        "precedence",
        "conditions",
        "long line",
        "long function",
    ],
)
def test_what_xppaut_reads_differently(xppaut, text):
    assert_same_orbit(xppaut, dynamics.parse(text))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_function(xppaut, name):
    function = FUNCTIONS[name]
    arguments = ["1.7" if name == "acosh" else "0.7*x", "-0.4", "0"][: max(function.fewest, min(function.most, 3))]
    assert_same_orbit(xppaut, dynamics.parse(f"x(t+1) = 3*{name}({', '.join(arguments)})\ndomain real"), until=1)


def test_random_formulas(xppaut):
    generator = random.Random(5)
    shapes = "{}+{} {}-{} -{}*{} {}/(3+abs({})) abs({})^min(2,({})^2) if({},{},-1) and({},{}) or({},not({})) max({},{})"
    shapes += " ({}<{}) ({}=={}) ({}!={}) (0<={}<={}) ({}>={}) ({}-{})"

    def formula(depth):
        if not depth:
            return generator.choice(["a", "A", "0", "1", "2", "(t+1)", "(-3)"])
        return generator.choice(shapes.split()).replace(",", ", ").format(formula(depth - 1), formula(depth - 1))

    for _ in range(25):
        lines = [f"x{i}(t+1) = g{i}(2)\ng{i}(a) = {formula(generator.randrange(1, 5))}" for i in range(6)]
        assert_same_orbit(xppaut, dynamics.parse("\n".join([*lines, "A = -1", "domain real"])), until=1)


def test_words_stay_comments(xppaut):
    words = "include other.ode\ny'=1\r\nz[1..3]'=1 \\"
    about = About(title=words, summary="long " * 390, citation="x" * 1500 + "\\")
    model = replace(dynamics.parse("x' = -a*x  # \\alpha\na = 2  # ends in \\"), about=about)
    assert xppaut(ode_file(model)).shape[1] == 2
    assert_same_orbit(xppaut, model)


@pytest.mark.parametrize("name", ["fear", "discrete-leslie-gower", "two-prey-harvest"])
def test_the_scenario_and_the_meanings_come_back(xppaut, name):
    model = dynamics.load(name)
    scenario = model.about.scenarios[1]
    text = ode_file(model.at(**scenario.values), scenario)
    again = read_model(text.encode())
    (found,) = again.about.scenarios
    assert (found.starts, found.until, found.window) == (scenario.starts[:1], scenario.until, scenario.window)
    assert [each.meaning for each in again.parameters.values()] == [each.meaning for each in model.parameters.values()]
    assert xppaut(text)[-1, 0] == pytest.approx(scenario.until)
