"""The three kinds of time. Each supplies its stepper, its equilibrium condition and its stability region."""

import cmath
import math
from abc import ABC, abstractmethod
from importlib import import_module
from types import ModuleType

from dynamics.language.graph import Graph
from dynamics.language.structure import difference


class TimeKind(ABC):
    name: str
    discrete = False
    """Time counts steps, so an orbit is a row of points."""
    memory = False
    """The past matters: orbits may cross, ignore the direction field, and cannot be restarted."""
    neutral = 0.0
    """The eigenvalue along a line of equilibria, and at a double root."""
    default_rtol = 1e-8

    @property
    def solver(self) -> ModuleType:
        return import_module(f"dynamics.solvers.{self.name}")

    def residual(self, graph: Graph, rate: int, variable: str) -> int:
        """What vanishes at an equilibrium."""
        return rate

    @abstractmethod
    def margin(self, eigenvalue: complex, order: float) -> float:
        """Signed distance from the edge of the stable region: negative inside."""

    @abstractmethod
    def stable_region(self, radius: float, order: float) -> list[complex]:
        """The outline of the stable region, as far as `radius` from the origin."""


class Flow(TimeKind):
    name = "flow"
    default_rtol = 1e-10
    """Errors add up over many laps or a slow passage: at 1e-8, such an orbit keeps only four or five digits."""

    def margin(self, eigenvalue: complex, order: float) -> float:
        return eigenvalue.real

    def stable_region(self, radius: float, order: float) -> list[complex]:
        return _wedge(radius, math.pi / 2)


class Map(TimeKind):
    name = "map"
    discrete = True
    neutral = 1.0

    def residual(self, graph: Graph, rate: int, variable: str) -> int:
        return difference(graph, rate, graph.symbol(variable))

    def margin(self, eigenvalue: complex, order: float) -> float:
        return abs(eigenvalue) - 1

    def stable_region(self, radius: float, order: float) -> list[complex]:
        return [cmath.rect(1, math.tau * step / 72) for step in range(73)]


class Caputo(TimeKind):
    """Stable where |arg λ| > απ/2 (Matignon's condition)."""

    name = "caputo"
    memory = True

    def margin(self, eigenvalue: complex, order: float) -> float:
        angle = order * math.pi / 2 - abs(cmath.phase(eigenvalue))
        return abs(eigenvalue) * math.sin(max(angle, -math.pi / 2))

    def stable_region(self, radius: float, order: float) -> list[complex]:
        return _wedge(radius, order * math.pi / 2)


def _wedge(radius: float, edge: float) -> list[complex]:
    return [0j, *(cmath.rect(radius, edge + (math.tau - 2 * edge) * step / 12) for step in range(13)), 0j]


KINDS: dict[str, TimeKind] = {kind.name: kind for kind in (Flow(), Map(), Caputo())}
