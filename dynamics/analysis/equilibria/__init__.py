"""All equilibria of a model, on the boundary and inside. docs/methods/equilibria.md gives the method."""

from dynamics.analysis.equilibria.equilibrium import Equilibrium, Feature, classify
from dynamics.analysis.equilibria.search import Equilibria, equilibria
from dynamics.analysis.stability import EquilibriumType, Stability

__all__ = ["Equilibria", "Equilibrium", "EquilibriumType", "Feature", "Stability", "classify", "equilibria"]
