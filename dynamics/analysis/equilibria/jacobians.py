"""The Jacobian at points, with its rounding error, and determinants as expressions."""

import functools
from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import numpy as np

from dynamics.analysis.equilibria.problems import Fixed, load, structural_values
from dynamics.kernels.arrays import Floats
from dynamics.kernels.newton import survey
from dynamics.language.asymptotics import Approach
from dynamics.language.derivatives import jacobian
from dynamics.language.graph import Graph
from dynamics.language.structure import specialise
from dynamics.language.system import System
from dynamics.language.tape import Tape, lower
from dynamics.model import Model


class Jacobians(NamedTuple):
    """One entry for each point. `valued` says that the rates have a value there, `smooth` that the Jacobian has."""

    jacobians: Floats
    errors: Floats
    valued: np.ndarray
    smooth: np.ndarray


def jacobians_at(model: Model, points: Floats, radii: Floats) -> Jacobians:
    size, tape = len(model.variables), model.system.derived(_tape)
    if not model.system.populations:
        radii = radii + 1e-280  # Zero has two sides, and the derivatives there may differ.
    values, errors, unbroken = _evaluate(model, tape, points, radii)
    smooth = np.isfinite(values + errors).all(axis=1)
    jacobians, uncertainties = values[:, size:].reshape(-1, size, size), errors[:, size:].reshape(-1, size, size)
    if smooth.all() and unbroken.all():
        return Jacobians(jacobians, uncertainties, smooth, smooth)
    valued = np.isfinite(values[:, :size]).all(axis=1)
    if not unbroken.all():
        # A corner or a jump shows as an error that does not grow with the radius and is absent at nearby points.
        reach = 1e3 * radii + 1e-12 * np.abs(points)
        wider = _evaluate(model, tape, points, reach)[1]
        beside = _evaluate(model, tape, points + reach * np.exp(np.arange(size) / 3), radii)[1]
        rounding = np.where(beside < 1e-9 * (1 + np.abs(values)), beside, 0.0)
        smooth &= ~(errors > 0.5 * wider + 8 * rounding + 1e-250).any(axis=1)
    for place in np.flatnonzero(valued & ~smooth):
        if np.isnan(values[place]).any() and (limit := _limit(model, points[place], radii[place])):
            jacobians[place], uncertainties[place], smooth[place] = *limit, True
    return Jacobians(jacobians, uncertainties, valued, smooth)


def _limit(model: Model, point: Floats, radius: Floats) -> tuple[Floats, Floats] | None:
    """The Jacobian's limit at a face, if two approaches agree. The derivative of x·√x is written 0·∞ at x = 0."""
    zero = tuple(name for name, value in zip(model.variables, point, strict=True) if value == 0)
    tape = model.system.derived(_limit_tapes)(structural_values(model), zero) if zero else None
    if tape is None:
        return None
    values, errors, unbroken = _evaluate(model, tape, point[None], radius[None]).reshape(3, 2, len(point), len(point))
    agree = (np.abs(values[0] - values[1]) <= errors.sum(axis=0)).all()
    return (values[0], errors[0]) if agree and unbroken.all() and np.isfinite(errors).all() else None


def _evaluate(model: Model, tape: Tape, points: Floats, radii: Floats) -> Floats:
    return survey(tape.code, tape.outputs, *load(tape, np.array(model.numbers, dtype=float)), points, radii)


def _tape(system: System) -> Tape:
    return lower(system.graph, system.rates + system.jacobian, system.variables, tuple(system.parameters))


def _limit_tapes(system: System) -> Callable[..., Tape | None]:
    @functools.lru_cache(maxsize=64)
    def tape(fixed: Fixed, zero: tuple[str, ...]) -> Tape | None:
        graph, rates = specialise(system.graph, system.rates, dict(fixed))
        approaches = Approach(graph, zero), Approach(graph, zero[::-1], side=1 if system.populations else -1)
        entries = jacobian(graph, rates, system.variables)
        # Straight approaches miss a slope such as y/√x, which is infinite all along a side of the corner.
        if any(Approach(graph, [name]).limit(entry) is None for name in zero for entry in entries):
            return None
        limits = [approach.limit(entry) for approach in approaches for entry in entries]
        finite = [limit for limit in limits if limit is not None]
        return lower(graph, finite, system.variables, tuple(system.parameters)) if finite == limits else None

    return tape


def determinant(graph: Graph, entries: tuple[int, ...], size: int) -> int:
    """Laplace's expansion, with each minor built once."""
    minors: dict[tuple[int, ...], int] = {(): graph.one}
    for row in range(size):
        for columns in combinations(range(size), row + 1):
            total = graph.zero
            for place, column in enumerate(columns):
                term = graph.mul(entries[row * size + column], minors[columns[:place] + columns[place + 1 :]])
                total = graph.sub(total, term) if (row + place) % 2 else graph.add(total, term)
            minors[columns] = total
    return minors[tuple(range(size))]
