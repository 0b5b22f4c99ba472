"""Fitting formulas into a column: lines break between terms, and a part that is still too wide gets a name."""

from collections.abc import Sequence

from dynamics.derivation import formulas as f
from dynamics.derivation.formulas import Formula
from dynamics.derivation.trees import Abbreviations, with_children
from dynamics.language import syntax as s

COLUMN = 33.0
"""In em: about 600 px on the page, and the text width of an A4 article."""
_WIDEST_TERM = COLUMN - 6
_MOST_LINES = 8
"""Of one formula, which a printed page cannot break."""


def _filled(pieces: Sequence[Formula], room: float, gap: float = 0.0) -> list[list[Formula]]:
    lines: list[list[Formula]] = []
    used = 0.0
    for piece in pieces:
        width = piece.width + gap
        if not lines or used + width > room:
            lines.append([])
            used = 0.0
        lines[-1].append(piece)
        used += width
    return lines


def broken(pieces: Sequence[Formula]) -> list[Formula]:
    """One formula from its pieces, over as many lines as it takes."""
    lines = [f.row(*line) for line in _filled(pieces, COLUMN - 2)]
    return [f.stacked(lines[first : first + _MOST_LINES]) for first in range(0, len(lines), _MOST_LINES)]


def side_by_side(formulas: Sequence[Formula]) -> list[Formula]:
    return [f.listed(line) for line in _filled(formulas, COLUMN, gap=1.5)]


def equation(left: Formula, right: s.Expression, short: Abbreviations) -> list[Formula]:
    first, *rest = f.terms(_narrowed(right, short))
    return broken([f.row(left, "=", first), *rest])


def definitions(short: Abbreviations) -> list[Formula]:
    """What each abbreviation stands for. Writing one out may add more."""
    return [line for name, part in short.parts for line in equation(f.expression(name), part, short)]


def _width(tree: s.Expression) -> float:
    return f.expression(tree).width


def _narrowed(tree: s.Expression, short: Abbreviations) -> s.Expression:
    if isinstance(tree, s.Sum):
        return with_children(tree, lambda term: _narrow_term(term, short))
    return _narrow_term(tree, short)


def _narrow_term(term: s.Expression, short: Abbreviations) -> s.Expression:
    if _width(term) <= _WIDEST_TERM:
        return term
    if isinstance(term, s.Sum):
        return short.name(term)
    if isinstance(term, s.Product) and len(term.factors) > _MOST_LINES:
        half = len(term.factors) // 2
        head, tail = term.factors[:half], term.factors[half:]
        if tail[0][0] == "/":
            tail = (("*", s.Number(1)), *tail)
        return s.Product((("*", short.name(s.Product(head))), ("*", short.name(s.Product(tail)))))
    for part in sorted(filter(s.parts, s.parts(term)), key=_width, reverse=True):
        term = _with_name_for(part, term, short)
        if _width(term) <= _WIDEST_TERM:
            break
    return term


def _with_name_for(part: s.Expression, tree: s.Expression, short: Abbreviations) -> s.Expression:
    return with_children(tree, lambda child: short.name(part) if child == part else child)
