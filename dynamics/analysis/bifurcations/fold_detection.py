"""Folds, found without following a curve. This reveals isolas, each of which has at least two.

The interval search for equilibria is given the parameter as one more variable, and one more equation: that the
Jacobian is singular. On a face with surplus equations, those alone say where a curve touches it.
"""

import functools
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from dynamics.allowance import check_allowance
from dynamics.analysis.bifurcations.equations import Equations, FaceEquations
from dynamics.analysis.bifurcations.sweep import Sweep
from dynamics.analysis.equilibria.degeneracy import spaced, starts_in
from dynamics.analysis.equilibria.jacobians import determinant
from dynamics.analysis.equilibria.problems import reach, whole_problem
from dynamics.kernels.arrays import Floats
from dynamics.kernels.newton import SIMPLE
from dynamics.kinds import KINDS
from dynamics.language.derivatives import jacobian
from dynamics.language.system import System
from dynamics.model import Model

_BOXES = 400
_PARAMETER_WEIGHT = 0.1  # Contraction narrows the parameter well by itself, so it is split last.
_NEWTON_STARTS = 12
_MOST_VARIABLES = 4  # Beyond this, the determinant's enclosure is too wide to exclude anything.
_NEAR_ZERO = 1e-12


def fold_values(equations: Equations, sweep: Sweep) -> tuple[list[float], bool]:
    """The values, and whether the search shows that there are no others."""
    model = sweep.model
    tiny = _NEAR_ZERO * sweep.width
    sides = [(max(sweep.low, tiny), sweep.high), (sweep.low, min(sweep.high, -tiny))]
    ranges = np.array([side for side in sides if side[0] < side[1]])
    values, certain = [], len(model.variables) <= _MOST_VARIABLES
    for system in model.system.derived(_compiler)(equations):
        check_allowance()
        problem = whole_problem(Model(system, model.numbers))
        weights = problem.layout.weights.copy()
        weights[-1] *= _PARAMETER_WEIGHT
        problem = problem._replace(layout=replace(problem.layout, weights=weights))
        boxes = _boxes(problem.layout.orthants, ranges)
        roots, undecided, pending, _ = problem.search(boxes, reach(model), _BOXES, _BOXES)
        values += roots[:, -1, 0].tolist()
        if len(undecided) or len(pending):
            certain, left = False, np.vstack([undecided, pending])
            points, verdicts, _, _ = problem.solve(starts_in(spaced(left, _NEWTON_STARTS), _NEWTON_STARTS))
            allowed = (points[:, :-1] > 0).all(axis=1) | (not model.system.populations)
            values += points[allowed & (verdicts == SIMPLE), -1].tolist()
    return values, certain


def _boxes(orthants: Floats, ranges: Floats) -> Floats:
    boxes = orthants[orthants[:, -1, 0] > 0].repeat(len(ranges), axis=0)
    boxes[:, -1] = np.tile(ranges, (len(boxes) // len(ranges), 1))
    return boxes


def _compiler(system: System) -> Callable[[Equations], list[System]]:
    return functools.lru_cache(maxsize=16)(_fold_systems)


def _fold_systems(equations: Equations) -> list[System]:
    faces = [face for face in equations.varying_faces if len(face.free) <= _MOST_VARIABLES]
    return [system for face in faces if (system := _fold_system(equations, face))]


def _fold_system(equations: Equations, face: FaceEquations) -> System | None:
    check_allowance()
    graph, nodes = equations.graph, face.nodes
    names = [equations.system.variables[place] for place in face.free]
    if len(nodes) == len(names):
        singular = determinant(graph, jacobian(graph, nodes, names), len(names))
        if graph.symbols([singular]).isdisjoint(names):
            return None
        nodes = (*nodes, singular)
    variables = (*names, equations.parameter)
    nodes = nodes[: len(variables)]  # Leaving equations out can only add values.
    return replace(equations.system, kind=KINDS["flow"], variables=variables, graph=graph, rates=nodes, _derived={})
