"""Which species can persist, across the plane of two parameters. docs/methods/regimes.md gives the method."""

from dynamics.analysis.regimes.mapping import regime_map
from dynamics.analysis.regimes.results import Boundary, Persistence, Regime, RegimeMap, RegimeStatus

__all__ = ["Boundary", "Persistence", "Regime", "RegimeMap", "RegimeStatus", "regime_map"]
