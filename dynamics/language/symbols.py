"""How a name is written in print and in plain letters: eta is η, and r1 is r with the subscript 1."""

import functools
import re
import unicodedata

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi"
    " omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
GREEK = dict(zip(_GREEK_NAMES.split(), "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", strict=True))
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_SPELLED_OUT = str.maketrans({letter: name for name, letter in GREEK.items()})
_VARIANTS = str.maketrans("ΑΒΕΖΗΙΚΜΝΟΡΤΧοςɑɛɣɸ∆", "ABEZHIKMNOPTXoσαεγφΔ")
_UNIT = re.compile(r"_ ?\{(?:[^{}]|\{[^{}]*\})*\}|_\([^()]*\)|_?[0-9]+|_?[^ ]")


def plain_letters(text: str) -> str:
    """Greek variants in their usual form, and Greek letters that look Latin as Latin."""
    return text.translate(_VARIANTS)


def name_units(word: str) -> list[str]:
    """The word in the pieces that cannot come apart: letters, runs of digits and subscripts."""
    return _UNIT.findall(word)


def plain_name(word: str) -> str:
    """The one spelling of a name: η is eta, and x₁, x_1 and x_{1} are x1."""
    if word.isascii() and word.isalnum():
        return word
    word = re.sub("[₀-₉]+", r"_\g<0>", word)
    word = plain_letters(unicodedata.normalize("NFKC", word)).translate(_SPELLED_OUT)
    word = re.sub(r"[{}()\s\u2062]", "", word).replace(",", "_").replace("_-", "_minus").replace("_+", "_plus")
    return re.sub(r"(?<![0-9_])_(?=[0-9])", "", word)


def is_plain(name: str) -> bool:
    return re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII) is not None


def split_name(name: str) -> tuple[str, str]:
    """The stem and the subscript, which may be empty."""
    found = re.fullmatch(r"([^_]+)_(.+)|(\D+)(\d+)", name)
    return (found[1] or found[3], found[2] or found[4]) if found else (name, "")


@functools.lru_cache(maxsize=1024)
def symbol(name: str) -> str:
    """The name in plain Unicode, for labels."""
    stem, subscript = split_name(name)
    lowered = subscript.translate(_LOWERED) if subscript.isdigit() else subscript and f"_{subscript}"
    return GREEK.get(stem, stem) + lowered
