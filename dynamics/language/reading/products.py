"""Undeclared letters run together in plain text: bxy is b*x*y, but decay and the Kx of x/Kx are names."""

from collections.abc import Collection, Iterator, Sequence

from dynamics.language.functions import FUNCTIONS
from dynamics.language.reading.tokens import Token, outermost
from dynamics.language.symbols import GREEK, plain_name

_MOST_COEFFICIENTS = 2
_SHORT = 3


def as_product(names: Sequence[str], states: Collection[str], declared: Collection[str]) -> bool:
    """Whether these letters look like a term of a model: one or two coefficients, and then variables."""
    held = [name in states for name in names]
    unknown = [name for name in names if name not in states and name not in declared]
    if not any(held) or "t" in names or len(unknown) > _MOST_COEFFICIENTS:
        return False
    if any(not _is_letter(name) for name in unknown):
        return False
    if sum(held) > 1:
        return held == sorted(held) or len(names) <= _SHORT
    return held[-1] and len(names) <= _SHORT


def _is_letter(name: str) -> bool:
    stem = name.rstrip("0123456789")
    return (len(stem) == 1 and stem.isalpha()) or stem in GREEK


def _holds_argument(tokens: Sequence[Token], opener: int) -> bool:
    """Whether the bracket reads as that of a call, fx(y), and not as a factor, rx(1 - x), or a time, rx(t)."""
    inside = [tokens[at].text for at in outermost(tokens, opener + 1)][:-1]
    return inside not in (["t"], ["n"], ["k"]) and {"+", "-"}.isdisjoint(inside[1:])


def used_as_names(tokens: Sequence[Token], variables: Collection[str], declared: Collection[str]) -> Iterator[str]:
    """The undeclared words that this expression treats as single names, whatever letters they hold."""
    starred = any(token.kind == "*" and not token.on_new_line for token in tokens)
    edge = Token("end", "", tokens[0].place)
    padded = [edge, edge, *tokens, edge, edge]
    for at, token in enumerate(tokens):
        if token.kind != "word" or (name := plain_name(token.text)) in declared:
            continue
        earlier, before, _, after, later = padded[at : at + 5]
        held = {variable for variable in variables if variable in name}
        beside_own_variable = not held.isdisjoint((plain_name(before.text), plain_name(after.text)))
        multiplied = after.kind == "*" or (before.kind == "*" and earlier.kind != "number")
        in_ratio = before.kind == "/" or (
            after.kind == "/" and name[0] == later.text[:1] == "d" and len(later.text) > 1
        )
        is_call = after.kind == "(" and not after.space and not name.endswith(tuple(FUNCTIONS))
        if is_call and _holds_argument(tokens, at + 1):
            yield name
        # In a statement with * signs a word is one name, unless it is a term with two variables, such as bxy.
        if in_ratio or beside_own_variable or (starred and (len(held) < 2 or multiplied)):
            yield name
