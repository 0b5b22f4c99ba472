r"""TeX takes one character as an argument where there are no braces: \frac12 is \frac{1}{2}."""

from dynamics.language.reading.tokens import Token, closing
from dynamics.messages import Message

_ARGUMENTS = {"frac": 2, "sqrt": 1}


def with_braces(tokens: list[Token]) -> list[Token]:
    """The tokens, with braces around each argument of a fraction or a root."""
    if all(token.kind not in _ARGUMENTS for token in tokens):
        return tokens
    tokens = list(tokens)
    position = 0
    while position < len(tokens):
        command, position = tokens[position], position + 1
        start = position
        if command.kind == "sqrt" and start < len(tokens) and tokens[start].kind == "[":
            start = closing(tokens, start) + 1
        for _ in range(_ARGUMENTS.get(command.kind, 0)):
            if start < len(tokens) and tokens[start].kind in ("word", "number"):
                tokens[start : start + 1] = _first_character_braced(tokens[start])
            if start == len(tokens) or tokens[start].kind not in ("{", "("):
                reason = Message("Put each argument of {command} in braces.", command=command.text)
                raise command.place.error(reason)
            start = closing(tokens, start) + 1
    return tokens


def _first_character_braced(token: Token) -> list[Token]:
    first, rest = token.text[0], token.text[1:]
    if not first.isalnum() or not (rest == "" or rest.isdigit() or (token.kind == "word" and rest[0].isalpha())):
        raise token.place.error(Message("Only one character of this would be the argument. Put it in braces."))
    braced = [token._replace(kind="{", text="{"), token._replace(text=first), token._replace(kind="}", text="}")]
    return braced + [Token("number" if rest.isdigit() else "word", rest, token.place)] * bool(rest)
