"""A model → an .ode file that XPPAUT runs."""

import math
import textwrap
from collections.abc import Iterator, Mapping

from dynamics.files.saving import saved_scenarios
from dynamics.files.xpp.spelling import Formulas, Names
from dynamics.language import syntax as s
from dynamics.language.functions import FUNCTIONS
from dynamics.language.printer import number_text
from dynamics.messages import ModelError
from dynamics.model import Model, Scenario

_COMMENT_WIDTH = 100
_DEFAULT_TOTAL = 100.0
_FEWEST_ROWS = 1_000
_MOST_ROWS = 1_000_000
_SOLVER = "meth=cvode, tol=1e-10, atol=1e-14"  # XPPAUT's default takes fixed steps, whatever the error.
# Even in a comment, a backslash takes in the next line and square brackets can begin an array.
_HARMLESS = str.maketrans("\\[]", "/()")


def ode_file(model: Model, scenario: Scenario | None = None) -> str:
    """The model at its current values, with the first start, the time span and the window of `scenario`.

    Without one, the start is that of the model's text, and the rest comes from the model's first scenario.
    """
    if model.kind.why_no_xppaut:
        raise ModelError(model.kind.why_no_xppaut)
    helpers = _ordered_helpers(model)
    own = [*model.variables, *model.parameters, *(helper.name for helper in helpers)]
    names = Names([*own, *(argument for helper in helpers for argument in helper.arguments)])
    scenarios = saved_scenarios(model, scenario)
    start = model.start | dict(next(iter(scenario.starts), {}) if scenario else {})
    blocks = [
        _heading(model, {name: names.spelled[name] for name in own}),
        _parameters(model, names),
        *_definitions(model, helpers, names),
        [f"init {_pairs(start, names)}"],
        _options(model, scenarios[0] if scenarios else Scenario(), names),
        _sets(model, scenarios, names),
        ["done"],
    ]
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def _comment(text: str) -> list[str]:
    text = "".join(character if character.isprintable() else " " for character in text).translate(_HARMLESS)
    return [f"# {line}" for line in textwrap.wrap(text, _COMMENT_WIDTH)]


def _meaning(name: str, meaning: str) -> list[str]:
    return _comment(f"{name}: {meaning}") if meaning else []


def _pairs(values: Mapping[str, float], names: Names) -> str:
    return ", ".join(f"{names.spelled[name]}={number_text(value)}" for name, value in values.items())


def _heading(model: Model, spelled: Mapping[str, str]) -> list[str]:
    about = model.about
    sentences = [about.title, about.summary, about.citation]
    sentences += [f"{name} is called {other} here." for name, other in spelled.items() if name != other]
    if conditions := ", ".join(constraint.text for constraint in model.system.constraints):
        sentences.append(f"The model needs {conditions}.")
    return [line for sentence in sentences for line in _comment(sentence)]


def _parameters(model: Model, names: Names) -> list[str]:
    lines = []
    for name, value in model.values.items():
        lines += [*_meaning(names.spelled[name], model.parameters[name].meaning), f"par {_pairs({name: value}, names)}"]
    return lines


def _definitions(model: Model, helpers: list[s.Helper], names: Names) -> list[list[str]]:
    """The helpers, the equations, and as auxiliary quantities the helpers that nothing uses."""
    equations = model.system.source.equations
    bodies = [*(equation.right for equation in equations), *(helper.body for helper in helpers)]
    used = {part.name for body in bodies for part in _references(body)}
    formulas = Formulas(names)
    rates, auxiliaries = [], []
    for helper in helpers:
        name, text = names.spelled[helper.name], formulas.text(helper.body, helper.arguments)
        if helper.arguments or helper.name in used:
            formulas.define(name, text)
        else:
            auxiliaries.append(f"aux {name}={text}")
    for equation in equations:
        name = names.spelled[equation.variable]
        head = f"{name}(t+1)" if model.kind.discrete else f"{name}'"
        rates += [*_meaning(name, equation.comment), f"{head}={formulas.text(equation.right)}"]
    return [formulas.lines, rates, auxiliaries]


def _references(expression: s.Expression) -> Iterator[s.Name | s.Call]:
    if isinstance(expression, s.Name | s.Call):
        yield expression
    for part in s.parts(expression):
        yield from _references(part)


def _ordered_helpers(model: Model) -> list[s.Helper]:
    """Each after those that it uses, as XPPAUT needs. An unused one that could not be computed is left out."""
    counts = {name: range(1) for name in (*model.variables, *model.parameters, "t", "pi")}
    counts |= {name: range(function.fewest, function.most + 1) for name, function in FUNCTIONS.items()}
    waiting = {helper.name: (helper, list(_references(helper.body))) for helper in model.system.source.helpers}

    def is_known(reference: s.Name | s.Call, helper: s.Helper) -> bool:
        if isinstance(reference, s.Name):
            return reference.name in helper.arguments or 0 in counts.get(reference.name, ())
        return len(reference.arguments) in counts.get(reference.name, ())

    ordered: list[s.Helper] = []
    while ready := [helper for helper, uses in waiting.values() if all(is_known(use, helper) for use in uses)]:
        for helper in ready:
            counts[helper.name] = range(len(helper.arguments), len(helper.arguments) + 1)
            del waiting[helper.name]
        ordered += ready
    return ordered


def _options(model: Model, scenario: Scenario, names: Names) -> list[str]:
    total = scenario.until or _DEFAULT_TOTAL
    step = 1.0 if model.kind.discrete else float(f"1e{math.floor(math.log10(total) - math.log10(_FEWEST_ROWS))}")
    rows = min(math.ceil(total / step) + 2, _MOST_ROWS) if step else _MOST_ROWS
    method = "meth=discrete" if model.kind.discrete else f"{_SOLVER}, dt={number_text(step)}"
    lines = [f"@ total={number_text(total)}, {method}, maxstor={rows}, bound=1e30"]
    shown = model.variables[:3] if len(model.variables) > 1 else ("t", *model.variables)
    window = {"t": (0.0, total), **scenario.window}
    in_space = len(shown) == 3 and all(name in window for name in shown)
    ends = ("min", "max") if in_space else ("lo", "hi")
    for axis, name in zip("xyz" if in_space else "xy", shown, strict=False):
        sides = [f"{axis}{end}={number_text(value)}" for end, value in zip(ends, window.get(name, ()), strict=False)]
        lines.append(", ".join([f"@ {axis}p={name if name == 't' else names.spelled[name]}", *sides]))
    return [*lines, "@ axes=3, xlo=-2, xhi=2, ylo=-2, yhi=2"] if in_space else lines


def _sets(model: Model, scenarios: tuple[Scenario, ...], names: Names) -> list[str]:
    """As comments: given a set, `xppaut -silent` runs the sets instead of the model and writes no output.dat."""
    varied = {name: model.values[name] for scenario in scenarios for name in scenario.values}
    if not varied:
        return []
    lines = _comment("Scenarios. Remove the # to find them under File, Get par set.")
    labels = Names(scenario.id for scenario in scenarios)
    for scenario in scenarios:
        values = {**varied, **scenario.values, **next(iter(scenario.starts), {})}
        line = f"# set {labels.spelled[scenario.id]} {{{_pairs(values, names).replace(' ', '')}}}"
        if len(line) <= 2 * _COMMENT_WIDTH:  # XPPAUT would read the end of a very long comment as code.
            lines.append(line)
    return lines
