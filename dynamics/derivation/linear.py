"""The numbers of the linearised model, and the letters that stand for them."""

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from dynamics.derivation import formulas as f
from dynamics.derivation import polynomials
from dynamics.derivation.formulas import Formula
from dynamics.derivation.polynomials import Matrix, Polynomial
from dynamics.derivation.trees import names_in, unused_stem
from dynamics.model import Model

if TYPE_CHECKING:
    from dynamics.analysis.equilibria.equilibrium import Equilibrium

_ROUNDING = 1e-12
"""The relative difference below which two numbers count as equal."""
_EPSILON = Fraction(1, 2**50)


class Linearisation(NamedTuple):
    matrix: Matrix
    polynomial: Polynomial
    eigenvalues: list[complex]
    on_edge: list[complex]
    """The eigenvalues that cannot be told from the edge of the stable region."""

    @property
    def discriminant(self) -> Fraction:
        """Of a quadratic polynomial."""
        _, linear, constant = self.polynomial
        value = linear**2 - 4 * constant
        return value if abs(value) > _EPSILON * linear**2 else Fraction(0)


def linearise(model: Model, equilibrium: "Equilibrium") -> Linearisation:
    """The polynomial comes from the Jacobian, unless an eigenvalue lies on the edge to within its rounding error.

    Then it comes from the eigenvalues with that one put exactly there, so that a test shows 0 and not ±1e-17.
    """
    matrix = [[Fraction(entry) for entry in line] for line in equilibrium.jacobian.tolist()]
    values = [complex(value) for value in equilibrium.eigenvalues]
    if equilibrium.stability != "non-hyperbolic":
        return Linearisation(matrix, polynomials.characteristic(matrix), values, [])
    values = [value if value.conjugate() in values else complex(value.real) for value in values]
    gaps = [abs(model.kind.margin(value, model.order)) for value in values]
    near = [gap <= max(min(gaps), _ROUNDING * abs(value)) for value, gap in zip(values, gaps, strict=True)]
    values = [_onto_edge(model, value) if is_near else value for value, is_near in zip(values, near, strict=True)]
    on_edge = [value for value, is_near in zip(values, near, strict=True) if is_near]
    factors = [_factor(value, model.kind.discrete and value in on_edge) for value in values if value.imag >= 0]
    return Linearisation(matrix, polynomials.multiplied(factors), values, on_edge)


def _onto_edge(model: Model, value: complex) -> complex:
    if model.kind.discrete:
        return value / abs(value) if value else complex(1)
    return value if value.imag and model.order < 1 else complex(0, value.imag)


def _factor(root: complex, on_unit_circle: bool) -> Polynomial:
    real, imaginary = Fraction(root.real), Fraction(root.imag)
    if not imaginary:
        return [Fraction(1), -real]
    return [Fraction(1), -2 * real, Fraction(1) if on_unit_circle else real**2 + imaginary**2]


class Letters:
    """The usual letters (J, λ, p, a), or substitutes for those that the model uses."""

    def __init__(self, model: Model) -> None:
        self._taken = names_in(model.system)
        self.jacobian = self._take("J M A")
        self.eigenvalue = self._take("lambda sigma z nu")
        self.identity = self._take("I Id")
        self.polynomial = self._take("p P chi Q")
        self.coefficient = self._take("a c A C")
        self.minor = self._take("Delta H D")
        self.rows = [self.coefficient, *(self._take("b c d e g q s u v w") for _ in model.variables[2:])]
        self.in_equilibrium = self._take("B C U")
        self.in_jacobian = self._take("A W V")
        self.trace = f.row(f.operator("tr"), f.name(self.jacobian))
        self.determinant = f.row(f.operator("det"), f.name(self.jacobian))

    def _take(self, choices: str) -> str:
        stem = unused_stem(self._taken, choices)
        self._taken.add(stem)
        return stem

    def labelled(self, eigenvalues: Sequence[complex]) -> list[tuple[Formula, complex]]:
        """λ₁, λ₂,₃, …: a conjugate pair has one label, and its member above the real axis."""
        letter, labels, count = f.name(self.eigenvalue), [], 0
        for value in (value for value in eigenvalues if value.imag >= 0):
            places = f.row(f.number(count + 1), ",", f.number(count + 2)) if value.imag else f.number(count + 1)
            labels.append((f.lowered(letter, places) if len(eigenvalues) > 1 else letter, value))
            count += 2 if value.imag else 1
        return labels
