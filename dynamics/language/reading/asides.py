"""What papers and notes write around their equations: captions, the range of the index, and open intervals."""

import re

from dynamics.language.reading.characters import LETTER
from dynamics.language.reading.traced import JOINT, Traced

_GAP = f"[ {JOINT}]*+"
_CAPTION = re.compile(r"^[ \t]*+[A-Za-z]{3,}+(?: [A-Za-z0-9]++){0,3} ?:(?!=)", re.MULTILINE)
_INDEX = re.compile(
    rf"(?<=[,$\n]){_GAP}[ntk]{_GAP}"
    rf"(?:= *[01](?:, *[1-3]){{1,3}},? *(?:\.\.\.|\\[lc]?dots[a-z]?)"
    rf"|in{_GAP}(?:[NZ]|\\mathbb *\{{?[NZ]\}}?)(?:_\{{?[0+]\}}?)?)"
    rf"(?={_GAP}[,.$\n\\])"
)
_NUMBER = rf"{_GAP}(-?[0-9]+(?:\.[0-9]+)?){_GAP}"
_INTERVAL = re.compile(
    rf"(?:^|(?<=[,$;])){_GAP}({LETTER}[\w{{}}]*+){_GAP}(?<= )in {_GAP}(?:(\()|\[(?=[^\]\n]{{1,40}}\)))"
    rf"{_NUMBER},{_NUMBER}([)\]])",
    re.MULTILINE,
)


def simplify_asides(traced: Traced) -> None:
    if ":" in traced.text:
        traced.rewrite(_CAPTION, "")
    if any(mark in traced.text for mark in ("...", "dots", " in ")):
        traced.rewrite(_INDEX, "")
        traced.rewrite(_INTERVAL, _as_comparison)


def _as_comparison(interval: re.Match[str]) -> str:
    name, open_below, low, high, closer = interval.groups()
    return f" {low} {'<' if open_below else '<='} {name} {'<' if closer == ')' else '<='} {high}"
