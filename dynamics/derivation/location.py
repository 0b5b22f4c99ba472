"""Numerical checks on an equilibrium: that it is the model's, and which closed form it has."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from dynamics.derivation.formulas import STAR
from dynamics.derivation.symbolic import ClosedForm, Relation
from dynamics.derivation.trees import with_children
from dynamics.language import evaluation
from dynamics.language import syntax as s
from dynamics.language.cancellation import accurate
from dynamics.language.expansion import Expander
from dynamics.language.graph import Graph
from dynamics.model import Model

if TYPE_CHECKING:
    from dynamics.analysis.equilibria.equilibrium import Equilibrium

_NEGLIGIBLE_SLOPE = 1e-9
_AGREEMENT = 1e-7
"""A double root is known to only half the digits."""


def belongs_to(model: Model, equilibrium: "Equilibrium") -> bool:
    """Whether the model has the equilibrium's Jacobian there. Where that is a limit, there is nothing to compare."""
    if tuple(equilibrium.state) != model.variables or not model.system.autonomous:
        return False
    ours, given = model.program(model.system.jacobian).evaluate(equilibrium.point), equilibrium.jacobian.ravel()
    if equilibrium.stability == "undefined" or not np.isfinite(ours).all():
        return True
    return bool(np.abs(ours - given).max() <= _AGREEMENT * np.abs(given).max() + _NEGLIGIBLE_SLOPE)


def matching_form(model: Model, state: Mapping[str, float], forms: Sequence[ClosedForm]) -> ClosedForm | None:
    """The candidate that fits best, if it fits. One with a formula for each coordinate beats a polynomial."""
    values = model.values | dict(state)
    size = 0.0 if model.system.populations else max(map(abs, state.values()))
    misfits = [(max((_misfit(relation, values, size) for relation in form), default=0.0), form) for form in forms]
    fitting = [(any(relation.implicit for relation in form), gap, form) for gap, form in misfits if gap <= _AGREEMENT]
    return min(fitting, key=lambda entry: entry[:2])[2] if fitting else None


def _misfit(relation: Relation, values: Mapping[str, float], size: float) -> float:
    """Relative to the coordinate, or to the terms of the polynomial. A 0 is compared with the state's `size`."""
    if relation.implicit and isinstance(relation.expression, s.Sum):
        terms = evaluate([s.Sum((term,)) for term in relation.expression.terms], values)
    else:
        terms = [*evaluate([relation.expression], values), -values[relation.variable]]
    if not all(map(math.isfinite, terms)):
        return math.inf
    scale = sum(map(abs, terms)) if terms[0] or relation.implicit else size
    return abs(sum(terms)) / (scale or 1.0) if scale or not any(terms) else math.inf


def evaluate(trees: Sequence[s.Expression], values: Mapping[str, float]) -> list[float]:
    graph = Graph()
    roots = [Expander(graph, set(values), ()).expand(tree, {}) for tree in trees]
    return evaluation.evaluate(graph, accurate(graph, roots, ()), values)


def starred(tree: s.Expression, variables: Sequence[str]) -> s.Expression:
    if isinstance(tree, s.Name) and tree.name in variables:
        return s.Name(tree.name + STAR)
    return with_children(tree, lambda child: starred(child, variables))
