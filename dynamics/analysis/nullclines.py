"""The curves in a plane on which one variable stands still."""

import functools
import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import cast

import numpy as np
from contourpy import FillType, LineType, SerialContourGenerator, ZInterp

from dynamics.analysis.checks import window_range
from dynamics.kernels import zero_curves
from dynamics.kernels.arrays import Complexes, Floats
from dynamics.kernels.zero_curves import AXIS_STRIP, Field
from dynamics.language.factors import vanishing_factors
from dynamics.language.system import System
from dynamics.language.tape import Program
from dynamics.messages import Message, ModelError
from dynamics.model import Model, Window, finite_number
from dynamics.simulation import unknown_variable

_CELLS = 56
_NEAR_AXIS = np.array([AXIS_STRIP, 1e-5, 1e-4, 5e-4, 1.5e-3, 4e-3, 9e-3])


@dataclass(frozen=True, eq=False)
class Nullcline:
    """`points` has one row per axis, and a column of NaN between branches."""

    variable: str
    points: Floats


def nullclines(
    model: Model, window: Window, axes: Sequence[str] | None = None, at: Mapping[str, float] | None = None
) -> tuple[Nullcline, ...]:
    """The nullclines of the two variables in `axes`, by default the first two. One variable alone has none.

    The other variables, and t, are held at their values in `at`, or else at the model's start and 0.
    """
    if axes is None and len(model.variables) == 1:
        return ()
    plane = _Plane(model, window, tuple(model.variables[:2] if axes is None else axes), at or {})
    return tuple(Nullcline(name, _zero_set(_Request(plane.identity(name), plane, name)).copy()) for name in plane.axes)


@dataclass(frozen=True)
class _Request:
    identity: Hashable
    plane: "_Plane" = field(compare=False)
    variable: str


@functools.lru_cache(maxsize=32)
def _zero_set(request: _Request) -> Floats:
    """Most parameters are in one equation only, so during a drag the other nullcline stays as it is."""
    return request.plane.zero_set(request.variable)


class _Plane:
    """The part of the window where the variables can be, as a unit square."""

    def __init__(self, model: Model, window: Window, axes: tuple[str, ...], at: Mapping[str, float]) -> None:
        if len(axes) != 2 or len(set(axes) & set(model.variables)) != 2:
            raise ModelError(Message("Choose two different axes among {known}.", known=", ".join(model.variables)))
        self.model, self.axes, self.inputs = model, axes, _held_inputs(model, at)
        floor = 0.0 if model.system.populations else -math.inf
        self.ranges = [(max(low, floor), high) for low, high in (window_range(window, name) for name in axes)]
        places = [
            (model.variables.index(name), low, high - low) for name, (low, high) in zip(axes, self.ranges, strict=True)
        ]
        self.frame = np.array([*places[0], *places[1], floor])

    def identity(self, variable: str) -> Hashable:
        """All that the variable's nullcline depends on."""
        system = self.model.system
        values = tuple(self.model.numbers[i] for i in system.derived(_parameters_of, variable))
        return system, values, self.axes, *self.ranges, *self.inputs

    def zero_set(self, variable: str) -> Floats:
        (left, right), (bottom, top) = self.ranges
        if left >= right or bottom >= top:
            return np.empty((2, 0))
        curve = np.concatenate([np.empty(0, complex), *self._branches(variable)])[:-1]
        x, y = left + (right - left) * curve.real, bottom + (top - bottom) * curve.imag
        return np.array([np.minimum(np.maximum(x, left), right), np.minimum(np.maximum(y, bottom), top)])

    def _branches(self, variable: str) -> Iterator[Complexes]:
        system = self.model.system
        residual = system.residuals[system.variables.index(variable)]
        rate = self._field(self._program(residual))
        for (low, high), across, along in zip(self.ranges, (1 + 0j, 1j), (1j, 1 + 0j), strict=True):
            if low <= 0 <= high:
                yield zero_curves.axis_pieces(rate, across * (-low / (high - low)), along, 2 * _CELLS)
        columns, rows = (_grid_lines(low, high, system.populations) for low, high in self.ranges)
        for factor in system.derived(_curved_factors, residual, self.axes):
            program = self._program(factor)
            contour = _sign_contour(self._on_grid(program, columns, rows))
            if contour is not None:
                yield zero_curves.refine(self._field(program), rate, columns, rows, contour, 1 / _CELLS)

    def _program(self, node: int) -> Program:
        program = self.model.program([node])
        program.registers[: len(self.inputs)] = self.inputs
        return program

    def _field(self, program: Program) -> Field:
        return program.code, program.registers, int(program.outputs[0]), self.frame

    def _on_grid(self, program: Program, columns: Floats, rows: Floats) -> Floats:
        first, left, width, second, bottom, height, _ = self.frame.tolist()
        points = np.empty((len(self.inputs), len(rows), len(columns)))
        points.T[...] = self.inputs
        points[int(first)] = left + width * columns
        points[int(second)] = (bottom + height * rows)[:, None]
        return program.evaluate_many(points)[0]


def _held_inputs(model: Model, at: Mapping[str, float]) -> list[float]:
    inputs = model.start | {"t": 0.0}
    for name, value in at.items():
        if name not in inputs:
            raise unknown_variable(model, name)
        inputs[name] = finite_number(value, name)
    return list(inputs.values())


def _parameters_of(system: System, variable: str) -> list[int]:
    used = system.graph.symbols([system.residuals[system.variables.index(variable)]])
    return [i for i, name in enumerate(system.parameters) if name in used]


def _curved_factors(system: System, residual: int, axes: tuple[str, ...]) -> list[int]:
    """The factors that vary in the plane, but for the variables themselves, which vanish only on the axes."""
    graph = system.graph
    factors = vanishing_factors(graph, residual)
    return [factor for factor in factors if not graph[factor].name and graph.symbols([factor]) & set(axes)]


@functools.lru_cache(maxsize=16)
def _grid_lines(low: float, high: float, populations: bool) -> Floats:
    """Even lines that just overlap the window, and more beside an axis, where ecological models bend sharply."""
    lines = np.linspace(-1e-9, 1 + 1e-9, _CELLS + 1)
    axis = -low / (high - low)
    lines = np.concatenate([lines[abs(lines - axis) > AXIS_STRIP], axis + _NEAR_AXIS, axis - _NEAR_AXIS])
    return np.unique(lines[(lines >= max(-1e-9, axis if populations else -1)) & (lines <= 1 + 1e-9)])


@functools.lru_cache(maxsize=8)
def _indices(shape: tuple[int, ...]) -> Floats:
    return np.indices(shape, dtype=float)


def _sign_contour(values: Floats) -> Floats | None:
    """The middles of the grid edges across which the sign changes, joined into lines."""
    rows, columns = _indices(values.shape)
    generator = SerialContourGenerator(
        columns,
        rows,
        (values > 0).astype(float),
        np.isnan(values),
        corner_mask=False,
        line_type=LineType.ChunkCombinedNan,
        fill_type=FillType.OuterOffset,
        quad_as_tri=False,
        z_interp=ZInterp.Linear,
    )
    return cast(Floats | None, generator.lines(0.5)[0][0])
