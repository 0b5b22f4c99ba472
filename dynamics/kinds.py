"""The kinds of time. Each declares what it can do, and other code asks for that, never for the kind's name."""

import cmath
import math
from abc import ABC, abstractmethod
from importlib import import_module
from types import ModuleType
from typing import Any

from dynamics.language.graph import Graph
from dynamics.language.structure import difference
from dynamics.messages import Message


class TimeKind(ABC):
    name: str
    discrete = False
    """Time counts whole steps, so an orbit is a row of points, and the right-hand side is the next state."""
    vector_field = False
    """Orbits are the integral curves of a vector field: they never cross, and can be followed backwards."""
    restarts = True
    """The state alone decides the future, so an orbit can go on from its last point, and a state has a basin."""
    limit_cycles = False
    """There are closed orbits to search for and to continue."""
    orbit_diagram = False
    """The bifurcation diagram shows the points that orbits end on."""

    neutral = 0.0
    """The eigenvalue along a line of equilibria, and at a double root."""
    default_rtol = 1e-8
    sketch_rtol = 1e-4
    """Enough to choose a window and a time span."""
    stability_criterion = "routh-hurwitz"
    """The test of the characteristic polynomial that a derivation shows."""
    rotation_bifurcation = "hopf"
    """Where a complex pair of eigenvalues leaves the stable region."""

    why_no_cycles: Message | None = None
    why_no_basins: Message | None = None
    why_no_xppaut: Message | None = None

    @property
    def memory(self) -> bool:
        """The past matters: orbits may cross, and follow no direction field."""
        return not self.restarts

    @property
    def solver(self) -> ModuleType:
        return import_module(f"dynamics.solvers.{self.name}")

    def at_order(self, order: float) -> "TimeKind":
        """The kind that this one behaves like when its derivative has that order."""
        return self

    def residual(self, graph: Graph, rate: int, variable: str) -> int:
        """What vanishes at an equilibrium."""
        return rate

    def exponent(self, eigenvalue: complex) -> complex:
        """The rate of growth and of turning that an eigenvalue stands for."""
        return eigenvalue

    @abstractmethod
    def margin(self, eigenvalue: complex, order: float) -> float:
        """Signed distance from the edge of the stable region: negative inside."""

    def margins(self, eigenvalues: Any, orders: Any) -> Any:
        """`margin` for an array of eigenvalues, with one order or an array of them."""
        return self.margin(eigenvalues, orders)

    @abstractmethod
    def stable_region(self, radius: float, order: float) -> list[complex]:
        """The outline of the stable region, as far as `radius` from the origin."""


class Flow(TimeKind):
    name = "flow"
    vector_field = limit_cycles = True
    default_rtol = 1e-10
    """Errors add up over many revolutions or a slow passage: at 1e-8, such an orbit keeps only four or five digits."""

    def margin(self, eigenvalue: complex, order: float) -> float:
        return eigenvalue.real

    def stable_region(self, radius: float, order: float) -> list[complex]:
        return _wedge(radius, math.pi / 2)


class Map(TimeKind):
    name = "map"
    discrete = orbit_diagram = True
    neutral = 1.0
    stability_criterion = "jury"
    rotation_bifurcation = "neimark-sacker"
    why_no_cycles = Message("A map moves in jumps, so it has no limit cycles. Look at its orbit diagram.")

    def residual(self, graph: Graph, rate: int, variable: str) -> int:
        return difference(graph, rate, graph.symbol(variable))

    def exponent(self, eigenvalue: complex) -> complex:
        return cmath.log(eigenvalue) if eigenvalue else complex(-math.inf)

    def margin(self, eigenvalue: complex, order: float) -> float:
        return abs(eigenvalue) - 1

    def stable_region(self, radius: float, order: float) -> list[complex]:
        return [cmath.rect(1, math.tau * step / 72) for step in range(73)]


class Caputo(TimeKind):
    """Stable where |arg λ| > απ/2 (Matignon's condition)."""

    name = "caputo"
    restarts = False
    sketch_rtol = 1e-2
    stability_criterion = "matignon"
    why_no_cycles = Message("A Caputo system remembers its past, so no orbit repeats exactly: no limit cycles.")
    why_no_basins = Message(
        "A Caputo system has memory: its future depends on its whole past, so a state has no basin."
    )
    why_no_xppaut = Message("XPPAUT has no Caputo derivative. Save this model as a .toml file.")

    def at_order(self, order: float) -> TimeKind:
        return KINDS["flow"] if order == 1 else self

    def margin(self, eigenvalue: complex, order: float) -> float:
        angle = order * math.pi / 2 - abs(cmath.phase(eigenvalue))
        return abs(eigenvalue) * math.sin(max(angle, -math.pi / 2))

    def margins(self, eigenvalues: Any, orders: Any) -> Any:
        import numpy as np  # Reading a model does without it.

        angles = orders * math.pi / 2 - np.abs(np.angle(eigenvalues))
        return np.abs(eigenvalues) * np.sin(np.maximum(angles, -math.pi / 2))

    def stable_region(self, radius: float, order: float) -> list[complex]:
        return _wedge(radius, order * math.pi / 2)


def _wedge(radius: float, edge: float) -> list[complex]:
    return [0j, *(cmath.rect(radius, edge + (math.tau - 2 * edge) * step / 12) for step in range(13)), 0j]


KINDS: dict[str, TimeKind] = {kind.name: kind for kind in (Flow(), Map(), Caputo())}
