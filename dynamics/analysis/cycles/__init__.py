"""Limit cycles of flows, and their families along a parameter. docs/methods/cycles.md gives the methods."""

from dynamics.analysis.cycles.families import follow_cycles
from dynamics.analysis.cycles.results import Cycle, CycleBranch, CycleFamilies, Cycles
from dynamics.analysis.cycles.search import cycles

__all__ = ["Cycle", "CycleBranch", "CycleFamilies", "Cycles", "cycles", "follow_cycles"]
