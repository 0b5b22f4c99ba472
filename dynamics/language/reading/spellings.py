"""Other systems' names for functions. None is reserved, and each is read in terms of the language's own."""

from collections.abc import Callable

from dynamics.language import syntax as s

_SYNONYMS = {
    "asin": "arcsin",
    "acos": "arccos",
    "atan": "arctan",
    "atan2": "arctan2",
    "asinh": "arcsinh arsinh",
    "acosh": "arccosh arcosh",
    "atanh": "arctanh artanh",
    "ln": "log_e",
    "abs": "fabs",
    "sign": "sgn",
    "ceil": "ceiling",
    "heav": "heaviside",
    "min": "minimum fmin",
    "max": "maximum fmax",
    "if": "ifelse",
}
SYNONYMS = {other: name for name, others in _SYNONYMS.items() for other in others.split()}


def quotient(above: s.Expression, below: s.Expression) -> s.Product:
    return s.Product((("*", above), ("/", below)))


def root(radicand: s.Expression, degree: s.Expression) -> s.Expression:
    """An odd root of a negative number is negative, as on paper."""
    exponent = quotient(s.Number(1), degree)
    if isinstance(degree, s.Number) and degree.value % 2 == 1:
        size = s.Power(s.Call("abs", (radicand,)), exponent)
        return s.Product((("*", s.Call("sign", (radicand,))), ("*", size)))
    return s.Power(radicand, exponent)


def _reciprocal(name: str) -> Callable[[s.Expression], s.Expression]:
    return lambda a: quotient(s.Number(1), s.Call(name, (a,)))


_RECIPROCALS = {"sec": "cos", "csc": "sin", "cot": "tan", "sech": "cosh", "csch": "sinh", "coth": "tanh"}

REWRITTEN: dict[str, tuple[int, Callable[..., s.Expression]]] = {
    "pow": (2, s.Power),
    "power": (2, s.Power),
    "cbrt": (1, lambda a: root(a, s.Number(3))),
    "expm1": (1, lambda a: s.Sum((("+", s.Call("exp", (a,))), ("-", s.Number(1))))),
    "log1p": (1, lambda a: s.Call("ln", (s.Sum((("+", s.Number(1)), ("+", a))),))),
    "log2": (1, lambda a: quotient(s.Call("ln", (a,)), s.Call("ln", (s.Number(2),)))),
    **{name: (1, _reciprocal(of)) for name, of in _RECIPROCALS.items()},
}
"""The number of arguments, and what builds the tree from them."""

OTHER_FUNCTIONS = SYNONYMS.keys() | REWRITTEN.keys()
