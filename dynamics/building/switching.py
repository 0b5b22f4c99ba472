"""A flow as its Euler map or as a Caputo system, and back."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace

from dynamics.building import trees
from dynamics.building.steps import step_slider
from dynamics.language import syntax as s
from dynamics.messages import Message, ModelError
from dynamics.model import parse

_STEP_NAMES, _STEP_MEANING = ("h", "tau"), "step size"
_ORDER_NAMES, _ORDER_MEANING = ("alpha", "nu"), "order of the derivative"
_TIME = s.Name("t")
_ADDED = s.Place(0, 0)  # For an added statement, which has no line in the text.


def switch_time(text: str, time: str, values: Mapping[str, float] | None = None) -> str:
    """The model with `time` "flow", "map" or "caputo". `values` replace those that the text gives its parameters."""
    if time not in ("flow", "map", "caputo"):
        reason = Message("The kind of time is flow, map or caputo, not “{time}”.", time=str(time)[:40])
        raise ModelError(reason, subject="time")
    model = parse(text).at(**(values or {}))
    source, present = model.system.source, model.kind.name
    if time == present and not values:
        return text
    source = replace(source, parameters=[replace(entry, value=model.values[entry.name]) for entry in source.parameters])
    if time != present:
        if model.kind.discrete:
            source = _flow_of_map(source)
        elif model.system.order:
            source = _without(_with_equations(source, "flow"), str(model.system.order))
        if time == "map":
            source = _euler_map(source, trees.source_text(source, text))
        elif time == "caputo":
            source = _caputo(source)
    switched = trees.source_text(source, text)
    parse(switched)  # The added parameter and brackets may pass a limit of the language.
    return switched


def _with_equations(
    source: s.Source, time: str, rights: Sequence[s.Expression] = (), order: str | None = None
) -> s.Source:
    pairs = zip(source.equations, rights or [equation.right for equation in source.equations], strict=True)
    return replace(source, equations=[replace(old, time=time, right=right, order=order) for old, right in pairs])


def _free_name(source: s.Source, wishes: tuple[str, ...]) -> str:
    taken = {equation.variable for equation in source.equations} | {entry.name for entry in source.parameters}
    taken.update(name for helper in source.helpers for name in (helper.name, *helper.arguments))
    numbered = (f"{wishes[0]}{number}" for number in itertools.count(1))
    return next(name for name in itertools.chain(wishes, numbered) if name not in taken)


def _caputo(flow: s.Source) -> s.Source:
    order = s.Declaration(_free_name(flow, _ORDER_NAMES), 0.9, (0.5, 1), _ORDER_MEANING)
    return replace(_with_equations(flow, "caputo", order=order.name), parameters=[order, *flow.parameters])


def _euler_map(flow: s.Source, flow_text: str) -> s.Source:
    step = s.Name(_free_name(flow, _STEP_NAMES))
    elapsed = s.Product((("*", step), ("*", _TIME)))
    flow = trees.with_time_rewritten(flow, lambda part: elapsed if part == _TIME else part)
    rights = [
        s.Sum((("+", s.Name(equation.variable)), ("+", trees.product([("*", step), *trees.factors(equation.right)]))))
        for equation in flow.equations
    ]
    return replace(
        _with_equations(flow, "map", rights),
        parameters=[s.Declaration(step.name, *step_slider(parse(flow_text)), _STEP_MEANING), *flow.parameters],
        requirements=[s.Requirement(s.Comparison(step, ((">", s.Number(0)),)), _ADDED), *flow.requirements],
    )


def _without(source: s.Source, name: str) -> s.Source:
    """Drops a parameter and what is required of it, unless the equations still use it."""
    if name in trees.names_used(source):
        return source
    return replace(
        source,
        parameters=[entry for entry in source.parameters if entry.name != name],
        requirements=[entry for entry in source.requirements if name not in trees.names_in(entry.condition)],
    )


def _flow_of_map(source: s.Source) -> s.Source:
    changes = [_change(equation) for equation in source.equations]
    likeliest = sorted(source.parameters, key=lambda p: (p.comment != _STEP_MEANING, p.name not in _STEP_NAMES))
    for step in (s.Name(entry.name) for entry in likeliest):
        rates = [rate for change in changes if (rate := _divided(change, step)) is not None]
        if len(rates) == len(changes):
            return _in_continuous_time(_with_equations(source, "flow", rates), step)
    reason = Message(
        "This map is not the Euler step of a flow: no parameter multiplies the whole change of every variable, "
        "as h does in x + h*(…)."
    )
    raise ModelError(reason, subject="time")


def _change(equation: s.Equation) -> s.Expression:
    """What one step adds to the variable, from x + change or x*(1 + share)."""
    variable = s.Name(equation.variable)
    terms, factors = trees.terms(equation.right), trees.factors(equation.right)
    if ("+", variable) in terms:
        terms.remove(("+", variable))
        return trees.total(terms)
    if ("*", variable) in factors:
        factors.remove(("*", variable))
        shares = trees.terms(trees.product(factors))
        if ("+", s.Number(1)) in shares:
            shares.remove(("+", s.Number(1)))
            return trees.product([("*", variable), *trees.factors(trees.total(shares))])
    reason = Message(
        "This map is not the Euler step of a flow: the equation of {name} does not have the form {name} + h*(…).",
        name=equation.variable,
    )
    raise ModelError(reason, equation.place.line, subject="time")


def _divided(expression: s.Expression, step: s.Name) -> s.Expression | None:
    """The expression with one factor `step` taken out of each term, or None if a term lacks it."""
    if expression == step:
        return s.Number(1)
    if expression == s.Number(0):
        return expression
    if isinstance(expression, s.Sum):
        terms = [(sign, rest) for sign, term in expression.terms if (rest := _divided(term, step)) is not None]
        return trees.total(terms) if len(terms) == len(expression.terms) else None
    if isinstance(expression, s.Product):
        factors = list(expression.factors)
        if ("*", step) in factors:
            factors.remove(("*", step))
            return trees.product(factors)
        for place, (sign, factor) in enumerate(factors):
            if sign == "*" and (rest := _divided(factor, step)) is not None:
                return trees.product([*factors[:place], (sign, rest), *factors[place + 1 :]])
    return None


def _in_continuous_time(flow: s.Source, step: s.Name) -> s.Source:
    """Turns each h*t into t. The step must then be gone."""
    elapsed = s.Name(
        "elapsed time"
    )  # A placeholder that no model can use, so that any t left over is one that counts steps.

    def join(part: s.Expression) -> s.Expression:
        factors = trees.factors(part)
        if ("*", step) not in factors or ("*", _TIME) not in factors:
            return part
        factors.remove(("*", step))
        factors[factors.index(("*", _TIME))] = ("*", elapsed)
        return trees.product(factors)

    flow = trees.with_time_rewritten(flow, join)
    if trees.names_used(flow) & {step.name, "t"}:
        reason = Message(
            "This map is not the Euler step of a flow: inside its rates, {step} and t may appear only as {step}*t.",
            step=step.name,
        )
        raise ModelError(reason, subject="time")
    return _without(trees.with_time_rewritten(flow, lambda part: _TIME if part == elapsed else part), step.name)
