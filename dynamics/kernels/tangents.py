"""How a map stretches small differences along an orbit. The tape's outputs are its Jacobian, row by row."""

import math

from dynamics.kernels import machine
from dynamics.kernels.arrays import Floats, Integers
from dynamics.kernels.jit import kernel


@kernel(_nrt=False)
def stretch(
    code: Integers, registers: Floats, outputs: Integers, states: Floats, tangents: Floats, spare: Floats, logs: Floats
) -> None:
    """Carry the columns of `tangents` along `states`, scaled back at each step by a factor whose log goes to `logs`."""
    n = states.shape[0]
    for step in range(logs.shape[0]):
        for i in range(n):
            registers[i] = states[i, step]
        machine.run(code, registers)
        squares = 0.0
        for i in range(n):
            for column in range(tangents.shape[1]):
                total = 0.0
                for j in range(n):
                    if tangents[j, column] != 0.0:
                        total += registers[outputs[i * n + j]] * tangents[j, column]
                spare[i, column] = total
                squares += total * total
        size = math.sqrt(squares)
        logs[step] = math.log(size)
        if 0.0 < size < math.inf:
            for i in range(n):
                for column in range(tangents.shape[1]):
                    tangents[i, column] = spare[i, column] / size


@kernel(_nrt=False)
def first_return(states: Floats, tolerances: Floats, longest: int) -> int:
    """The fewest steps back, up to `longest`, at which the orbit was within `tolerances` of its end; else 0."""
    last = states.shape[1] - 1
    for period in range(1, min(longest, last) + 1):
        close = True
        for i in range(states.shape[0]):
            close &= abs(states[i, last] - states[i, last - period]) <= tolerances[i]
        if close:
            return period
    return 0
