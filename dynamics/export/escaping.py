"""Any text as LaTeX in plain ASCII, which pdflatex sets with its basic fonts and never reads as commands."""

import re
import unicodedata

from dynamics.language.symbols import GREEK
from dynamics.language.typeset import LATEX

_LONGEST_WORD = 24
_SPECIAL = {character: f"\\{character}" for character in "#%&_"} | {
    "$": r"{\char36}",
    "\\": r"\ensuremath{\backslash}",
    "{": r"\ensuremath{\{}",
    "}": r"\ensuremath{\}}",
    "^": r"\^{}",
    "~": r"\~{}",
    '"': "''",
    "`": "{`}",
    **{character: rf"\ensuremath{{{character}}}" for character in "<>|"},
    # After the end of a table's row, these would be read as its options.
    **{character: f"{{{character}}}" for character in "[]*"},
}
_IN_TEXT = {"–": "--", "—": "---", "‘": "{`}", "’": "'", "“": "{``}", "”": "''", "…": r"\dots{}", "\u00a0": "~"} | {
    letter: rf"\{command}{{}}" for letter, command in zip("ßæÆœŒøØłŁı", "ss ae AE oe OE o O l L i".split(), strict=True)
}
_IN_MATH = {letter: LATEX.word(name) for name, letter in GREEK.items()} | {
    "−": "-",
    "′": "'",
    "†": r"\dagger",
    "°": r"^\circ",
    "±": r"\pm",
    "×": r"\times",
    "·": r"\cdot",
    "≤": r"\le",
    "≥": r"\ge",
    "≠": r"\ne",
    "≈": r"\approx",
    "→": r"\to",
    "∞": r"\infty",
    "ς": r"\varsigma",
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),
    **{digit: f"_{value}" for value, digit in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{digit: f"^{value}" for value, digit in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)


def text(words: str) -> str:
    """One paragraph. A very long word may break anywhere."""
    paragraph = re.split(r"[^\S\u00a0]+", unicodedata.normalize("NFC", words).strip())
    # The line ends keep far below TeX's limit on the length of an input line.
    joints = ("\\allowbreak{}%\n" if len(word) > _LONGEST_WORD else "" for word in paragraph)
    escaped = [joint.join(map(_character, word)) for joint, word in zip(joints, paragraph, strict=True)]
    lines = (" ".join(filter(None, escaped[first : first + 12])) for first in range(0, len(escaped), 12))
    return "\n".join(filter(None, lines))


def _character(character: str) -> str:
    if " " <= character <= "~":
        return _SPECIAL.get(character, character)
    if character in _IN_TEXT:
        return _IN_TEXT[character]
    if character in _IN_MATH:
        return rf"\ensuremath{{{_IN_MATH[character].strip()}}}"
    if unicodedata.category(character) in ("Cc", "Cf"):
        return ""
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return rf"\{_ACCENTS[marks[0]]}{{{base}}}"
    if (plain := unicodedata.normalize("NFKC", character)) != character:
        return "".join(map(_character, plain))
    # These fonts have no such letter. Its code point at least keeps two names apart.
    return rf"{{\scriptsize[U+{ord(character):04X}]}}\allowbreak{{}}"
