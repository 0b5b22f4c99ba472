"""Model texts that between them use every function of the language, and so every operation of the graph."""

from dynamics.kernels import opcodes
from dynamics.language.functions import FUNCTIONS

OPERATIONS = {code for name, code in vars(opcodes).items() if name.isupper() and code >= 0}
OPERATIONS -= {opcodes.EXPM1, opcodes.LOG1P, opcodes.POW1PM1}  # These are on tapes only.
POINT = {"x": 0.37, "y": 0.58}
"""Every term is smooth here, and at its mirror image."""

_ARGUMENTS = ["a*x*y + 0.1", "y - 0.2", "x^2"]
_FIRST_ARGUMENT = {"acosh": "2 + x*y", "if": "x < y"}


def _call(name, function):
    arguments = [_FIRST_ARGUMENT.get(name, _ARGUMENTS[0]), *_ARGUMENTS[1:]]
    return f"{name}({', '.join(arguments[: function.fewest])})"


TERMS = [
    *(_call(name, function) for name, function in FUNCTIONS.items()),
    *(f"(x {relation} y)" for relation in ("<", "<=", ">", ">=", "==", "!=")),
    *("x^y", "2^x", "(-x)^3/y", "x^-2", "-(x - y)^2", "x - (y - a)", "x/(y/a)", "pi*x^(1/3)", "if(x - y, y, 1)"),
    *("1 - exp(-x)", "log(1 + x*y)", "1 - (1 + x)^-a"),
]


def text_with(term, left="{}'"):
    return f"{left.format('x')} = x*({term})\n{left.format('y')} = {term} - y\na = 1.3\ndomain real"
