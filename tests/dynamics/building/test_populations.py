import pytest

import dynamics
from dynamics.building import as_populations, could_be_populations
from dynamics.files import read_model

PREDATION = b"""x'=x*(1-x/K)-x*y/(2+x)
y'=0.5*x*y/(2+x)-d*y
par K=1.5, d=0.25
init x=1, y=1
@ xp=x, yp=y, xlo=-1, xhi=6, ylo=-1, yhi=4, total=30
set rich {K=5}
done
"""


def test_negative_equilibria_go_and_the_rest_stays():
    """The nullclines cross at x = 2, y = 4(1 − 2/K)."""
    real = read_model(PREDATION, "a.ode").at(K=1)
    model = as_populations(real)
    assert (2, -4) in [tuple(e.point.round(9)) for e in dynamics.equilibria(real)]
    assert [tuple(e.point.round(9)) for e in dynamics.equilibria(model)] == [(0, 0), (1, 0)]
    assert model.values == real.values and model.text == real.text.replace("domain real\n", "")
    first, rich = model.about.scenarios
    assert (first.window, first.until, rich.values) == ({"x": (0, 6), "y": (0, 4)}, 30, {"K": 5})
    assert as_populations(model) is model and not could_be_populations(model)


@pytest.mark.parametrize(
    "text", ["x' = -x; domain real", "Domain real  # why\r\nx' = -x", "x' = -x\n%{\ndomain real\n%}\ndomain real"]
)
def test_the_statement_may_stand_anywhere(text):
    assert as_populations(dynamics.parse(text)).system.populations


def test_a_negative_start_is_refused():
    with pytest.raises(dynamics.ModelError, match="x starts at -2"):
        as_populations(dynamics.parse("x' = -x\ninit x=-2\ndomain real"))


OFFERED = {
    "x' = x - x*y; y' = x*y - y": True,
    "x' = x*(1 - x) - x*y/(x + y); y' = x*y/(x + y) - y/2": True,
    "S' = 0.1*(1 - S - I) - 2*S*I; I' = 2*S*I - I; init S=0.99, I=0.01": True,
    "x(t+1) = 3.9*x*(1 - x); init x=0.2": True,
    "D^0.8 x = x*(1 - x); init x=0": True,
    "x' = x*(1 - x); init x=-0.1": False,
    "x' = y; y' = -x": False,
    "v' = v - v^3/3 - w + 0.5; w' = 0.08*(v + 0.7 - 0.8*w); init v=0, w=0": False,
    "x' = 10*(y - x); y' = x*(28 - z) - y; z' = x*y - 8/3*z": False,
    "x(t+1) = 1 - 1.4*x^2 + y; y(t+1) = 0.3*x; init x=0.1, y=0.1": False,
}


@pytest.mark.parametrize("text", OFFERED)
def test_only_a_model_that_stays_non_negative_looks_like_populations(text):
    assert could_be_populations(dynamics.parse(f"{text}\ndomain real")) is OFFERED[text]


@pytest.mark.parametrize("left", ["x'", "x(t+1)", "D^0.8 x"])
def test_an_orbit_that_would_go_negative_names_the_other_domain(left):
    orbit = dynamics.simulate(dynamics.parse(f"{left} = -1"))
    assert orbit.outcome == "collapsed" and "domain real" in orbit.message
