"""A MATLAB function or script, reduced to its equations."""

import re

from dynamics.language.reading.traced import Traced
from dynamics.messages import Message

_START, _END = r"(?:^|(?<=;))[ \t]*+", r"(?=[ \t]*+[;\n])"
_FRAME = re.compile(
    rf"""{_START}(?:(?:function[ ][\w\[\], ]++=[ ]*\w+[ ]*\([\w~, ]*+\)
    | end(?:function)? | clc | (?:clear|close)(?:[ ]all)? | global(?:[ ]\w++)++
    | \w++[ ]*=[ ]*zeros[ ]*\((?:[\w, ]|\([\w, ]*\))*+\))(?:,[ ]*)?)++{_END}""",
    re.MULTILINE | re.VERBOSE,
)
_NUMBER = r"-?[0-9.]++"
_HANDLE = re.compile(r"= *@ *(\([\w, ]*\))")
_FIRST_COLUMN = re.compile(r",(?<=\([1-9],) ?[1:](?=\) *=(?!=))")
_COLUMN = re.compile(
    rf"{_START}(?P<head>(?P<name>\w+) *= *(?:@ *\( *[t~] *, *(?P<state>\w+) *\)\s*(?:\.\.\.\s*)?)?\[\s*)"
    rf"(?P<rows>[^\s\[\]=][^\[\]=]*+)\]{_END}",
    re.MULTILINE,
)
_ROW_END = re.compile(r"(\.\.\. *\n)|[;\n](?:\s|\.\.\.)*")
_RATE = re.compile(r"d(\w+?)(?:_?dt)?|(\w+?)_?(?:dot|prime)")
_FRAME_WORDS = ("function", "end", "clc", "clear", "close", "global", "zeros")


def simplify_matlab(traced: Traced) -> None:
    if any(word in traced.text for word in _FRAME_WORDS):
        traced.rewrite(_FRAME, "")
    traced.rewrite(_FIRST_COLUMN, "")
    if "[" in traced.text and (column := next(filter(_state, _COLUMN.finditer(traced.text)), None)):
        _unstack(traced, column)
    traced.rewrite(_HANDLE, r"\1 =")


def _state(column: re.Match[str]) -> str | None:
    """The name of the state vector, if this is a column of its rates."""
    rate = _RATE.fullmatch(column["name"])
    return column["state"] or (rate[1] or rate[2] if rate and ";" in column["rows"] else None)


def _unstack(traced: Traced, column: re.Match[str]) -> None:
    """dydt = [a; b] is dydt(1) = a; dydt(2) = b, unless it only gathers the rates dNdt and dPdt."""
    state, (start, end) = _state(column), column.span("rows")
    names = column["rows"].replace(";", " ").split()
    rates = [_RATE.fullmatch(name) for name in names]
    if all(rates) and all(re.search(rf"\b{name} *=", traced.text) for name in set(names)):
        traced.replace([(*column.span(), "")])
        variables = "|".join(rate[1] or rate[2] for rate in rates if rate)
        traced.rewrite(re.compile(rf"{_START}(?:{variables}) *= *\w+\([0-9]\){_END}", re.MULTILINE), "")
        return
    if side_by_side := re.search(r"[\w)] +([-+])[\w(]", _outside_brackets(column["rows"])):
        reason = Message("Between [ and ], MATLAB starts a new element at this sign. Put a space after it.")
        raise traced.place(start + side_by_side.start(1)).error(reason)
    if whole := re.search(rf"\b{state}\b(?!\()", column["rows"]):
        reason = Message("{name} is the whole state here. Write its elements as {name}(1) and {name}(2).", name=state)
        raise traced.place(start + whole.start()).error(reason)
    breaks = [found.span() for found in _ROW_END.finditer(traced.text, start, end) if not found[1]]
    edits = [
        (*span, f";d{state}dt({number}) = " * (span[1] < end))
        for number, span in enumerate([column.span("head"), *breaks], 1)
    ]
    traced.replace([*edits, (end, end + 1, ";")])
    traced.rewrite(re.compile(rf"{_START}({state})0 *= *\[({_NUMBER}(?:(?:[;,] |[; ]){_NUMBER})*+)\]", re.M), _starts)


def _starts(vector: re.Match[str]) -> str:
    values = re.findall(r"[^,; ]+", vector[2])
    return ";".join(f"{vector[1]}{number}(0) = {value}" for number, value in enumerate(values, 1))


def _outside_brackets(text: str) -> str:
    """The text with underscores for everything inside round brackets."""
    kept, depth = [], 0
    for character in text:
        depth -= character == ")"
        kept.append("_" if depth > 0 else character)
        depth += character == "("
    return "".join(kept)
