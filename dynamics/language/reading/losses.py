"""Rejecting text that lost its layout when it was copied from a PDF, and partial differential equations."""

import re
from collections.abc import Sequence

from dynamics.language.reading.tokens import Token
from dynamics.language.reading.traced import Traced
from dynamics.messages import Message

_PRINTED = re.compile("[−–′\U0001d400-\U0001d7cb]")
_FLATTENED_POWER = re.compile(
    r"[0-9] ?[×·⋅] ?10([-−–][0-9]|[1-9](?![0-9.,]))|(?<![\w.,])10([−–][1-9])(?![\w.,/*]|[^\x00-\x7f])"
)
_SPAN = re.compile(r"= ?[0-9.,]+ ?(–) ?[0-9.,]+ *$", re.MULTILINE)
_RAISED_POINT = re.compile(r"(?<![\w.,^/])[0-9]+(·)(?!10(?![0-9]))[0-9]++(?![.,][0-9])")
_DOT_AS_PRODUCT = re.compile("[^0-9]·|·[^0-9]")
_SOFT_HYPHEN = re.compile(" (\u00ad) ")
_STAR = re.compile(r"[*∗](?<=[^\W\d_].) [-+−–] ")
_PARTIAL = re.compile(r"∂|𝜕|\\partial")
_IN_SPACE = re.compile(r"(?:∂|𝜕|\\partial) *(?:\^\{?2|²|2)|\\nabla|∇|(?:\\Delta |[Δ∆]) *[A-Za-su-z]|_\{?xx")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}\.[0-9]{3}")


def is_printed(text: str) -> bool:
    """Whether the text has the signs of a PDF, from which a power is copied onto the line."""
    return _PRINTED.search(text) is not None


def check_for_losses(traced: Traced) -> None:
    """Looks at the characters as they were typed."""
    text = traced.text
    if _PARTIAL.search(text) and (found := _IN_SPACE.search(text)):
        reason = Message("Derivatives in space are not supported. Leave out the diffusion to study the local dynamics.")
        raise traced.place(found.start()).error(reason)
    if found := _STAR.search(text):
        reason = Message("This star could be a product or part of a name. Write x^* or x_star, or remove the space.")
        raise traced.place(found.start()).error(reason)
    if text.isascii():
        return
    if found := _FLATTENED_POWER.search(text):
        reason = Message("A power of ten seems to have lost its ^. Write it as in 2*10^-3, or 2e-3.")
    elif found := _SPAN.search(text):
        reason = _range_or_difference()
    elif not _DOT_AS_PRODUCT.search(text) and (found := _RAISED_POINT.search(text)):
        reason = Message("This dot could be a decimal point or a product. Write 0.5, or use *.")
    elif found := _SOFT_HYPHEN.search(text):
        reason = Message("An invisible hyphen stands here, which may have been a minus. Retype the sign.")
    else:
        return
    raise traced.place(found.start(found.lastindex or 0)).error(reason)


def check_for_range(value: Sequence[Token]) -> None:
    """A table's 0.1-0.5 is not -0.4."""
    if [token.kind for token in value] == ["number", "-", "number"]:
        low, sign, high = value
        if not sign.space and float(low.text) < float(high.text):
            raise sign.place.error(_range_or_difference())


def _range_or_difference() -> Message:
    return Message("This could be a range or a difference. Write a range as in “a = 1 in [0, 2]”.")


def check_points(values: Sequence[Sequence[Token]]) -> None:
    """In a text with decimal commas, such as 0,5, the value 1.000 may mean a thousand."""
    if any([token.kind for token in value] == ["number", "decimal", "number"] for value in values):
        for token in (token for value in values for token in value if _THOUSANDS.fullmatch(token.text)):
            reason = Message(
                "Beside decimal commas, {text} could mean {whole}. Write that, or use decimal points throughout.",
                text=token.text,
                whole=token.text.replace(".", ""),
            )
            raise token.place.error(reason)
