"""A Python script that reproduces a model's orbits with NumPy and SciPy alone.

Its code is written from the expression graph, with names of our making. Users' text appears only in comments.
"""

import builtins
import inspect
import keyword
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from dynamics.derivation.trees import Abbreviations, names_in, trees, unused_stem, with_children
from dynamics.export import standalone
from dynamics.language import syntax as s
from dynamics.language.cancellation import accurate
from dynamics.language.printer import expression_text, number_text
from dynamics.language.structure import per_capita
from dynamics.model import Model
from dynamics.simulation import start_point, time_span

_IMPORTS = {
    "warnings": "import warnings",
    "Callable": "from collections.abc import Callable, Sequence",
    "partial": "from functools import partial",
    "Any": "from typing import Any\n",
    "np": "import numpy as np",
    "LSODA": "from scipy.integrate import LSODA",
    "approx_fprime": "from scipy.optimize import approx_fprime",
    "brentq": "from scipy.optimize import brentq",
    "exprel": "from scipy.special import exprel",
}
_ONE_THREAD = """import os

os.environ.setdefault("OMP_NUM_THREADS", "1")  # Threads only slow down the algebra of matrices this small.

"""
_OWN_NAMES = {"NAMES", "STARTS", "UNTIL", "POPULATIONS", "orbits", "os", "per_capita", "rates", "start", "state"}
_RESERVED = {*keyword.kwlist, *dir(builtins), *vars(standalone), *_OWN_NAMES}
_HELPERS = (standalone.heav, standalone.gate, standalone.pow1pm1)
_CALLS = {"heav": "heav", "gate": "gate", "pow1pm1": "pow1pm1", "min": "np.minimum", "max": "np.maximum"} | {
    f"a{name}": f"np.arc{name}" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")
}


def scipy_script(model: Model, starts: Iterable[Mapping[str, float] | None], until: float | None) -> str:
    """`starts` and `until` are as for `simulate_many`. With no start, the model's own is used."""
    points = [start_point(model, start).tolist() for start in list(starts) or [None]]
    names = _identifiers([*model.variables, *model.parameters])
    functions = [_function(model, names, "rates", dict(enumerate(model.system.rates)))]
    steppers: list[Callable[..., Any]] = [
        standalone.follow,
        standalone.euler_step,
        standalone.first_zero,
        standalone.diagnose_stall,
    ]
    if model.kind.discrete:
        steppers, last_argument = [standalone.solve_map], ""
    elif model.system.order and model.order < 1:
        steppers, last_argument = [standalone.solve_caputo, *steppers], f", {names[model.system.order]}"
    else:
        steppers, last_argument = [standalone.solve_flow, *steppers], ", per_capita"
        functions.append(_function(model, names, "per_capita", _per_capita_rates(model)))
    called = [helper for helper in _HELPERS if f"{helper.__name__}(" in "".join(functions)]
    functions += [inspect.getsource(function).rstrip() for function in (*called, *steppers, standalone.show)]
    main = f"""if __name__ == "__main__":
    with np.errstate(all="ignore"):
        orbits = [{steppers[0].__name__}(rates, start, UNTIL, POPULATIONS{last_argument}) for start in STARTS]
    show(orbits, NAMES, "{"." if model.kind.discrete else "-"}")
"""
    code = "\n\n\n".join([*functions, main])
    imports = "\n".join(line for name, line in _IMPORTS.items() if re.search(rf"\b{name}\b", code)).strip()
    if standalone.solve_caputo in steppers:
        imports = _ONE_THREAD + imports
    settings = "\n".join(_settings(model, names, points, time_span(model, until)))
    return "\n\n".join(["\n".join(_heading(model)), imports, settings]) + "\n\n\n" + code


def _identifiers(names: Sequence[str]) -> dict[str, str]:
    """A Python name for each: the same where that is harmless."""
    chosen = {name: name for name in names if name not in _RESERVED}
    for name in (name for name in names if name in _RESERVED):
        candidate = name
        while candidate in _RESERVED or candidate in chosen.values():
            candidate += "_"
        chosen[name] = candidate
    return chosen


def _comment(words: str) -> str:
    """On one line, whatever the words hold."""
    return "# " + "".join(character if character.isprintable() else " " for character in words).rstrip()


def _heading(model: Model) -> Iterator[str]:
    # Python reads an encoding from a comment in the first two lines, so those are ours.
    yield '"""Orbits of a model, exported from Ecophase. Needs numpy and scipy, and matplotlib for the plots."""\n'
    for words in filter(None, (model.about.title, model.about.citation)):
        yield from (_comment(words), "#")
    yield "# The model as it was written. The values in use are set below."
    yield from (_comment(f"    {line}").rstrip() for line in model.text.strip().splitlines())


def _settings(model: Model, names: Mapping[str, str], points: list[list[float]], until: float) -> Iterator[str]:
    for name, value in model.values.items():
        meaning = model.parameters[name].meaning
        yield f"{names[name]} = np.float64({number_text(value)})" + (f"  {_comment(meaning)}" if meaning else "")
    if model.values:
        yield ""
    yield f"NAMES = {[names[variable] for variable in model.variables]}"
    yield f"STARTS = np.array({points})"
    yield f"UNTIL = {until!r}"
    yield f"POPULATIONS = {model.system.populations}  # If so, an orbit stops rather than go negative."


def _per_capita_rates(model: Model) -> dict[int, int]:
    system = model.system
    pairs = zip(system.rates, system.variables, strict=True) if system.populations else ()
    quotients = enumerate(per_capita(system.graph, rate, variable) for rate, variable in pairs)
    return {place: node for place, node in quotients if node is not None}


def _function(model: Model, names: Mapping[str, str], title: str, nodes: Mapping[int, int]) -> str:
    short = Abbreviations(unused_stem({*names_in(model.system), *names.values()}, "part"))
    graph = model.system.graph
    written = trees(graph, accurate(graph, list(nodes.values()), model.variables), model.variables, short)
    results = [_python(tree, names) for tree in written]
    if title == "rates":
        purpose = "The next state." if model.kind.discrete else "The right-hand sides."
        opening, closing = "np.array([", "], dtype=float)"
    else:
        purpose = "By its place in the state, each rate that has its own variable as a factor, divided by it."
        opening, closing = "{", "}"
        results = [f"{place}: {result}" for place, result in zip(nodes, results, strict=True)]
    unpacked = ", ".join(names[variable] for variable in model.variables)
    lines = [
        f'"""{purpose}"""',
        f"{unpacked} = state" if len(model.variables) > 1 else f"{unpacked} = state[0]",
        *(f"{name.name} = {_python(part, names)}" for name, part in short.parts),
        f"return {opening}",
        *(f"    {result}," for result in results),
        closing,
    ]
    return "\n    ".join([f"def {title}(t, state):", *lines])


def _python(tree: s.Expression, names: Mapping[str, str]) -> str:
    def renamed(part: s.Expression) -> s.Expression:
        part = with_children(part, renamed)
        match part:
            case s.Name(name):
                return s.Name("np.pi" if name == "pi" else names.get(name, name))
            case s.Number(value) if abs(value) > 2**31:
                return s.Name(f"np.float64({value!r})")
            case s.Call(name, arguments):
                return s.Call(_CALLS.get(name, f"np.{name}"), arguments)
            # Python's own numbers raise an error or turn complex where NumPy's become inf or nan.
            case s.Power(s.Number() as base, exponent):
                return s.Power(s.Call("np.float64", (base,)), exponent)
            case s.Product(((_, s.Number() as first), ("/", s.Number() as second), *rest)):
                return s.Product((("*", s.Call("np.float64", (first,))), ("/", second), *rest))
        return part

    return expression_text(renamed(tree)).replace("^", "**")
