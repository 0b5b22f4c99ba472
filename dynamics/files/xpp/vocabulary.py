"""What XPPAUT's words mean, and which of them have no counterpart here."""

from dynamics.messages import Message

FUNCTIONS = {
    **{name: (name, 1) for name in "sin cos tan asin acos atan sinh cosh tanh abs exp ln log log10 sqrt".split()},
    **{"heav": ("heav", 1), "sign": ("sign", 1), "flr": ("floor", 1), "ceil": ("ceil", 1)},
    **{name: (name, 2) for name in ("min", "max", "mod", "atan2")},
}
"""Each function that can be read, with its name in model text and its number of arguments."""

_DELAYS, _ARRAYS, _NOISE = Message("delays"), Message("arrays"), Message("noise terms")
_VOLTERRA = Message("Volterra integrals")
_BOUNDARIES = Message("boundary conditions")

UNSUPPORTED_FUNCTIONS = {
    **dict.fromkeys(("delay", "del_shft"), _DELAYS),
    **dict.fromkeys(("shift", "ishift", "sum", "set"), _ARRAYS),
    **dict.fromkeys(("ran", "normal", "poisson"), _NOISE),
    **dict.fromkeys(("besselj", "bessely", "besseli"), Message("Bessel functions")),
    **dict.fromkeys(("erf", "erfc"), Message("error functions")),
    "lgamma": Message("gamma functions"),
    "hom_bcs": _BOUNDARIES,
}

UNSUPPORTED_SIGNS = {
    r"\bint\s*[\[{]": _VOLTERRA,
    r"\[": _ARRAYS,
    r"^0\s*=": Message("algebraic equations"),
}
"""By a pattern anywhere in a line."""

UNSUPPORTED_KEYWORDS = {
    "w": _NOISE,
    "gr": _ARRAYS,
    "g": Message("events"),
    "ta": Message("tables"),
    "ma": Message("Markov chains"),
    "v": _VOLTERRA,
    "sp": _ARRAYS,
    "so": Message("algebraic equations"),
    "ex": Message("compiled libraries"),
    "op": Message("included files"),
}
"""By the first letters of a keyword, which are all that XPPAUT looks at."""

RESERVED = {
    *FUNCTIONS,
    *UNSUPPORTED_FUNCTIONS,
    *"t pi if then else not of int start end nxxqq mouse_x mouse_y mouse_vx mouse_vy".split(),
    *(f"arg{number}" for number in range(1, 21)),
}
"""Names that a file for XPPAUT may not define."""


def unsupported(feature: str, word: str) -> Message:
    return Message("Ecophase does not support XPPAUT's {feature} (“{word}”).", feature=feature, word=word[:40])
