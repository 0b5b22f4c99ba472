"""The equilibrium equations of each face with one parameter set free, compiled once for each model text."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

from dynamics.allowance import check_allowance
from dynamics.analysis.bifurcations.sweep import Sweep
from dynamics.analysis.equilibria.faces import reduce_to_face
from dynamics.analysis.equilibria.problems import Fixed, structural_values
from dynamics.language.asymptotics import Approach
from dynamics.language.derivatives import jacobian
from dynamics.language.graph import Graph
from dynamics.language.structure import specialise, without_factors, without_overflow
from dynamics.language.system import System
from dynamics.language.tape import Tape, lower


@dataclass(frozen=True, eq=False)
class FaceEquations:
    """`nodes` vanish along a branch on which only the `free` variables differ from zero."""

    nodes: tuple[int, ...]
    free: tuple[int, ...]
    tape: Tape
    """From the free variables and the parameter: for each node its derivatives, then its value."""


class Equations:
    """A point is the state followed by the parameter's value."""

    def __init__(self, system: System, parameter: str, graph: Graph, residuals: tuple[int, ...]) -> None:
        self.system, self.parameter, self.graph, self._residuals = system, parameter, graph, residuals
        self._jacobian = jacobian(self.graph, self._residuals, system.variables)
        self.on_face = functools.cache(self._on_face)
        self.without = functools.cache(self._without)
        self.limit_jacobian = functools.cache(self._limit_jacobian)
        self.jacobian = self._lower(self._jacobian)
        """The Jacobian of the residuals at a point. A map's is that of its right-hand side, less the identity."""
        self.residuals = self._lower(self._residuals)

    def _lower(self, nodes: tuple[int, ...]) -> Tape:
        system = self.system
        return lower(self.graph, nodes, (*system.variables, self.parameter), tuple(system.parameters))

    def _zero(self, free: tuple[int, ...]) -> list[str]:
        return [name for place, name in enumerate(self.system.variables) if place not in free]

    def _on_face(self, free: tuple[int, ...]) -> FaceEquations | None:
        """None unless the face can hold a curve of isolated equilibria."""
        check_allowance()
        graph, system = self.graph, self.system
        safe = [without_overflow(graph, residual) for residual in self._residuals]
        face = reduce_to_face(graph, safe, system.variables, self._zero(free))
        if face is None:
            return None
        # A parameter that is a factor of a whole equation, as an Euler map's step is, moves no equilibrium.
        reduced = (without_factors(graph, node, [self.parameter]) for node in (*face.equations, *face.conditions))
        nodes = tuple(node for node in dict.fromkeys(reduced) if node != graph.zero)
        if len(nodes) < len(free) or any(graph.value_of(node) for node in nodes):
            return None
        inputs = (*face.free, self.parameter)
        outputs = [entry for node in nodes for entry in (*jacobian(graph, [node], inputs), node)]
        return FaceEquations(nodes, free, lower(graph, outputs, inputs, tuple(system.parameters)))

    @functools.cached_property
    def varying_faces(self) -> list[FaceEquations]:
        """The faces whose equilibria move with the parameter."""
        size = len(self.system.variables)
        faces = [self.on_face(free) for count in range(size + 1) for free in combinations(range(size), count)]
        return [face for face in faces if face and self.parameter in self.graph.symbols(face.nodes)]

    def _without(self, absent: tuple[int, ...]) -> "Equations | None":
        """The limit of the equations as some variables vanish. None if that is infinite.

        Those variables keep their places, with a steady decay that never causes an event in any kind of time.
        """
        graph, names = self.graph, self.system.variables
        approach, decay = Approach(graph, [names[place] for place in absent]), graph.constant(-0.5)
        limits = [
            graph.mul(decay, graph.symbol(name)) if place in absent else approach.limit(residual)
            for place, (name, residual) in enumerate(zip(names, self._residuals, strict=True))
        ]
        finite = tuple(limit for limit in limits if limit is not None)
        return Equations(self.system, self.parameter, graph, finite) if len(finite) == len(names) else None

    def _limit_jacobian(self, free: tuple[int, ...]) -> Tape:
        """The Jacobian's limit on a face, for where it is written as 0·∞."""
        approach = Approach(self.graph, self._zero(free))
        limits = [approach.limit(entry) for entry in self._jacobian]
        return self._lower(
            tuple(entry if limit is None else limit for entry, limit in zip(self._jacobian, limits, strict=True))
        )

    @functools.cached_property
    def expansion(self) -> Tape:
        """The residuals, and their first, second and third derivatives by the variables."""
        second = jacobian(self.graph, self._jacobian, self.system.variables)
        third = jacobian(self.graph, second, self.system.variables)
        return self._lower((*self._residuals, *self._jacobian, *second, *third))


def equations_of(sweep: Sweep) -> Equations:
    fixed = tuple(pair for pair in structural_values(sweep.model) if pair[0] != sweep.parameter)
    return sweep.model.system.derived(_compiler)(sweep.parameter, fixed)


def _compiler(system: System) -> Callable[[str, Fixed], Equations]:
    @functools.lru_cache(maxsize=16)
    def equations(parameter: str, fixed: Fixed) -> Equations:
        return Equations(system, parameter, *specialise(system.graph, system.residuals, dict(fixed)))

    return equations
