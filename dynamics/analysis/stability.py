"""Stability and type from a Jacobian, with tolerances that follow its rounding error."""

import functools
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from dynamics.kernels.arrays import Complexes, Floats
from dynamics.kernels.small_spectra import planar_spectra
from dynamics.kinds import TimeKind

_EPSILON = 2.0**-52
_TRIALS = 5
_SAFETY = 3
_STIFF = 1e-6


class Stability(StrEnum):
    STABLE = "stable"
    UNSTABLE = "unstable"
    """Every direction repels."""
    SADDLE = "saddle"
    NON_HYPERBOLIC = "non-hyperbolic"
    UNDEFINED = "undefined"


class EquilibriumType(StrEnum):
    NODE = "node"
    FOCUS = "focus"
    SADDLE = "saddle"
    SADDLE_FOCUS = "saddle-focus"
    CENTRE = "centre"
    """Of the linearised model only."""
    SINK = "sink"
    SOURCE = "source"
    DEGENERATE = "degenerate"
    SINGULAR = "singular"


class Spectrum(NamedTuple):
    """Eigenvalues, their rounding errors, and eigenvectors as columns."""

    values: list[complex]
    errors: list[float]
    vectors: Complexes


def spectra(jacobians: Floats, errors: Floats) -> list[Spectrum]:
    """For a stack of finite matrices whose entries are uncertain by `errors`.

    An eigenvalue's error is how far it moves when the entries do, which holds for stiff and defective matrices alike.
    """
    size, perturbations = jacobians.shape[-1], errors + 4 * _EPSILON * np.abs(jacobians)
    solved = False
    if size == 2:
        solved, values, moves, vectors = planar_spectra(np.ascontiguousarray(jacobians), perturbations, _signs(size))
    if not solved:
        values, moves, vectors = _general_spectra(jacobians, jacobians + _signs(size)[:, None] * perturbations)
    uncertainties = _SAFETY * moves + 2 * _EPSILON * np.abs(values)
    return list(map(Spectrum, values.tolist(), uncertainties.tolist(), vectors))


def _general_spectra(jacobians: Floats, neighbours: Floats) -> tuple[Complexes, Floats, Complexes]:
    values, vectors = np.linalg.eig(jacobians)
    perturbed = np.linalg.eigvals(neighbours)
    for place, sizes in enumerate(map(sorted, np.abs(values).tolist())):
        if len(sizes) > 1 and sizes[0] < _STIFF * sizes[-1] and sizes[0] < 1e-3 * sizes[1] > _STIFF**2 * sizes[-1]:
            _recover_smallest(jacobians[None, place], values[None, place])
            _recover_smallest(neighbours[:, place], perturbed[:, place])
    moves = np.abs(perturbed[:, :, None, :] - values[:, :, None]).min(axis=3).max(axis=0)
    return values.astype(complex), moves, vectors.astype(complex)


def _recover_smallest(matrices: Floats, values: np.ndarray) -> None:
    """A tiny eigenvalue is lost in the rounding of a large one, so compute it from the determinant."""
    for determinant, row in zip(np.linalg.det(matrices), values, strict=True):
        smallest = np.abs(row).argmin()
        others = np.delete(row, smallest).prod().real
        if 1e-250 < abs(others) < 1e250 and np.isfinite(determinant):
            row[smallest] = determinant / others


@functools.cache
def _signs(size: int) -> Floats:
    """Fixed signs for perturbing a matrix: along the diagonal, everywhere at once, and at random."""
    signs = np.random.default_rng(size).choice([-1.0, 1.0], (_TRIALS, size, size))
    signs[0], signs[1] = np.eye(size), 1.0
    return signs


def judge(spectrum: Spectrum, kind: TimeKind, order: float) -> tuple[Stability, EquilibriumType]:
    sides, rotating = [], []
    for value, error in zip(spectrum.values, spectrum.errors, strict=True):
        distance = kind.margin(value, order)
        sides.append((distance > error) - (distance < -error))
        rotating.append(abs(value.imag) > error)
    if 0 in sides:
        centre = not any(sides) and all(rotating)
        return Stability.NON_HYPERBOLIC, EquilibriumType.CENTRE if centre else EquilibriumType.DEGENERATE
    if 1 in sides and -1 in sides:
        spirals = any(rotating) and not kind.discrete
        return Stability.SADDLE, EquilibriumType.SADDLE_FOCUS if spirals else EquilibriumType.SADDLE
    stability = Stability.STABLE if sides[0] < 0 else Stability.UNSTABLE
    if kind.discrete:
        return stability, EquilibriumType.SINK if sides[0] < 0 else EquilibriumType.SOURCE
    return stability, EquilibriumType.FOCUS if any(rotating) else EquilibriumType.NODE
