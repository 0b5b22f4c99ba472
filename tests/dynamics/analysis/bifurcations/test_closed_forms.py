"""Models whose transitions can be worked out by hand. None may be missing, and none may be extra."""

from itertools import pairwise
from math import e, log, pi, sqrt

import numpy as np
import pytest

import dynamics

FOLD, CROSS, FORK, HOPF, FLIP, TORUS = "fold", "transcritical", "pitchfork", "hopf", "flip", "neimark-sacker"
REAL = "; domain real"
LORENZ = "x' = 10*(y - x); y' = x*(p - z) - y; z' = x*y - 8/3*z"
ENRICHMENT = "x' = x*(1 - x/p) - x*y/(1 + x); y' = y*(2*x/(1 + x) - 1)"

# name: (equations, low, high, points)
CASES = {
    "fold": ("x' = p - x^2" + REAL, -1, 1, [(FOLD, 0)]),
    "transcritical": ("x' = p*x - x^2" + REAL, -1, 1, [(CROSS, 0)]),
    "pitchfork": ("x' = p*x - x^3" + REAL, -1, 1, [(FORK, 0)]),
    "pitchfork on a face": ("x' = p*x - x^3", -1, 1, [(FORK, 0)]),
    "quintic pitchfork": ("x' = p*x - x^5" + REAL, -1, 1, [(FORK, 0)]),
    "quartic crossing": ("x' = p*x - x^4" + REAL, -1, 1, [(CROSS, 0)]),
    "pitchfork at a corner": ("x' = p*x - abs(x)*x" + REAL, -1, 1, [(FORK, 0)]),
    "the same, shifted and coupled": ("x' = p*(x - 2) - abs(y - 2)*(x - 2); y' = x - y", -1, 1, [(FORK, 0)]),
    "a corner that populations do not reach": ("x' = p*x - abs(x)*x", -1, 1, [(CROSS, 0)]),
    "pitchfork of a fractional power": ("x' = p*x - x*abs(x)^1.5" + REAL, -1, 1, [(FORK, 0)]),
    "two age classes": ("x(t+1) = p*y*exp(-y); y(t+1) = x/2", 0.5, 10, [(CROSS, 2), (FLIP, 2)]),
    "three age classes": ("x(t+1) = p*z*exp(-z); y(t+1) = x/2; z(t+1) = y", 0.5, 10, [(CROSS, 2), (TORUS, 2)]),
    "subcritical pitchfork": ("x' = p*x + x^3 - x^5" + REAL, -1, 1, [(FOLD, -0.25), (FOLD, -0.25), (FORK, 0)]),
    "shifted pitchfork": ("x' = (p - 0.3)*(x - 2) - (x - 2)^3", -1, 1, [(FORK, 0.3)]),
    "expanded pitchfork": ("x' = p*x - p - x^3 + 3*x^2 - 3*x + 1", -1, 0.9, [(FORK, 0)]),
    "pitchfork on a bent branch": ("x' = (p - 1)*(x - exp(p)) - (x - exp(p))^3", 0, 2, [(FORK, 1)]),
    "pitchfork without a factor": ("x' = p*tanh(x) - x" + REAL, 0, 3, [(FORK, 1)]),
    "crossing without a factor": ("x' = p*x - log(1 + x)" + REAL, 0.5, 2, [(CROSS, 1)]),
    "the same for a population": ("x' = log(1 + x) - p*x", 0.5, 2, [(CROSS, 1)]),
    "crossing of bent branches": ("x' = p*log(x) + x - 1", -3, -0.3, [(CROSS, -1)]),
    "two diagonals": ("x' = p^2 - x^2" + REAL, -1, 1, [(CROSS, 0)]),
    "threshold passes capacity": ("x' = x*(x - p)*(1 - x)", -1, 2, [(CROSS, 0), (CROSS, 1)]),
    "imperfect crossing": ("x' = p*x - x^2 + 1e-6" + REAL, -1, 1, []),
    "imperfect the other way": ("x' = p*x - x^2 - 1e-6" + REAL, -1, 1, [(FOLD, -2e-3), (FOLD, 2e-3)]),
    "slight immigration": ("x' = p*x - x^2 + 1e-12", -1, 1, []),
    "inflection": ("x' = p - x^3" + REAL, -1, 1, []),
    "isola": ("x' = 1 - (x - 3)^2 - p^2", -2, 2, [(FOLD, -1), (FOLD, 1)]),
    "small isola": ("x' = 1e-6 - (x - 3)^2 - (p - 0.4)^2", -5, 5, [(FOLD, 0.399), (FOLD, 0.401)]),
    "isola in the plane": (
        "x' = x*(0.0004 - (y - 2)^2 - (p - 6)^2); y' = x - 2*y",
        0,
        10,
        [(FOLD, 5.98), (FOLD, 6.02)],
    ),
    "isola round the origin": ("x' = 1e-4 - x^2 - (p - 0.8)^2" + REAL, -5, 5, [(FOLD, 0.79), (FOLD, 0.81)]),
    "brief invasion": ("x' = x*(1e-8 - (p - 0.4)^2 - x)", 0, 1, [(CROSS, 0.3999), (CROSS, 0.4001)]),
    "close folds": ("x' = p + 3e-4*(x - 1) - (x - 1)^3", -0.5, 1, [(FOLD, -2e-6), (FOLD, 2e-6)]),
    "close Hopf points": (
        "x' = (1e-8 - (p - 0.3)^2)*x - y - x^3; y' = x" + REAL,
        -0.5,
        1,
        [(HOPF, 0.2999), (HOPF, 0.3001)],
    ),
    "opposite crossings": (
        "x' = x*(p - 0.5 - x); y' = y*(0.50001 - p - y)",
        0,
        1,
        [(CROSS, 0.5), (CROSS, 0.5), (CROSS, 0.50001), (CROSS, 0.50001)],
    ),
    "a short branch from a singular corner": (
        "x' = x*(1 - x) - 20*x*y/(x + y); y' = y*(x/(x + y) - p)",
        0.1,
        2,
        [(HOPF, (sqrt(1 + 4 * 19 * 19) - 1) / 38), (CROSS, 1)],
    ),
    "between two poles": ("x' = 1 - x*(p - 0.4)*(0.5 - p)", 0, 1, []),
    "one in as another goes out": ("x' = x*(p - 0.3 - x); y' = y*(0.6 - 2*p - y)", 0, 1, [(CROSS, 0.3)]),
    "opposite Hopf points": ("x' = p*x - y - x^3; y' = x; u' = -p*u - 2*v; v' = 2*u" + REAL, -0.5, 1, [(HOPF, 0)]),
    "two invaders at once": ("x' = x*(1 - x - y - z); y' = y*(x - p - y); z' = z*(x - p - z)", 0.1, 2, [(CROSS, 1)]),
    "a touch without a crossing": ("x' = x*((p - 0.3)^2 - x); y' = -y*(p - 0.3)^2 - y^2", 0, 1, []),
    "Bogdanov–Takens nearby": ("x' = y; y' = p + 1e-3*y + x^2 + x*y" + REAL, -1, 1, [(HOPF, -1e-6), (FOLD, 0)]),
    "a jump": ("x(t+1) = x + x*(1 - x) - if(x > 0.3, p, 0)", 0, 1, [(FOLD, 0.25)]),
    "two at one value": ("x' = x*(p - x); y' = y*(1 - y)", -1, 1, [(CROSS, 0), (CROSS, 0)]),
    "fold at the low end": ("x' = x*(1 - x) - p", 0.25, 1, [(FOLD, 0.25)]),
    "fold at the high end": ("x' = x*(1 - x) - p", 0, 0.25, [(FOLD, 0.25)]),
    "fold just outside": ("x' = x*(1 - x) - p", 0, 0.2499999, []),
    "points at both ends": (ENRICHMENT, 1, 3, [(CROSS, 1), (HOPF, 3)]),
    "a wide range": (ENRICHMENT, 1e-3, 1e6, [(CROSS, 1), (HOPF, 3)]),
    "a wide range from a pole": (ENRICHMENT, 0, 1e4, [(CROSS, 1), (HOPF, 3)]),
    "a narrow range": (ENRICHMENT, 3 - 1e-7, 3 + 1e-7, [(HOPF, 3)]),
    "large and small": (
        "x' = x*(1 - x/(1e9*p)) - 1e6*x*y/(1 + x/1e9); y' = 1e-5*y*(2*x/(1e9 + x) - 1)",
        0.5,
        6,
        [(CROSS, 1), (HOPF, 3)],
    ),
    "a tiny parameter": ("x' = 1e-9*x*(1 - x/1e-3) - p", 0, 1e-12, [(FOLD, 2.5e-13)]),
    "stiff": ("x' = 1e8*(y - x); y' = 1e-4*(p - x^2)" + REAL, -1, 1, [(FOLD, 0)]),
    "a branch to infinity": ("x' = 1 - p*x" + REAL, -1, 1, []),
    "predators that cannot keep up": ("x' = x*(1 - y/(1 + x)); y' = y*(x/(1 + x) - p)", 0.1, 2, []),
    "a pole in the parameter": ("x' = x*(1/(p - 0.3) - x)", -1, 1, []),
    "a corner on the way": ("x' = min(p, 1) - x", 0, 2, []),
    "a fold beyond a corner": ("x' = x*(1 - x) - p*min(1, 10*x)", 0.01, 1, [(FOLD, 0.09), (CROSS, 0.1), (FOLD, 0.25)]),
    "a fold at a corner": ("x' = p - abs(x - 1)", -1, 0.5, [(FOLD, 0)]),
    "a root": ("x' = sqrt(x) - x - p", -1, 1, [(FOLD, 0.25)]),
    "a root of the parameter": ("x' = x*(sqrt(p) - 0.5 - x)", -1, 1, [(CROSS, 0.25)]),
    "a logarithm": ("x' = -x*log(x) - p", 0, 1, [(FOLD, 1 / e)]),
    "an exponent": ("x' = x^p - 2*x^2", 0.2, 1.5, []),
    "centres": ("x' = x*(p - 0.7*y); y' = y*(0.3*x - 1.1)", 0.1, 3, []),
    "centres from zero": ("x' = x*(1 - p*y); y' = y*(x - 1)", 0, 3, []),
    "a saddle and a centre": ("x' = y; y' = p - x^2" + REAL, -1, 1, [(FOLD, 0)]),
    "a growth rate through zero": ("x' = p*x*(1 - x)", -1, 1, []),
    "a neutral saddle": ("x' = p*x + y; y' = x" + REAL, -1, 1, []),
    "Brusselator": ("x' = 2 - (p + 1)*x + x^2*y; y' = p*x - x^2*y", 0.1, 8, [(HOPF, 5)]),
    "van der Pol": ("x' = y; y' = p*(1 - x^2)*y - x" + REAL, -1, 1, [(HOPF, 0)]),
    "Selkov": (
        "x' = -x + 0.1*y + x^2*y; y' = p - 0.1*y - x^2*y",
        0,
        1.2,
        [(HOPF, sqrt((0.8 - sqrt(0.2)) / 2)), (HOPF, sqrt((0.8 + sqrt(0.2)) / 2))],
    ),
    "Lorenz": (LORENZ + REAL, 0, 30, [(FORK, 1), (HOPF, 470 / 19), (HOPF, 470 / 19)]),
    "Lorenz as populations": (LORENZ, 0, 30, [(FORK, 1), (HOPF, 470 / 19)]),
    "feedback in four": ("w' = -w - p*z; x' = w - x; y' = x - y; z' = y - z - z^3" + REAL, 0, 6, [(HOPF, 4)]),
    "feedback in six": (
        "u' = -u - p*z; v' = u - v; w' = v - w; x' = w - x; y' = x - y; z' = y - z - z^3" + REAL,
        0,
        6,
        [(HOPF, 64 / 27)],
    ),
    "a latent period": ("S' = 1 - S - p*S*I; E' = p*S*I - 3*E; I' = 2*E - 2*I; R' = I - R", 0, 9, [(CROSS, 3)]),
    "symmetric switch": ("x' = p/(1 + y^2) - x; y' = p/(1 + x^2) - y", 0.5, 5, [(FORK, 2)]),
    "competition": ("x' = x*(1 - x - p*y); y' = y*(1 - y - 0.5*x)", 0, 3, [(CROSS, 1)]),
    "logistic map": ("x(t+1) = p*x*(1 - x)", 0, 4, [(CROSS, 1), (FLIP, 3)]),
    "logistic map on the line": ("x(t+1) = p*x*(1 - x)" + REAL, -2, 4, [(FLIP, -1), (CROSS, 1), (FLIP, 3)]),
    "Ricker": ("x(t+1) = p*x*exp(-x)", 0.5, 10, [(CROSS, 1), (FLIP, e**2)]),
    "Ricker from zero": ("x(t+1) = x*exp(p*(1 - x))", 0, 3, [(FLIP, 2)]),
    "quadratic map": ("x(t+1) = x^2 + p" + REAL, -2, 1, [(FLIP, -0.75), (FOLD, 0.25)]),
    "Hénon": ("x(t+1) = 1 - p*x^2 + y; y(t+1) = 0.3*x" + REAL, -0.5, 1.4, [(FOLD, -0.1225), (FLIP, 0.3675)]),
    "delayed logistic": ("x(t+1) = p*x*(1 - y); y(t+1) = x", 0.5, 2.5, [(CROSS, 1), (TORUS, 2)]),
    "multipliers with product 1": ("x(t+1) = 2*x; y(t+1) = p*y" + REAL, 0.1, 0.9, []),
    "a torus on a face": (
        "x(t+1) = p*x*(1 - y); y(t+1) = x; z(t+1) = z*(0.1 + 0.1*x)/(1 + z)",
        1.5,
        2.5,
        [(TORUS, 2)],
    ),
    "Nicholson–Bailey": ("x(t+1) = p*x*exp(-y); y(t+1) = x*(1 - exp(-y))", 1.1, 5, []),
    "an Euler step from zero": ("x(t+1) = x + p*x*(1 - x); y(t+1) = y - p*y/2", 0, 3, [(FLIP, 2)]),
    "the order": ("D^p x = x - 2*y; D^p y = 2*x + y" + REAL, 0.1, 1, [(HOPF, 2 * np.arctan(2) / pi)]),
    "the wedge": ("D^a x = p*x - y; D^a y = x + p*y; par a=0.5" + REAL, -1, 2, [(HOPF, 1)]),
    "a Caputo fold": ("D^a x = x*(1 - x) - p; par a=0.7", 0, 1, [(FOLD, 0.25)]),
    "a Caputo crossing": ("D^a x = x*(log(p) - 1 - x); par a=0.7", 1, 4, [(CROSS, e)]),
    "decay": ("x' = exp(-1/p) - x", 0.01, log(3), []),
}  # fmt: skip


def diagram_of(equations, low, high):
    model = dynamics.parse(equations.replace("; ", "\n") + "\npar p=0.77")
    return model, dynamics.bifurcations(model, "p", low, high, cycles=False)


@pytest.mark.parametrize("name", CASES)
def test_points_and_branches(name):
    equations, low, high, expected = CASES[name]
    model, diagram = diagram_of(equations, low, high)
    assert [point.kind for point in diagram.points] == [kind for kind, _ in expected]
    slack = 1e-9 * min(high - low, 1)
    assert [point.value for point in diagram.points] == pytest.approx([v for _, v in expected], rel=1e-9, abs=slack)
    assert diagram.complete, diagram.notes
    ends = {(each.values[end], *each.states[:, end]) for each in diagram.branches for end in (0, -1)}
    for point in diagram.points:
        assert (point.value, *point.state.values()) in ends or point.value in (low, high)
    for value in np.random.default_rng(1).uniform(low, high, 6):
        assert_same_equilibria(model, diagram, value)


def assert_same_equilibria(model, diagram, value):
    """The branches over a value are the equilibria that the interval search finds there."""
    found = dynamics.equilibria(model.at(**{diagram.parameter: value}))
    over = [each for each in diagram.branches for a, b in pairwise(each.values) if (a < value) != (b < value)]
    assert sorted(each.stability for each in over) == sorted(each.stability for each in found), value
