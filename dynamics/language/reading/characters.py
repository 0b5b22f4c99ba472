"""Comments, and the characters of PDFs and word processors, each reduced to one plain form."""

import re
import unicodedata
from collections.abc import Sequence

from dynamics.language.reading.traced import JOINT, Traced
from dynamics.language.symbols import GREEK, plain_letters
from dynamics.language.syntax import Place
from dynamics.messages import Message

EULER = "ℯ"
"""An e that can only be the base of the exponential."""
DOT = "˙"
"""Stands before the variable that had a dot over it."""
LETTER = f"[A-Za-z{''.join(GREEK.values())}]"

_LOOKALIKES = {
    "-": "−‐‑‒–—―⁃˗﹘➖",
    "*": "·⋅∙•×∗✕✖⨯⋆⁎・",
    "/": "⁄∕÷⧸",
    "'": "′’‘ʹʹʼ´`ˊ",
    "''": '″”"ʺ',
    "^": "ˆ",
    "|": "∣│ǀ",
    "<=": "≤⩽≦",
    ">=": "≥⩾≧",
    "!=": "≠",
    "=": "≔≕≡≝≜≈",
    "{": "〖",
    "}": "〗",
    "...": "…",
    " in ": "∈",
    " and ": "∧",
    " or ": "∨",
    " not ": "¬",
    " ": "⎧⎨⎩⎪",
    JOINT: "\u2061\u2062",
    EULER: "ℯⅇ",
    DOT: DOT,
    "d": "∂",
}
_PLAIN = {character: plain for plain, characters in _LOOKALIKES.items() for character in characters}
# Old PDFs give the Symbol font's own codes, moved up to U+F000.
_SYMBOL_FONT = dict(
    zip(
        "abgdezhqiklmnxprstufjcywGDQLXPSFYW¢´×£³¶*",
        "αβγδεζηθικλμνξπρστυφφχψωΓΔΘΛΞΠΣΦΨΩ′×⋅≤≥∂∗",
        strict=True,
    )
) | {character: character for character in " 0123456789+-=()[]{}/<>,.|"}
_ACCENTS = {"\u0302": "hat", "\u0303": "tilde", "\u0304": "bar", "\u0305": "bar"}

_RAISED = "[⁰¹²³⁴-⁹⁺⁻⁼⁽⁾ⁱⁿʰʲʳʷʸˡˢˣᴬ-ᵡᶜᶠᶻᶿ]"
_SUPERSCRIPT = re.compile(rf"{_RAISED}+(?:[.·˙⋅ᐟ⁄]{_RAISED}+)*")
_SUBSCRIPT = re.compile(r"[₀-₎ₐ-ₜᵢ-ᵪⱼ]+")
_UNUSUAL = re.compile(r'[^\t\n -~]|[`"]')
# Word puts a space between a letter and its accent.
_ACCENTED = re.compile(rf"({LETTER})(?: (?!{DOT}))?([\u0302-\u0305\u0307\u0308{DOT}])")
_ITALIC = re.compile("[\U0001d400-\U0001d7cb]")
_COMMENT = re.compile(r"#|(?<![^\\]\\)%|^\s*(?://|```)")
_REMAINDER = re.compile(r"\s*[0-9(][^A-Za-z]*(?:[A-Za-z][^A-Za-z]+)*[A-Za-z]?")


def split_comments(lines: Sequence[str]) -> tuple[list[str], dict[int, str]]:
    """The lines without their comments, and the comments by line number."""
    code, comments = list(lines), {}
    blocks: list[int] = []
    for number, line in enumerate(lines, 1):
        if blocks or line.strip() == "%{":
            code[number - 1] = ""
            if line.strip() == "%{":
                blocks.append(number)
            elif line.strip() == "%}":
                blocks.pop()
        elif mark := _COMMENT.search(line):
            before, after = line[: mark.start()], line[mark.end() :]
            if mark[0] == "%":
                _check_percent(before, after, Place(number, mark.start() + 1))
            code[number - 1] = before
            comments[number] = "".join(filter(str.isprintable, " ".join(after.lstrip("%#").split())))
    if blocks:
        raise Place(blocks[0]).error(Message("This comment is never closed. Add a line with “{closer}”.", closer="%}"))
    return code, comments


def _check_percent(before: str, after: str, place: Place) -> None:
    last = before.rstrip()[-1:]
    if not before.endswith(("  ", "\t")) and (last.isalpha() or last == ")") and _REMAINDER.fullmatch(after):
        raise place.error(Message("% starts a comment. Write mod(a, b) for a remainder, or # for a comment."))
    if re.search(r"[^\w.^][0-9.]+$", before[-30:]) or (last.isdigit() and not after.strip()):
        raise place.error(Message("% starts a comment. Write 5% as 0.05, or use # for a comment."))


def has_italics(text: str) -> bool:
    """Whether the text has letters that only an equation editor writes."""
    return _ITALIC.search(text) is not None


def simplify_characters(traced: Traced) -> None:
    if not _UNUSUAL.search(traced.text):
        return
    traced.rewrite(_SUPERSCRIPT, lambda match: f"^{{{_script(match[0])}}}")
    traced.rewrite(_SUBSCRIPT, lambda match: f"_{{{_script(match[0])}}}")
    traced.rewrite(_UNUSUAL, lambda match: _plain(match[0]))
    traced.rewrite(_ACCENTED, _accented)


def _script(run: str) -> str:
    return unicodedata.normalize("NFKC", re.sub("[·˙⋅]", ".", run).replace("ᐟ", "/"))


def _plain(character: str) -> str:
    if "\uf020" <= character <= "\uf0ff":
        character = _SYMBOL_FONT.get(chr(ord(character) - 0xF000), character)
    if character in _PLAIN:
        return _PLAIN[character]
    if unicodedata.category(character) == "Cf" or "\ufe00" <= character <= "\ufe0f":
        return ""
    if character.isspace():
        return "  " if character in "\u2001\u2003" else " "
    if unicodedata.decomposition(character).startswith(("<super>", "<sub>")):
        return character  # A rare superscript or subscript, kept so that it is rejected and not read as a letter.
    parts = unicodedata.normalize("NFKD", character)
    if "⁄" in parts:
        return f"\\frac{{{parts.replace('⁄', '}{')}}}"
    if unicodedata.category(character) in ("No", "So") or (parts[1:] and not _ACCENTED.match(plain_letters(parts))):
        # ① is not 1, and é is not e. Only ligatures come apart.
        return parts if "\ufb00" <= character <= "\ufb06" else character
    return "".join(_PLAIN.get(part, part) for part in plain_letters(parts))


def _accented(match: re.Match[str]) -> str:
    letter, accent = match.groups()
    if accent in _ACCENTS:
        return f"{letter}_{{{_ACCENTS[accent]}}}"
    return DOT * (2 if accent == "\u0308" else 1) + letter
