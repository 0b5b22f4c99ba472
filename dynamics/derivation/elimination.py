"""Equilibria in closed form, by the substitutions one would make by hand. Long results are abandoned early."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import sympy

from dynamics.derivation.algebra import Expr, NotWritable, Writer, factored, length, to_sympy
from dynamics.derivation.symbolic import ClosedForm, Face, Relation
from dynamics.language.system import System

_SHORT = 24
"""The `length` up to which a coordinate is written in the parameters alone."""
_LONGEST_SHOWN = 70
_LONGEST_EQUATION = 250
_MOST_FORMS = 64
_FAVOUR_LATER = 3
"""Other things being about equal, the predator is written in terms of the prey."""


class _Found(NamedTuple):
    """The unknown's value, or with `implicit` a polynomial of which it is a root."""

    unknown: Expr
    value: Expr
    implicit: bool = False


def closed_forms(system: System, face: Face) -> list[ClosedForm]:
    """Candidates for the equilibria at which the variables in `face` are 0. Some may be complex or negative."""
    zeros = {sympy.Symbol(name): sympy.S.Zero for name in face}
    unknowns = [sympy.Symbol(name) for name in system.variables if name not in face]
    equations = [_numerator(rate).xreplace(zeros) for rate in to_sympy(system, system.residuals)]
    writer, forms = Writer(system), []
    for chain in itertools.islice(_solutions(equations, unknowns, system.populations), _MOST_FORMS):
        chain = _substituted_back(chain)
        if all(length(found.value) <= _LONGEST_SHOWN * (1 + found.implicit) for found in chain):
            try:
                forms.append(tuple(_relation(found, writer) for found in chain))
            except NotWritable:
                continue
    return forms


def _relation(found: _Found, writer: Writer) -> Relation:
    tree = writer.polynomial(found.value, found.unknown) if found.implicit else writer.tree(found.value)
    return Relation(found.unknown.name, tree, found.implicit)


def _numerator(expression: Expr) -> Expr:
    return sympy.together(expression).as_numer_denom()[0]


def _solutions(equations: Sequence[Expr], unknowns: Sequence[Expr], positive: bool) -> Iterator[list[_Found]]:
    """Chains in which each value uses only the unknowns before it."""
    equations = [equation for equation in equations if equation != 0]
    if not unknowns:
        if all(factored(equation) == 0 for equation in equations):
            yield []
        return
    if any(length(equation) > _LONGEST_EQUATION for equation in equations):
        return
    options = []
    for place, equation in enumerate(equations):
        factors = _factors(equation, unknowns, positive)
        if factors == []:
            return
        if factors:
            ways = [_easiest(factor, unknowns) for factor in factors]
            options.append((max(cost for cost, _ in ways), place, [found for _, roots in ways for found in roots]))
    if not options:
        return
    _, place, roots = min(options, key=lambda option: option[:2])
    others = [*equations[:place], *equations[place + 1 :]]
    for found in roots:
        rest = [unknown for unknown in unknowns if unknown != found.unknown]
        if found.value.free_symbols & {*rest}:
            reduced = [_numerator(equation.xreplace({found.unknown: found.value})) for equation in others]
            yield from ([*chain, found] for chain in _solutions(reduced, rest, positive))
        else:
            # From here on the unknown counts as a parameter, unless its value is simple enough to put in.
            known = {found.unknown: found.value} if _is_plain(found) else {}
            reduced = [_numerator(equation.xreplace(known)) for equation in others]
            yield from ([found, *chain] for chain in _solutions(reduced, rest, positive))


def _is_plain(found: _Found) -> bool:
    has_root = any(power.exp.is_Rational and not power.exp.is_Integer for power in found.value.atoms(sympy.Pow))
    return not found.implicit and not has_root and length(found.value) <= _SHORT


def _factors(equation: Expr, unknowns: Sequence[Expr], positive: bool) -> list[Expr] | None:
    """The factors that can vanish, or None if the equation is 0 = 0. Populations not in the face are nonzero."""
    product = factored(equation)
    if product == 0:
        return None
    bases = [factor.as_base_exp()[0] for factor in sympy.Mul.make_args(product)]
    return [base for base in bases if base.free_symbols & {*unknowns} and not (positive and base in unknowns)]


def _easiest(factor: Expr, unknowns: Sequence[Expr]) -> tuple[tuple[int, int], list[_Found]]:
    """The roots of a factor in the unknown for which they are simplest, and how hard that is."""
    present = [unknown for unknown in unknowns if factor.has(unknown)]
    ways = []
    for unknown in present:
        if values := _roots(factor, unknown, quadratic=len(present) == 1):
            effort = sum(map(length, values)) - _FAVOUR_LATER * unknowns.index(unknown)
            ways.append(((len(present), effort), [_Found(unknown, value) for value in values]))
    if not ways and len(present) == 1 and factor.is_polynomial(present[0]):
        return (1, _LONGEST_EQUATION), [_Found(present[0], factor, implicit=True)]
    return min(ways, key=lambda way: way[0], default=((len(unknowns) + 1, 0), []))


def _roots(expression: Expr, unknown: Expr, quadratic: bool) -> list[Expr]:
    """Where it is linear or quadratic in the unknown, or in one exponential, logarithm or power of it."""
    expression = _numerator(expression)
    if expression.is_polynomial(unknown):
        return _polynomial_roots(sympy.Poly(expression, unknown).all_coeffs(), quadratic)
    kernels = [kernel for kernel in expression.atoms(sympy.exp, sympy.log, sympy.Pow) if kernel.has(unknown)]
    for kernel in sorted(kernels, key=sympy.default_sort_key):
        mask = sympy.Dummy()
        masked = expression.xreplace({kernel: mask})
        if not masked.has(unknown) and masked.is_polynomial(mask) and not (kernel.is_Pow and kernel.exp.is_Integer):
            values = _roots(masked, mask, quadratic)
            return [root for value in values for root in _roots(_inverted(kernel, value, unknown), unknown, quadratic)]
    return []


def _inverted(kernel: Expr, value: Expr, unknown: Expr) -> Expr:
    """Invert the exponential, logarithm or power: an expression that is 0 where it has this value."""
    if isinstance(kernel, sympy.log):
        return kernel.args[0] - sympy.exp(value)
    base, exponent = kernel.as_base_exp()
    if not exponent.has(unknown):
        return base - value ** (1 / exponent)
    logarithm = -sympy.log(1 / value) if sympy.numer(value) == 1 else sympy.log(value)
    return exponent * sympy.log(base) - logarithm if not base.has(unknown) else sympy.S.One


def _polynomial_roots(coefficients: list[Expr], quadratic: bool) -> list[Expr]:
    if len(coefficients) == 2:
        return [factored(-coefficients[1] / coefficients[0])]
    if len(coefficients) != 3 or not quadratic:
        return []
    sign = -1 if coefficients[0].could_extract_minus_sign() else 1
    a, b, c = (factored(sign * coefficient) for coefficient in coefficients)
    if b == 0:
        return [side * sympy.sqrt(factored(-c / a)) for side in (1, -1)]
    discriminant = min(b**2 - 4 * a * c, factored(b**2 - 4 * a * c), key=length)
    return [sympy.together((side * sympy.sqrt(discriminant) - b) / (2 * a)) for side in (1, -1)]


def _substituted_back(chain: list[_Found]) -> list[_Found]:
    """Each value in the parameters alone where that is short, and else in the coordinates before it."""
    known: dict[Expr, Expr] = {}
    result = []
    for found in chain:
        if not found.implicit:
            if found.value.free_symbols & known.keys():
                direct = factored(found.value.xreplace(known))
                found = found._replace(value=direct) if length(direct) <= _SHORT else found
            if _is_plain(found):
                known[found.unknown] = found.value
        result.append(found)
    return result
