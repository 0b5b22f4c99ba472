"""Branches of equilibria over a range of one parameter, and the points where they change.

docs/methods/bifurcations.md gives the method.
"""

from dynamics.analysis.bifurcations.diagram import Branch, Diagram
from dynamics.analysis.bifurcations.search import bifurcations

__all__ = ["Branch", "Diagram", "bifurcations"]
