"""One equilibrium: its Jacobian, eigenvalues, stability, and whatever is special about it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from dynamics.analysis.equilibria.jacobians import jacobians_at
from dynamics.analysis.equilibria.levels import Level, level_of
from dynamics.analysis.equilibria.roots import Root
from dynamics.analysis.stability import EquilibriumType, Spectrum, Stability, judge, spectra
from dynamics.kernels.arrays import Complexes, Floats
from dynamics.messages import Message, ModelError
from dynamics.model import Model, finite_number

_NO_VALUE = Message("The equations have no value here, as in 0/0, but every rate tends to zero nearby.")
_NO_SLOPE = Message("The equations have no finite derivative here, so there are no eigenvalues.")
_DOUBLE = Message("Equilibria meet here in a double or higher root, so the eigenvalues cannot settle its stability.")
_CONTINUUM = Message("This is one of infinitely many equilibria that lie side by side.")
_CENTRE = Message("A centre of the linearised model. The nonlinear terms decide whether orbits close or slowly spiral.")
_CONSERVED = Message(
    "Each conserved total adds a neutral eigenvalue. Stability is judged among the states with the same total."
)
_EDGE = Message("An eigenvalue lies on the edge of the stable region, so the nonlinear terms decide that direction.")


class Feature(StrEnum):
    SIMPLE = "simple"
    DOUBLE_ROOT = "double-root"
    SINGULAR = "singular"
    CONTINUUM = "continuum"
    SWITCH = "switch"
    """The rates jump here, and those of the two sides balance. The eigenvalues, being of the sliding, are fewer."""


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """Eigenvalues are sorted by real part, then imaginary part; column i of `eigenvectors` belongs to eigenvalue i."""

    state: dict[str, float]
    point: Floats
    jacobian: Floats
    eigenvalues: Complexes
    eigenvectors: Complexes
    stability: Stability
    type: EquilibriumType
    feature: Feature
    note: str
    on_level: "Equilibrium | None" = None
    """Where totals are conserved: the same equilibrium in the variables that are left once each total has fixed one.

    It decides `stability`. The `eigenvalues` here are its own and one neutral eigenvalue for each total.
    """


def classify(model: Model, point: Mapping[str, float] | Sequence[float] | Floats) -> Equilibrium:
    """Describe a point that is known to be an equilibrium, to full precision. Whether it is one is not checked."""
    require_autonomous(model)
    values = [point[name] for name in model.variables if name in point] if isinstance(point, Mapping) else list(point)
    if len(values) != len(model.variables):
        raise ModelError(Message("A point needs one value for each of {names}.", names=", ".join(model.variables)))
    numbers = [finite_number(value, name) for name, value in zip(model.variables, values, strict=True)]
    with np.errstate(all="ignore"):
        return describe(model, [Root(numbers, [2e-15 * abs(number) for number in numbers])], level_of(model))[0]


def require_autonomous(model: Model) -> None:
    if not model.system.autonomous:
        raise ModelError(Message("The equations change with the time t, and equilibria need equations that do not."))


def describe(model: Model, roots: Sequence[Root], level: Level | None) -> list[Equilibrium]:
    if not roots:
        return []
    points, radii = np.array([root.point for root in roots]), np.array([root.radius for root in roots])
    jacobians, errors, valued, smooth = jacobians_at(model, points, radii)
    matrices, errors = (jacobians[smooth], errors[smooth]) if False in smooth.tolist() else (jacobians, errors)
    if level:
        errors = (errors + 1e-15 * np.abs(matrices))[:, level.kept] @ np.abs(level.tangents)
        matrices = matrices[:, level.kept] @ level.tangents
    found = iter(spectra(matrices, errors))
    described = []
    for root, point, jacobian, ok, has_value in zip(
        roots, points, jacobians, smooth.tolist(), valued.tolist(), strict=True
    ):
        if not ok:
            described.append(_singular(model, point, jacobian, has_value))
        elif level:
            described.append(_on_level(level, root, jacobian, next(found)))
        else:
            described.append(_regular(model, root, point, jacobian, next(found)))
    return described


def _on_level(level: Level, root: Root, jacobian: Floats, spectrum: Spectrum) -> Equilibrium:
    """`spectrum` is that within the level. Each total adds a neutral direction, which leads to other levels."""
    model, kept, pivots, point = level.model, level.kept, list(level.pivots), np.array(root.point)
    reduced_root = root._replace(point=point[kept].tolist())
    within = _regular(level.reduced, reduced_root, point[kept], jacobian[kept] @ level.tangents, spectrum)
    shifted = within.jacobian - model.kind.neutral * np.eye(len(kept))
    across = np.eye(len(point))[:, pivots] - level.tangents @ np.linalg.lstsq(shifted, jacobian[kept][:, pivots])[0]
    values = np.append(within.eigenvalues, [model.kind.neutral] * len(pivots))
    vectors = np.hstack([level.tangents @ within.eigenvectors, across])
    order = np.lexsort((values.imag, values.real))
    return replace(
        within,
        state=dict(zip(model.variables, root.point, strict=True)),
        point=point,
        jacobian=jacobian,
        eigenvalues=values[order],
        eigenvectors=(vectors / np.linalg.norm(vectors, axis=0))[:, order],
        note=within.note or _CONSERVED,
        on_level=within,
    )


def _singular(model: Model, point: Floats, jacobian: Floats, has_value: bool) -> Equilibrium:
    return Equilibrium(
        dict(zip(model.variables, point.tolist(), strict=True)),
        point,
        jacobian,
        np.empty(0, dtype=complex),
        np.empty((len(point), 0), dtype=complex),
        Stability.UNDEFINED,
        EquilibriumType.SINGULAR,
        Feature.SINGULAR,
        _NO_SLOPE if has_value else _NO_VALUE,
    )


def _regular(model: Model, root: Root, point: Floats, jacobian: Floats, spectrum: Spectrum) -> Equilibrium:
    values, neutral = spectrum.values, model.kind.neutral
    if root.degenerate or root.dimension:
        values[min(range(len(values)), key=lambda place: abs(values[place] - neutral))] = complex(neutral)
    for place, error in enumerate(spectrum.errors):
        if abs(values[place] - neutral) <= error:
            values[place] = complex(neutral)
    stability, shape = judge(spectrum, model.kind, model.order)
    feature, note = Feature.SIMPLE, ""
    if root.dimension:
        feature, note = Feature.CONTINUUM, _CONTINUUM
    elif neutral in values:
        feature, note = Feature.DOUBLE_ROOT, _DOUBLE
    elif stability == Stability.NON_HYPERBOLIC:
        note = _CENTRE if shape == EquilibriumType.CENTRE else _EDGE
    order = sorted(range(len(values)), key=lambda place: (values[place].real, values[place].imag))
    state = dict(zip(model.variables, root.point, strict=True))
    eigenvalues = np.array([values[place] for place in order])
    vectors = spectrum.vectors.take(order, axis=1)
    return Equilibrium(state, point, jacobian, eigenvalues, vectors, stability, shape, feature, note)
