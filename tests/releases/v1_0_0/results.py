"""The stored data, and one result of each public function, reached only through documented names."""

import functools
import json
from pathlib import Path

import dynamics

FOLDER = Path(__file__).parent
PREDATION = "x' = x*(1 - x/K) - x*y/(2 + x)\ny' = 0.5*x*y/(2 + x) - d*y\npar K=8, d=0.25"
WINDOW = {"x": (0, 9), "y": (0, 9)}


def flow():
    return dynamics.parse(PREDATION)


def ricker():
    return dynamics.parse("x(t+1) = x*exp(r*(1 - x))\nr = 2.2\ninit x=0.5")


def error():
    try:
        dynamics.parse("x' = (")
    except dynamics.ModelError as raised:
        return raised


def slots():
    from dynamics.building import SLOTS

    return SLOTS


RESULTS = {
    "load": lambda: dynamics.load("fear"),
    "catalogue": lambda: dynamics.catalogue()["fear"],
    "ModelError": error,
    "SLOTS": slots,
    "simulate": lambda: dynamics.simulate(flow(), until=1),
    "simulate_many": lambda: dynamics.simulate_many(flow(), [{"x": 1}], until=1),
    "equilibria": lambda: dynamics.equilibria(flow()),
    "nullclines": lambda: dynamics.nullclines(flow(), WINDOW),
    "separatrices": lambda: dynamics.separatrices(flow(), dynamics.equilibria(flow()), WINDOW),
    "cycles": lambda: dynamics.cycles(flow()),
    "basins": lambda: dynamics.basins(flow().at(K=4), WINDOW, size=(8, 8)),
    "bifurcations": lambda: dynamics.bifurcations(flow(), "K", 1, 6.5),
    "regime_map": lambda: dynamics.regime_map(dynamics.parse("x' = x*(a - b - x)"), ("a", 1, 2), ("b", 1.2, 1.7)),
    "ramp": lambda: dynamics.ramp(flow(), "K", 3, 4),
    "map_attractor": lambda: dynamics.map_attractor(ricker(), {"x": 0.5}),
    "orbit_diagram": lambda: dynamics.orbit_diagram(ricker(), "r", 1, 1.5),
    "derive": lambda: dynamics.derive(ricker(), dynamics.equilibria(ricker())[1]),
}


@functools.cache
def result(name):
    return RESULTS[name]()


def reach(path):
    """`cycles.0.period` is `result("cycles")[0].period`."""
    name, *steps = path.split(".")
    return functools.reduce(
        lambda at, step: at[int(step)] if step.isdigit() else getattr(at, step), steps, result(name)
    )


def stored(name):
    return json.loads((FOLDER / name).read_text(encoding="utf-8"))
