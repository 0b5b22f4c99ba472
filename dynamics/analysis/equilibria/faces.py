"""The equilibrium equations on each face: a choice of variables that are zero while the others are not."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

from dynamics.allowance import check_allowance
from dynamics.language.asymptotics import Approach
from dynamics.language.graph import Graph
from dynamics.language.structure import without_factors
from dynamics.language.system import System


@dataclass(frozen=True)
class Face:
    """At an equilibrium on the face, all `equations` and `conditions` vanish. Both are nodes in the free variables."""

    zero: tuple[str, ...]
    free: tuple[str, ...]
    equations: tuple[int, ...]
    """One for each free variable, per capita where it can be. It is `graph.zero` if that variable never moves."""
    conditions: tuple[int, ...]
    """What is left of the zero variables' equations: none if orbits cannot leave the face."""


def faces(system: System) -> tuple[Face, ...]:
    """The faces that may hold equilibria at some parameter values, as nodes of `system.graph`, corner first."""
    return system.derived(_faces)


def _faces(system: System) -> tuple[Face, ...]:
    return tuple(possible_faces(system.graph, system.residuals, system.variables))


def possible_faces(graph: Graph, residuals: Sequence[int], variables: Sequence[str]) -> Iterator[Face]:
    for count in range(len(variables), -1, -1):
        for zero in combinations(variables, count):
            check_allowance()
            if face := reduce_to_face(graph, residuals, variables, zero):
                yield face


def reduce_to_face(
    graph: Graph, residuals: Sequence[int], variables: Sequence[str], zero: Sequence[str]
) -> Face | None:
    """None if the face is a pole or leaves an equation such as 1 = 0. At 0/0, an equation is replaced by its limit."""
    free = tuple(name for name in variables if name not in zero)
    approach = Approach(graph, zero)
    reduced = {}
    for name, residual in zip(variables, residuals, strict=True):
        limit = approach.limit(residual)
        if limit is None:
            return None
        reduced[name] = without_factors(graph, limit, free)
        if graph.value_of(reduced[name]):
            return None
    conditions = tuple(reduced[name] for name in zero if reduced[name] != graph.zero)
    return Face(tuple(zero), free, tuple(reduced[name] for name in free), conditions)
