"""The stability tests: sign, trace and determinant, Routh–Hurwitz, Jury and Matignon."""

import cmath
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from dynamics.derivation import formulas as f
from dynamics.derivation import polynomials
from dynamics.derivation.formulas import Formula
from dynamics.derivation.layout import broken, side_by_side
from dynamics.derivation.linear import Letters, Linearisation
from dynamics.derivation.polynomials import Polynomial
from dynamics.language import syntax as s
from dynamics.messages import Message
from dynamics.model import Model

_ZERO, _ONE = Fraction(0), Fraction(1)


class Condition(NamedTuple):
    """`subject relation target` in symbols is `value relation bound` in numbers."""

    subject: Formula
    value: Fraction
    relation: str
    bound: Fraction = _ZERO
    target: Formula | None = None

    @property
    def slack(self) -> Fraction:
        """Positive where the condition is met."""
        return self.value - self.bound if self.relation == ">" else self.bound - self.value

    def formula(self, digits: int) -> Formula:
        found = "=" if self.value == self.bound else "<>"[self.value > self.bound]
        bound = f.number(self.bound, digits)
        wanted = f.row(self.subject, self.relation, self.target or bound)
        return f.marked(f.row(wanted, ":", f.GAP, f.number(self.value, digits), found, bound), self.slack > 0)


@dataclass
class Criterion(ABC):
    model: Model
    letters: Letters

    @abstractmethod
    def words(self) -> tuple[Message, Message]:
        """The test's name, and what it says."""

    @abstractmethod
    def conditions(self, linear: Linearisation) -> list[Condition]:
        """All are met exactly if every eigenvalue lies inside the stable region."""

    def working(self, linear: Linearisation, digits: int) -> list[Formula]:
        """How the numbers in the conditions come about."""
        return []

    def repels_everywhere(self, linear: Linearisation) -> bool:
        """The same test with time running backwards."""
        if self.model.kind.discrete and linear.polynomial[-1] == 0:
            return False
        mirror = polynomials.inverted_roots if self.model.kind.discrete else polynomials.negated_roots
        backwards = linear._replace(polynomial=mirror(linear.polynomial))
        return all(condition.slack > 0 for condition in self.conditions(backwards))


def criterion_for(model: Model, letters: Letters) -> Criterion:
    size = len(model.variables)
    if model.kind.stability_criterion == "matignon":
        return Matignon(model, letters)
    if model.kind.stability_criterion == "jury":
        return (Multiplier if size == 1 else Jury)(model, letters)
    return (Sign if size == 1 else TraceDeterminant if size == 2 else RouthHurwitz)(model, letters)


class Sign(Criterion):
    def words(self) -> tuple[Message, Message]:
        return Message("The sign test"), Message("The equilibrium is stable if the slope there is negative.")

    def conditions(self, linear: Linearisation) -> list[Condition]:
        return [Condition(f.name(self.letters.eigenvalue), -linear.polynomial[1], "<")]


class Multiplier(Criterion):
    def words(self) -> tuple[Message, Message]:
        return Message("The slope test"), Message("The equilibrium is stable if the slope there lies between −1 and 1.")

    def conditions(self, linear: Linearisation) -> list[Condition]:
        return [Condition(_absolute(f.name(self.letters.eigenvalue)), abs(linear.polynomial[1]), "<", _ONE)]


class TraceDeterminant(Criterion):
    def words(self) -> tuple[Message, Message]:
        return Message("The trace and determinant test"), Message(
            "Both eigenvalues have a negative real part exactly if the trace is negative and the determinant is "
            "positive. They are complex, so that orbits spiral, if the discriminant is negative."
        )

    def conditions(self, linear: Linearisation) -> list[Condition]:
        _, minus_trace, determinant = linear.polynomial
        return [Condition(self.letters.trace, -minus_trace, "<"), Condition(self.letters.determinant, determinant, ">")]

    def working(self, linear: Linearisation, digits: int) -> list[Formula]:
        _, minus_trace, determinant = linear.polynomial
        in_symbols = f.row(f.power(f.fenced(self.letters.trace), 2), "-", f.number(4), " ", self.letters.determinant)
        square = f.power(f.factor(-minus_trace, digits), 2)
        in_numbers = f.row("=", square, "-", f.number(4), f.factor(determinant, digits))
        return broken([in_symbols, in_numbers, f.row("=", f.number(linear.discriminant, digits))])


class RouthHurwitz(Criterion):
    def words(self) -> tuple[Message, Message]:
        return Message("The Routh–Hurwitz test"), Message(
            "Every eigenvalue has a negative real part exactly if the first and last coefficients and the Hurwitz "
            "determinants between them are all positive."
        )

    def conditions(self, linear: Linearisation) -> list[Condition]:
        # The last determinant is the one before it times the last coefficient.
        size, letters = len(linear.polynomial) - 1, self.letters
        minors = polynomials.hurwitz_determinants(linear.polynomial)
        return [
            Condition(f.name(letters.coefficient, 1), minors[0], ">"),
            *(Condition(f.name(letters.minor, order), minors[order - 1], ">") for order in range(2, size)),
            Condition(f.name(letters.coefficient, size), linear.polynomial[-1], ">"),
        ]

    def working(self, linear: Linearisation, digits: int) -> list[Formula]:
        polynomial, lines = linear.polynomial, []
        minors = polynomials.hurwitz_determinants(polynomial)
        for order in range(2, len(polynomial) - 1):
            pieces = [f.row(f.name(self.letters.minor, order), "=", self._corner(order, len(polynomial) - 1))]
            if order == 2:
                a1, a2, a3 = (f.factor(coefficient, digits) for coefficient in polynomial[1:4])
                pieces += [f.row("=", a1, a2), f.row("-", a3)]
            lines += broken([*pieces, f.row("=", f.number(minors[order - 1], digits))])
        return lines

    def _corner(self, order: int, degree: int) -> Formula:
        entry = {0: f.number(1)} | {k: f.name(self.letters.coefficient, k) for k in range(1, degree + 1)}
        if order == 2:
            return f.row(entry[1], entry[2], "-", entry[3])
        return f.matrix([[entry.get(2 * j - i + 1, f.number(0)) for j in range(order)] for i in range(order)], "||")


class Jury(Criterion):
    def words(self) -> tuple[Message, Message]:
        return Message("The Jury test"), Message(
            "Every eigenvalue lies inside the unit circle exactly if all these conditions are met."
        )

    def conditions(self, linear: Linearisation) -> list[Condition]:
        polynomial = linear.polynomial
        at_one, at_minus_one = self._ends(polynomial)
        conditions = [
            Condition(at_one, sum(polynomial, _ZERO), ">"),
            Condition(at_minus_one, sum(polynomials.negated_roots(polynomial), _ZERO), ">"),
        ]
        for letter, row in zip(self.letters.rows, polynomials.jury_rows(polynomial), strict=False):
            last = self.letters.determinant if len(polynomial) == 3 else f.name(letter, len(row) - 1)
            first = None if row is polynomial else _absolute(f.name(letter, 0))
            conditions.append(Condition(_absolute(last), abs(row[-1]), "<", abs(row[0]), first))
        return conditions

    def _ends(self, polynomial: Polynomial) -> tuple[Formula, Formula]:
        at_one, at_minus_one = (f.row(f.name(self.letters.polynomial), f.factor(end, 1)) for end in (1, -1))
        return at_one, at_minus_one if len(polynomial) % 2 else f.row(f.row("-"), at_minus_one)

    def working(self, linear: Linearisation, digits: int) -> list[Formula]:
        polynomial, lines = linear.polynomial, []
        for left, terms in zip(
            self._ends(polynomial), (polynomial, polynomials.negated_roots(polynomial)), strict=True
        ):
            added = [f.row("+-"[term < 0], f.number(abs(term), digits)) for term in terms[1:]]
            lines += broken([f.row(left, "=", f.number(1)), *added, f.row("=", f.number(sum(terms, _ZERO), digits))])
        letters = self.letters.rows
        for above, letter, row in zip(letters, letters[1:], polynomials.jury_rows(polynomial)[1:], strict=False):
            first = [f.name(above, 0)] if above != letters[0] else []
            mirrored = f.lowered(f.name(above), f.row(f.number(len(row)), "-", f.name("k")))
            rule = f.row(*first, f.name(above, "_k"), "-", f.name(above, len(row)), mirrored)
            values = [f.row(f.name(letter, k), "=", f.number(value, digits)) for k, value in enumerate(row)]
            lines += [f.row(f.name(letter, "_k"), "=", rule), *side_by_side(values)]
        return lines


class Matignon(Criterion):
    def words(self) -> tuple[Message, Message]:
        return Message("Matignon's test"), Message(
            "With memory, the equilibrium is stable if every eigenvalue lies outside a wedge about the positive real "
            "axis. The wedge narrows as the order falls. Angles are in radians."
        )

    def conditions(self, linear: Linearisation) -> list[Condition]:
        edge = Fraction(self.model.order * math.pi / 2)
        conditions = []
        for label, value in self.letters.labelled(linear.eigenvalues):
            # 0 has no argument: it is the tip of the wedge.
            if value == 0:
                conditions.append(Condition(_absolute(label), _ZERO, ">"))
            else:
                angle = edge if value in linear.on_edge else Fraction(abs(cmath.phase(value)))
                conditions.append(Condition(_argument(label), angle, ">", edge, self._edge(self._order())))
        return conditions

    def repels_everywhere(self, linear: Linearisation) -> bool:
        return all(condition.slack < 0 for condition in self.conditions(linear))

    def working(self, linear: Linearisation, digits: int) -> list[Formula]:
        given = f.expression(s.Number(self.model.order))
        value = f.number(self.model.order * math.pi / 2, digits)
        lines = [f.row(self._edge(self._order()), "=", self._edge(given), "=", value)]
        if 0 < (critical := critical_order(linear.eigenvalues)) < 1:
            smallest = f.row(f.operator("min"), _argument(f.name(self.letters.eigenvalue)))
            rule = f.row(f.fraction(f.number(2), f.name("pi")), smallest)
            lines.append(f.row(self._order(f.STAR), "=", rule, "=", f.number(critical, digits)))
        return lines

    def _order(self, mark: str = "") -> Formula:
        return f.name(f"{self.model.system.order}{mark}")

    def _edge(self, order: Formula) -> Formula:
        return f.fraction(f.row(order, " ", f.name("pi")), f.number(2))


def critical_order(eigenvalues: Sequence[complex]) -> float:
    """The order below which these eigenvalues are all stable."""
    return 2 / math.pi * min(abs(cmath.phase(value)) if value else 0.0 for value in eigenvalues)


def _absolute(inner: Formula) -> Formula:
    return f.fenced(inner, fences="||")


def _argument(label: Formula) -> Formula:
    return _absolute(f.row(f.operator("arg"), label))
