"""Numbers, and the commas that may be decimal points."""

import math
import re

from dynamics.language.reading.tokens import Token, outermost, typed
from dynamics.messages import Message

_THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}\.?")


def number_value(tokens: list[Token]) -> float:
    """The value of one number token, or of two with a decimal comma between them."""
    text, place = "".join(token.text for token in tokens), tokens[0].place
    if _THOUSANDS.fullmatch(text):
        reason = Message(
            "{text} could be {whole} or {decimal}. Write the one you mean.",
            text=text,
            whole=text.replace(",", ""),
            decimal=text.replace(",", "."),
        )
        raise place.error(reason)
    if len(tokens) > 1:
        text = text.replace(".", "").replace(",", ".")
    value = float(text)
    if math.isinf(value):
        raise place.error(Message("This number is too large."))
    if value == 0 and text.lower().partition("e")[0].strip("0."):
        raise place.error(Message("This number is too small to tell from 0."))
    return value


def settle_commas(tokens: list[Token], start: int, fewest: int, most: int) -> None:
    """Decide which commas part the items of the list that begins at `start`, by how many items it must have."""
    outer = list(outermost(tokens, start))
    tight = [position for position in outer if tokens[position].kind == "decimal"]
    items = 1 + sum(tokens[position].kind in (",", ";") for position in outer)
    readings = [count for count in range(len(tight) + 1) if fewest <= items + count <= most]
    if readings == [len(tight)] or (not readings and items < fewest):
        for position in tight:
            tokens[position] = tokens[position]._replace(kind=",")
    elif any(readings) and all(tokens[position].kind != ";" for position in outer):
        reason = Message(
            "The comma in {text} could be a decimal point or part two values. Write a point, or a space after it.",
            text=typed(tokens[tight[0] - 1 : tight[0] + 2]),
        )
        raise tokens[tight[0]].place.error(reason)
