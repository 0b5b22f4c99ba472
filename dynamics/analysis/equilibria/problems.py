"""A model's faces as root-finding problems, compiled once and loaded with each set of parameter values."""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from dynamics.analysis.equilibria.faces import Face, possible_faces
from dynamics.kernels import boxes, intervals, newton
from dynamics.kernels import opcodes as op
from dynamics.kernels.arrays import Floats, Integers
from dynamics.language.derivatives import jacobian
from dynamics.language.graph import Graph
from dynamics.language.structure import exponent_symbols, specialise, without_overflow
from dynamics.language.system import System
from dynamics.language.tape import Tape, lower
from dynamics.model import Model

Fixed = tuple[tuple[str, float], ...]
"""Parameters that are compiled in, with their values."""

_POSITIVE, _NEGATIVE = (1e-250, 1e250), (-1e250, -1e-250)
_PIECEWISE = {op.MIN, op.MAX, op.GATE, op.ABS, op.SIGN, op.STEP, op.FLOOR}
_PERIODIC = {op.SIN, op.COS, op.TAN, op.FLOOR}


@dataclass(frozen=True, eq=False)
class Layout:
    """The tape of a face's equations and their Jacobian. The first `split` rows of `code` give the equations."""

    free: tuple[int, ...]
    tape: Tape
    code: Integers
    split: int
    orthants: Floats
    weights: Floats
    """How much splitting each variable helps: intervals overestimate where it occurs many times."""
    piecewise: bool
    periodic: bool
    linear: bool


class Measured(NamedTuple):
    """The equations (points, m) and their Jacobians (points, m, k), each with its rounding error."""

    values: Floats
    errors: Floats
    jacobians: Floats
    jacobian_errors: Floats


class Problem(NamedTuple):
    """The equations of one face at given parameter values. Points have only the free coordinates, one point a row."""

    layout: Layout
    registers: Floats
    bounds: Floats

    @property
    def cost(self) -> int:
        """The work of one box, in tape rows."""
        return 30 + len(self.layout.code) + 4 * self.layout.split + len(self.layout.free) ** 3

    @property
    def _arguments(self) -> tuple[Integers, int, Integers, Floats, Floats]:
        return self.layout.code, self.layout.split, self.layout.tape.outputs, self.registers, self.bounds

    def search(self, start: Floats, reach: float, limit: int, most_roots: int) -> tuple[Floats, Floats, Floats, int]:
        return boxes.search(*self._arguments, self.layout.weights, start, reach, limit, most_roots)

    def solve(self, starts: Floats) -> tuple[Floats, Integers, Floats, Integers]:
        """Newton's method from each start: the points reached, the verdicts, the radii and the pivots."""
        points = np.array(starts, dtype=float, order="C")
        return points, *newton.solve_many(*self._arguments, points)

    def measure(self, points: Floats) -> Measured:
        points = np.ascontiguousarray(points)
        count, k = points.shape
        outputs = self.layout.tape.outputs
        values, errors, _ = newton.survey(self.layout.code, outputs, self.registers, self.bounds, points, 0 * points)
        m = len(outputs) // (k + 1)
        return Measured(values[:, :m], errors[:, :m], *(part[:, m:].reshape(count, m, k) for part in (values, errors)))

    def cusps(self, points: Floats, radii: Floats) -> np.ndarray:
        """Where the equations may vanish within `radii`, with no jump or pole, but with an infinite slope."""
        code, split, outputs, registers, bounds = self._arguments
        m = len(outputs) // (points.shape[1] + 1)
        values, errors, unbroken = newton.survey(code[:split], outputs[:m], registers, bounds, points, radii)
        jacobian_errors = newton.survey(code, outputs[m:], registers, bounds, points, radii)[1]
        may_vanish = (np.abs(values) <= errors) & np.isfinite(errors) & ((unbroken > 0) | (not self.layout.piecewise))
        return np.asarray(may_vanish.all(axis=1) & ~np.isfinite(jacobian_errors).all(axis=1))

    def vanishing(self, points: Floats, slack: float = 1.0) -> np.ndarray:
        """Which equations hold at each point, as far as rounding can tell."""
        values, errors = self.measure(points)[:2]
        return (np.abs(values) <= slack * errors + intervals.TINY) & np.isfinite(errors)


def problems(model: Model) -> list[Problem]:
    """One for each face that may hold equilibria, corner first."""
    layouts = model.system.derived(_compiler)(structural_values(model))
    numbers = np.array(model.numbers, dtype=float)
    return [Problem(layout, *load(layout.tape, numbers)) for layout in layouts]


def structural_values(model: Model) -> Fixed:
    """Exponents and parameters at zero change the structure of the equations, so they are compiled in as numbers."""
    exponents = model.system.derived(_exponents)
    pairs = zip(model.parameters, model.numbers, strict=True)
    return tuple((name, value) for name, value in pairs if value == 0 or name in exponents)


def _exponents(system: System) -> set[str]:
    return exponent_symbols(system.graph, system.residuals, system.variables)


def load(tape: Tape, numbers: Floats) -> tuple[Floats, Floats]:
    return intervals.load(tape.setup, tape.blank, tape.input_count, numbers)


def whole_problem(model: Model) -> Problem:
    """The equations as they were written, in all the variables."""
    layout = model.system.derived(_whole_layout)
    return Problem(layout, *load(layout.tape, np.array(model.numbers, dtype=float)))


def reach(model: Model) -> float:
    """The search covers magnitudes from 1/reach to reach, which grows with the most extreme numbers in the model."""
    sizes = sorted([abs(math.log10(abs(x))) for x in model.numbers if x] + model.system.derived(_constant_decades))
    return 10.0 ** min(18 + sum(sizes[-3:]), 150)


def _constant_decades(system: System) -> list[float]:
    constants = [system.graph[index].value for index in system.graph.reachable(system.rates)]
    return sorted(abs(math.log10(abs(x))) for x in constants if x)[-3:]


def _compiler(system: System) -> Callable[[Fixed], list[Layout]]:
    @functools.lru_cache(maxsize=8)
    def layouts(fixed: Fixed) -> list[Layout]:
        graph, residuals = specialise(system.graph, system.residuals, dict(fixed))
        safe = [without_overflow(graph, residual) for residual in residuals]
        return [_face_layout(system, graph, face) for face in possible_faces(graph, safe, system.variables)]

    return layouts


def _face_layout(system: System, graph: Graph, face: Face) -> Layout:
    equations = [node for node in dict.fromkeys((*face.equations, *face.conditions)) if node != graph.zero]
    return _layout(system, graph, equations, face.free)


def _whole_layout(system: System) -> Layout:
    return _layout(system, system.graph, system.residuals, system.variables)


def _layout(system: System, graph: Graph, equations: Sequence[int], free: Sequence[str]) -> Layout:
    derivatives = jacobian(graph, equations, free)
    tape = lower(graph, [*equations, *derivatives], free, tuple(system.parameters))
    needed = set(tape.outputs[: len(equations)].tolist())
    first: list[list[int]] = []
    second: list[list[int]] = []
    for row in reversed(tape.code.tolist()):
        (first if row[1] in needed else second).append(row)
        if row[1] in needed:
            needed.update(row[2:])
    operations = {row[0] for row in first}
    signs = [_POSITIVE] if system.populations else [_POSITIVE, _NEGATIVE]
    return Layout(
        free=tuple(system.variables.index(name) for name in free),
        tape=tape,
        code=np.array(first[::-1] + second[::-1], dtype=np.uint32).reshape(-1, 4),
        split=len(first),
        orthants=np.array(list(product(signs, repeat=len(free))), dtype=float),
        weights=np.array([max(sum(place in row[2:] for row in first), 1) for place in range(len(free))], dtype=float),
        piecewise=bool(operations & _PIECEWISE),
        periodic=bool(operations & _PERIODIC),
        linear=not operations & _PIECEWISE and graph.symbols(derivatives).isdisjoint(free),
    )
