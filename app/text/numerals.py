"""Numbers as people type and read them."""

import math
import re
from collections.abc import Iterable

from dynamics.messages import Message, ModelError

_NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_LARGEST = 1e100


def read_number(text: str, label: str) -> float:
    """Reads 0.5, 0,5, 5e-1 and 1/2."""
    plain = text.strip().replace("−", "-").replace("–", "-")
    if re.fullmatch(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}", plain):
        one, other = plain.replace(",", "."), plain.replace(",", "")
        raise ModelError(
            Message("“{text}” could be {one} or {other}. Type one of those.", text=plain, one=one, other=other)
        )
    found = re.fullmatch(rf"({_NUMBER})(?: ?/ ?({_NUMBER}))?", plain.replace(",", ".")) if len(plain) < 80 else None
    value = float(found[1]) / (float(found[2] or 1) or math.nan) if found else math.nan
    if math.isnan(value):
        raise ModelError(Message("{name} must be a number, not “{text}”.", name=label, text=text[:40]))
    if abs(value) > _LARGEST:
        raise ModelError(Message("{name} is too large: the limit is {limit:g}.", name=label, limit=_LARGEST))
    return value


def short(value: float, digits: int = 5) -> str:
    """To `digits` significant digits, without needless zeros."""
    text = f"{value + 0.0:.{digits}g}"
    return f"{float(text):.0f}" if 1 <= abs(value) < 1e7 and "e" in text else text


def short_complex(value: complex, digits: int = 5, sign: str = "") -> str:
    if not value.imag:
        return short(value.real, digits)
    return f"{short(value.real, digits)} {sign or '+-'[value.imag < 0]} {short(abs(value.imag), digits)}i"


def conjugates_joined(values: Iterable[complex]) -> list[str]:
    """A pair of complex conjugates is written once, with ±."""
    return [short_complex(z, sign="±") for z in values if z.imag >= 0]


def resolution(low: float, high: float) -> int:
    """The decimal places that tell apart about a thousand positions in a range."""
    return math.ceil(2.9 - math.log10(high - low))
