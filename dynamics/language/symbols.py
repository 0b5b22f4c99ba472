"""How a name is written in print: eta is η, and r1 or r_1 is r with the subscript 1."""

import re

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi"
    " omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
GREEK = dict(zip(_GREEK_NAMES.split(), "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", strict=True))
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def split_name(name: str) -> tuple[str, str]:
    """The stem and the subscript, which may be empty."""
    found = re.fullmatch(r"([^_]+)_(.+)|(\D+)(\d+)", name)
    return (found[1] or found[3], found[2] or found[4]) if found else (name, "")


def symbol(name: str) -> str:
    """The name in plain Unicode, for labels."""
    stem, subscript = split_name(name)
    lowered = subscript.translate(_LOWERED) if subscript.isdigit() else subscript and f"_{subscript}"
    return GREEK.get(stem, stem) + lowered
