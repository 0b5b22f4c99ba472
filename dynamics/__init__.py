"""Population models as text: equilibria, orbits and transitions of flows, maps and Caputo systems.

Names are imported on first use, so that reading a model does not load numba. Type checkers see plain imports.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dynamics.analysis.attractors import Attractor as Attractor
    from dynamics.analysis.attractors import AttractorKind as AttractorKind
    from dynamics.analysis.attractors import attractor as attractor
    from dynamics.analysis.basins import basins as basins
    from dynamics.analysis.bifurcations import bifurcations as bifurcations
    from dynamics.analysis.cycles import cycles as cycles
    from dynamics.analysis.equilibria import equilibria as equilibria
    from dynamics.analysis.map_attractors import map_attractor as map_attractor
    from dynamics.analysis.map_attractors import orbit_diagram as orbit_diagram
    from dynamics.analysis.nullclines import nullclines as nullclines
    from dynamics.analysis.ramps import ramp as ramp
    from dynamics.analysis.regimes import regime_map as regime_map
    from dynamics.analysis.separatrices import separatrices as separatrices
    from dynamics.analysis.stability import Stability as Stability
    from dynamics.budget import Budget as Budget
    from dynamics.derivation import derive as derive
    from dynamics.files import save as save
    from dynamics.library import catalogue as catalogue
    from dynamics.library import load as load
    from dynamics.messages import Message as Message
    from dynamics.messages import ModelError as ModelError
    from dynamics.model import Model as Model
    from dynamics.model import Scenario as Scenario
    from dynamics.model import parse as parse
    from dynamics.orbit import Orbit as Orbit
    from dynamics.orbit import Outcome as Outcome
    from dynamics.simulation import simulate as simulate
    from dynamics.simulation import simulate_many as simulate_many

_HOMES = {
    "Attractor": "analysis.attractors",
    "AttractorKind": "analysis.attractors",
    "Budget": "budget",
    "Message": "messages",
    "Model": "model",
    "ModelError": "messages",
    "Orbit": "orbit",
    "Outcome": "orbit",
    "Scenario": "model",
    "Stability": "analysis.stability",
    "attractor": "analysis.attractors",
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


def _load(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'dynamics' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"dynamics.{_HOMES[name]}"), name)
    return value


if not TYPE_CHECKING:  # Otherwise a misspelt name would pass as Any.
    __getattr__ = _load


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOMES})
