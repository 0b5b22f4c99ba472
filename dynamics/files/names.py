"""File names made from titles."""

import re
import unicodedata

from dynamics.language.symbols import GREEK

_SPELLED = {ord(letter): name for name, letter in GREEK.items()}
_DEVICES = re.compile(r"con|prn|aux|nul|(com|lpt)[0-9]")  # Windows keeps these names, whatever the suffix.
_LONGEST = 60


def ascii_words(text: str) -> list[str]:
    """The runs of letters and digits, with Greek letters spelled out and accents dropped."""
    letters = unicodedata.normalize("NFKD", text).translate(_SPELLED)
    return re.findall(r"[A-Za-z0-9]+", "".join(letter for letter in letters if not unicodedata.combining(letter)))


def slug(title: str) -> str:
    return "-".join(ascii_words(title)).lower()[:_LONGEST].rstrip("-")


def file_name(title: str, suffix: str) -> str:
    """Only a–z, 0–9, hyphens and the suffix's dot, so it is safe on every system and in a header."""
    stem = slug(title) or "model"
    if _DEVICES.fullmatch(stem):
        stem += "-model"
    return ".".join([stem, *ascii_words(suffix.lower())])
