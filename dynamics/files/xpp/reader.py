"""An .ode file → model text, which the editor can show, and the scenarios of its options.

Every name is resolved and every product spelled out here, so the language's lenient readings cannot change a meaning.
"""

from dataclasses import replace
from typing import NamedTuple

from dynamics.files.places import relocated
from dynamics.files.xpp.definitions import VARIABLES, Definitions
from dynamics.files.xpp.options import Options, scenarios
from dynamics.files.xpp.statements import Role, Statement, read_statements
from dynamics.language import limits
from dynamics.language import syntax as s
from dynamics.language.printer import expression_text, number_text
from dynamics.messages import Message, ModelError
from dynamics.model import About, Model, parse


class _Line(NamedTuple):
    code: str
    comment: str = ""
    origin: int | None = None
    """The line of the file."""

    def __str__(self) -> str:
        return f"{self.code}  # {self.comment}".lstrip() if self.comment else self.code


def read_ode(text: str) -> Model:
    statements = _with_meanings(read_statements(text))
    if (
        sum(len(", ".join([each.name, *each.arguments]) + each.right.strip()) for each in statements)
        > limits.CHARACTERS
    ):
        raise ModelError(Message("The text is longer than {limit} characters.", limit=limits.CHARACTERS))
    options = Options(each for each in statements if each.role is Role.OPTION)
    definitions = Definitions(statements, options.number("t0"))
    # In XPPAUT, one difference equation makes the whole model a map.
    discrete = options.discrete or any(each.role is Role.STEP for each in statements)
    lines = [line for each in statements if (line := _translated(each, definitions, discrete)) is not None]
    definitions.check_order()
    closing = ["", *definitions.added_lines(), _init_line(statements, definitions), "domain real"]
    model = _parsed([*lines, *map(_Line, closing)])
    return replace(model, about=About(scenarios=scenarios(model, statements, definitions.names)))


def _with_meanings(statements: list[Statement]) -> list[Statement]:
    """A comment “# x: prey” just above the definition of x says what x means."""
    merged: list[Statement] = []
    for each in statements:
        label, _, meaning = merged[-1].comment.partition(": ") if merged else ("", "", "")
        described = each.role in (*VARIABLES, Role.PARAMETER) and label == each.name and not each.comment
        if described and merged[-1].role is Role.COMMENT:
            merged[-1] = replace(each, comment=meaning)
        else:
            merged.append(each)
    return merged


def _translated(statement: Statement, definitions: Definitions, discrete: bool) -> _Line | None:
    if statement.role in (Role.START, Role.OPTION, Role.SET):
        return None
    if statement.role in (Role.COMMENT, Role.BOUNDARY):
        return _Line("", statement.comment)
    if statement.role is Role.PARAMETER:
        code = f"{definitions.names[statement.key]} = {number_text(statement.number)}"
        return _Line(code, statement.comment, statement.line)
    arguments, formula = definitions.formula(statement)
    if statement.role is not Role.AUXILIARY:
        head = definitions.names[statement.key]
    elif isinstance(formula, s.Name):  # Such an `aux` only adds a column to XPPAUT's output.
        return None
    else:
        head = definitions.new_name(statement.name)
    if statement.role in VARIABLES:
        head += "(t+1)" if discrete else "'"
    elif arguments:
        head += f"({', '.join(arguments)})"
    return _Line(f"{head} = {expression_text(formula)}", statement.comment, statement.line)


def _init_line(statements: list[Statement], definitions: Definitions) -> str:
    starts = {key: 0.0 for key, each in definitions.defined.items() if each.role in VARIABLES}
    if not starts:
        raise ModelError(Message("There is no equation. Write one such as “x' = r*x*(1 - x/K)”."))
    for each in (each for each in statements if each.role is Role.START):
        if each.key not in starts:
            raise each.error(Message("{name} has no equation, so it takes no start.", name=each.name[:40]))
        starts[each.key] = each.number
    return "init " + ", ".join(f"{definitions.names[key]}={number_text(value)}" for key, value in starts.items())


def _parsed(lines: list[_Line]) -> Model:
    if sum(len(str(line)) + 1 for line in lines) > limits.CHARACTERS:  # Drop the comments rather than reject the file.
        lines = [line._replace(comment="") for line in lines if line.code]
    before = [_Line(""), *lines]
    lines = [line for line, previous in zip(lines, before, strict=False) if str(line) or str(previous)]
    try:
        return parse("".join(f"{line}\n" for line in lines))
    except ModelError as error:
        raise relocated(error, {number: line.origin for number, line in enumerate(lines, 1)}.get) from None
