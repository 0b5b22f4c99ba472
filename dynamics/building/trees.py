"""Walking, rewriting and printing the syntax tree of a whole model."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

from dynamics.language import syntax as s
from dynamics.language.printer import expression_text, number_text
from dynamics.language.reading.rates import rate_of

Rule = Callable[[s.Expression], s.Expression]
_COMMENT = re.compile(r"(?<!\\)[#%]+(.*)")
_HEADS = {"flow": "{name}'", "map": "{name}(t+1)", "caputo": "D^{order} {name}"}


def names_in(expression: s.Expression) -> set[str]:
    if isinstance(expression, s.Name):
        return {expression.name}
    return set().union(*map(names_in, s.parts(expression)))


def rewritten(expression: s.Expression, rule: Rule) -> s.Expression:
    """The expression with the rule applied to every part, innermost first."""
    return rule(s.with_parts(expression, [rewritten(part, rule) for part in s.parts(expression)]))


def with_time_rewritten(source: s.Source, rule: Rule) -> s.Source:
    """Applies the rule wherever t means the time: everywhere but in a helper with an argument of that name."""
    return replace(
        source,
        equations=[replace(equation, right=rewritten(equation.right, rule)) for equation in source.equations],
        helpers=[
            helper if "t" in helper.arguments else replace(helper, body=rewritten(helper.body, rule))
            for helper in source.helpers
        ],
    )


def names_used(source: s.Source) -> set[str]:
    """The names that equations and helpers refer to, without the helpers' own arguments."""
    in_helpers = (names_in(helper.body) - set(helper.arguments) for helper in source.helpers)
    return set().union(*in_helpers, *(names_in(equation.right) for equation in source.equations))


def factors(expression: s.Expression) -> list[tuple[str, s.Expression]]:
    return list(expression.factors) if isinstance(expression, s.Product) else [("*", expression)]


def product(parts: list[tuple[str, s.Expression]]) -> s.Expression:
    if not parts or parts[0][0] == "/":
        parts = [("*", s.Number(1)), *parts]
    return parts[0][1] if len(parts) == 1 else s.Product(tuple(parts))


def terms(expression: s.Expression) -> list[tuple[str, s.Expression]]:
    return list(expression.terms) if isinstance(expression, s.Sum) else [("+", expression)]


def total(parts: list[tuple[str, s.Expression]]) -> s.Expression:
    if not parts:
        return s.Number(0)
    return parts[0][1] if len(parts) == 1 and parts[0][0] == "+" else s.Sum(tuple(parts))


def source_text(source: s.Source, original: str) -> str:
    """The model in plain notation. The tree holds only some comments; the rest come from the `original` text."""
    lines = original.splitlines()
    remarks = [f"# {found[1].strip()}" for line in lines if (found := _COMMENT.match(line.lstrip()))]
    comments = {number: found[1].strip() for number, line in enumerate(lines, 1) if (found := _COMMENT.search(line))}
    # Beside a helper dK, only `par` keeps K from being read as a variable.
    doubtful = {rate_of(helper.name) for helper in source.helpers}
    blocks = (
        [*remarks, *_definitions(source, comments)],
        [
            _commented("par " * (entry.name in doubtful) + _declaration(entry), entry.comment)
            for entry in source.parameters
        ],
        list(_conditions(source, comments)),
    )
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def _definitions(source: s.Source, comments: dict[int, str]) -> Iterator[str]:
    for equation in source.equations:
        head = _HEADS[equation.time].format(name=equation.variable, order=equation.order)
        yield _commented(f"{head} = {expression_text(equation.right)}", equation.comment)
    for helper in source.helpers:
        head = f"{helper.name}({', '.join(helper.arguments)})" if helper.arguments else helper.name
        yield _commented(f"{head} = {expression_text(helper.body)}", comments.get(helper.place.line, ""))


def _conditions(source: s.Source, comments: dict[int, str]) -> Iterator[str]:
    for requirement in source.requirements:
        yield _commented(f"require {expression_text(requirement.condition)}", comments.get(requirement.place.line, ""))
    if not source.populations:
        yield "domain real"
    if source.starts:
        yield _commented("init " + ", ".join(map(_declaration, source.starts)), source.starts[0].comment)


def _declaration(entry: s.Declaration) -> str:
    span = f" in [{', '.join(map(number_text, entry.range))}]" if entry.range else ""
    return f"{entry.name} = {number_text(entry.value)}{span}"


def _commented(code: str, comment: str) -> str:
    return f"{code}  # {comment}" if comment else code
