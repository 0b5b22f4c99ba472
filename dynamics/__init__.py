"""Population models as text: equilibria, orbits and transitions of flows, maps and Caputo systems.

Names are imported on first use, so that reading a model does not load numba.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "Budget": "budget",
    "Message": "messages",
    "Model": "model",
    "ModelError": "messages",
    "Orbit": "orbit",
    "Outcome": "orbit",
    "Scenario": "model",
    "Stability": "analysis.stability",
    "basins": "analysis.basins",
    "bifurcations": "analysis.bifurcations",
    "catalogue": "library",
    "cycles": "analysis.cycles",
    "derive": "derivation",
    "equilibria": "analysis.equilibria",
    "load": "library",
    "map_attractor": "analysis.map_attractors",
    "nullclines": "analysis.nullclines",
    "orbit_diagram": "analysis.map_attractors",
    "parse": "model",
    "ramp": "analysis.ramps",
    "regime_map": "analysis.regimes",
    "save": "files",
    "separatrices": "analysis.separatrices",
    "simulate": "simulation",
    "simulate_many": "simulation",
}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'dynamics' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"dynamics.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOMES})
