"""Basins of attraction: where the orbit from each cell of a window ends. docs/methods/basins.md gives the method."""

from dynamics.analysis.basins.registry import Destination, DestinationKind
from dynamics.analysis.basins.search import Basins, basins

__all__ = ["Basins", "Destination", "DestinationKind", "basins"]
