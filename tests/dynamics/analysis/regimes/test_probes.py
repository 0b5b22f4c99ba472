import numpy as np
import pytest

import dynamics
from dynamics.analysis.regimes.probes import probe

RATIO = "x' = x*(1 - x) - a*x*y/(x + y); y' = 0.5*y*(x/(x + y) - m); par a=1, m=0.5"
MAY_LEONARD = "x' = x*(1 - x - a*y - b*z); y' = y*(1 - y - a*z - b*x); z' = z*(1 - z - a*x - b*y); par a=1, b=1"
PARASITOID = "H(t+1) = H*exp(r*(1 - H) - a*P); P(t+1) = H*(1 - exp(-a*P)); par r=1, a=2"
FOOD_CHAIN = (
    "u = 5*x*y/(1 + 3*x); v = 0.1*y*z/(1 + 2*y); x' = x*(1 - x) - u; y' = u - v - 0.4*y; z' = v - d*z; par d=0.01"
)
HOPF = "domain real; g = a + c*(x^2 + y^2); x' = g*x - y; y' = g*y + x; par a=0, c=-1"
SIX = "; ".join(f"{x}' = {x}*({rate} - {x} - 0.01*a)" for x, rate in zip("abcdef", (1, 2, -1, 3, -2, 1), strict=True))


def regime(model):
    with np.errstate(all="ignore"):
        found = probe(model, np.array([list(model.start.values())]), dynamics.Budget()).regime
    parts = [("".join(each.survivors) or "0") + "~" * each.oscillating for each in found.attractors]
    return "|".join(parts) or str(found.status)


@pytest.mark.parametrize(
    ("text", "values", "expected"),
    [
        # The singular origin attracts a sector of starts once a > 1 + m/2.
        (RATIO, {"a": 1.2}, "xy"),
        (RATIO, {"a": 1.3}, "xy|0"),
        (RATIO, {"a": 2.5}, "0"),
        ("x' = -sqrt(x)", {}, "0"),
        ("x' = -x^3", {}, "0"),
        ("x' = x", {}, "none"),
        ("x' = 1", {}, "none"),
        ("x' = x*(1 - y); y' = y*(x - 1)", {}, "xy~"),
        ("x' = x*(1 - x/1e3 - y); y' = y*(x - 1)", {}, "xy"),
        ("x' = x*(1 - x/1e4 - y); y' = y*(x - 1)", {}, "xy"),
        ("S' = -20*S*I; I' = 20*S*I - I", {}, "S"),
        ("x' = x*(1 - x/5e6) - 2e-4*x*y/(1 + x/1e6); y' = 2e-7*x*y/(1 + x/1e6) - 0.06*y", {}, "xy~"),
        (HOPF, {"a": -1e-4}, "xy"),
        (HOPF, {"a": 1e-4}, "xy~"),
        (HOPF, {"a": 1e-4, "c": 1}, "none"),
        (MAY_LEONARD, {"a": 0.8, "b": 1.1}, "xyz"),
        (MAY_LEONARD, {"a": 1.5, "b": 1.2}, "x|y|z"),
        (MAY_LEONARD, {"a": 0.8, "b": 1.3}, "unresolved"),
        (MAY_LEONARD, {"a": 0.2, "b": 1.9}, "unresolved"),
        (FOOD_CHAIN, {}, "xyz~"),
        (FOOD_CHAIN, {"d": 0.03}, "xy~"),
        (SIX, {}, "abdf"),
        # The parasitoid can always invade if a > 1, however deep its troughs.
        (PARASITOID, {"a": 6}, "HP~"),
        (PARASITOID, {"a": 0.7, "r": 2.01}, "H~"),
        ("x(t+1) = 4.2*x*(1 - x)", {}, "none"),
        ("D^alpha x = x*(1 - x) - 0.3; par alpha=0.7", {}, "none"),
        ("D^alpha x = -x^2; par alpha=0.7", {}, "0"),
    ],
)
def test_known_regimes(text, values, expected):
    assert regime(dynamics.parse(text).at(**values)) == expected


@pytest.mark.parametrize(
    ("eta", "expected"),
    [(-0.003, "xy"), (0.003, "xy|0"), (3.0216, "xy|0"), (3.0219, "xy~|0"), (3.0273, "xy~|0"), (3.0275, "0")],
)
def test_the_double_allee_thresholds_from_both_sides(eta, expected):
    assert regime(dynamics.load("double-allee").at(eta=eta)) == expected


@pytest.mark.parametrize(("values", "expected"), [({"h": 0.9}, "HP"), ({}, "HP~"), ({"h": 0.3, "r1": 0.03}, "0")])
def test_the_leslie_gower_map_with_its_singular_origin(values, expected):
    assert regime(dynamics.load("discrete-leslie-gower").at(**values)) == expected


def test_the_regime_does_not_depend_on_the_units():
    model = dynamics.parse(
        "u = x/p; v = y/q; x' = s*x*(1 - u/K - v/(1 + u)); y' = s*y*(u/(1 + u) - m); par K=3, m=0.3, p=1, q=1, s=1"
    )
    random = np.random.default_rng(3)
    for _ in range(100):
        K, m = random.uniform(0.2, 8), random.uniform(0.05, 0.9)
        p, q, s = 10 ** random.uniform(-6, 6, 3)
        expected = "x" if m / (1 - m) > K else "xy" if (1 + m) / (1 - m) > K else "xy~"
        assert regime(model.at(K=K, m=m, p=p, q=q, s=s)) == expected, (K, m, p, q, s)
