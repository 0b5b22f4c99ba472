"""Lowering of graph nodes to the instruction tape that the kernels interpret."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dynamics.kernels import machine
from dynamics.kernels import opcodes as op
from dynamics.kernels.arrays import Floats, Integers
from dynamics.language.cancellation import accurate, may_cancel
from dynamics.language.graph import Graph


class Program(NamedTuple):
    """A tape with parameter values loaded. `registers` is the caller's own, so a kernel may write to it."""

    code: Integers
    registers: Floats
    outputs: Integers

    def evaluate(self, point: ArrayLike) -> Floats:
        """The outputs at one point: the first inputs, in order."""
        inputs = np.asarray(point, dtype=float)
        self.registers[: inputs.size] = inputs
        machine.run(self.code, self.registers)
        return self.registers[self.outputs]

    def evaluate_many(self, points: ArrayLike) -> Floats:
        """The outputs at many points: shape (inputs, ...) gives shape (outputs, ...)."""
        inputs = np.ascontiguousarray(points, dtype=float)
        values = np.empty((len(self.outputs), inputs[0].size))
        lanes = np.repeat(self.registers[:, None], machine.LANES, axis=1)
        machine.run_points(self.code, lanes, self.outputs, inputs.reshape(len(inputs), -1), values)
        return values.reshape(len(self.outputs), *inputs.shape[1:])


@dataclass(frozen=True, eq=False)
class Tape:
    """Registers hold the inputs, then the parameters, then constants and results; each is written by one row.

    What depends on no input is in `setup`, which runs once for a set of parameter values.
    """

    setup: Integers
    code: Integers
    outputs: Integers
    blank: Floats
    input_count: int

    def load(self, parameters: Sequence[float]) -> Program:
        registers = self.blank.copy()
        registers[self.input_count : self.input_count + len(parameters)] = parameters
        machine.run(self.setup, registers)
        return Program(self.code, registers, self.outputs)


def lower(graph: Graph, roots: Sequence[int], inputs: Sequence[str], parameters: Sequence[str]) -> Tape:
    """A parameter that is also among the inputs is read from its input register."""
    order, variables = graph.reachable(roots), set(inputs) - {"t"}
    if may_cancel(graph, order, variables):
        roots = accurate(graph, roots, variables)
        order = graph.reachable(roots)
    names = [*inputs, *parameters]
    blank = [0.0] * len(names)
    register: dict[int, int] = {}
    varying: set[int] = set()
    setup: list[tuple[int, int, int, int]] = []
    code: list[tuple[int, int, int, int]] = []
    for index in order:
        node = graph[index]
        if node.op == op.SYMBOL:
            register[index] = names.index(node.name)
            if register[index] < len(inputs):
                varying.add(index)
            continue
        register[index] = len(blank)
        blank.append(node.value)
        if node.op != op.CONSTANT:
            if node.a in varying or node.b in varying:
                varying.add(index)
            (code if index in varying else setup).append((node.op, register[index], register[node.a], register[node.b]))
    # Unsigned indices spare the kernels numba's test for negative ones.
    return Tape(
        np.array(setup, dtype=np.uint32).reshape(-1, 4),
        np.array(code, dtype=np.uint32).reshape(-1, 4),
        np.array([register[root] for root in roots], dtype=np.uint32),
        np.array(blank),
        len(inputs),
    )
