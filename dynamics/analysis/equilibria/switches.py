"""Pseudo-equilibria: points of a switching surface at which the rates of its two sides balance.

Where the rates jump from F⁻ to F⁺ across g = 0, an orbit that both sides push towards the surface slides along it
with the velocity (1 − λ)·F⁻ + λ·F⁺, for the λ in [0, 1] that keeps it there (Filippov's convention). It rests where
that velocity vanishes. So λ is one more unknown for the search for roots, and g = 0 one more equation.
"""

from dataclasses import dataclass, field, replace
from itertools import combinations, product

import numpy as np

from dynamics.analysis.equilibria.equilibrium import Equilibrium, Feature
from dynamics.analysis.equilibria.jacobians import jacobians_at
from dynamics.analysis.equilibria.levels import Level
from dynamics.analysis.equilibria.roots import Root, find_roots
from dynamics.analysis.stability import EquilibriumType, Spectrum, Stability, judge, spectra
from dynamics.kernels import opcodes as op
from dynamics.kernels.arrays import Floats
from dynamics.kernels.sizes import VARIABLES
from dynamics.language.graph import Graph
from dynamics.language.system import System
from dynamics.messages import Message
from dynamics.model import Model

_MOST_SEARCHES = 12
_ROUNDING = 1e-9

_ATTRACTS = Message(
    "This point lies on a switch, where the rates jump. Both sides push orbits onto the switch, and the motion along "
    "it decides stability. Any eigenvalues are those of that motion."
)
_REPELS = Message(
    "This point lies on a switch, where the rates jump. Both sides push orbits away from the switch. Any eigenvalues "
    "are those of the motion along it."
)
_UNDECIDED = Message("This point lies on a switch, where the rates jump and balance. Its stability is undecided.")
_UNDECIDED_DOUBT = Message("Orbits may rest on a switch of the equations, at a point whose stability is undecided.")
_UNSEARCHED = Message("Orbits may rest on a switch of the equations, at points that are not listed.")

Surface = dict[int, tuple[float, float]]
"""The nodes that jump on one surface, each with its value below and above it."""


@dataclass
class PseudoEquilibria:
    items: list[Equilibrium] = field(default_factory=list)
    doubts: list[Message] = field(default_factory=list)


def has_switches(model: Model) -> bool:
    """Whether the rates jump with the state. A map steps over a jump, and cannot rest on it."""
    return not model.kind.discrete and bool(model.system.derived(_jumps))


def pseudo_equilibria(model: Model, level: Level | None, effort: float) -> PseudoEquilibria:
    """Those at which the rates themselves vanish are ordinary equilibria, and are left out."""
    inner, found = level.reduced if level else model, PseudoEquilibria()
    systems, exhaustive = inner.system.derived(_sliding_systems)
    size = len(inner.variables)
    for system in systems:
        sliding, count = Model(system, inner.numbers), len(system.variables) - size
        roots = find_roots(sliding, effort / len(systems), fractions=count)
        exhaustive &= not (roots.out_of_work or roots.too_many or roots.plateau)
        exhaustive &= not any(_balances(inner, sliding, point) for each in roots.continua for point in each.samples[:8])
        for root in roots.roots:
            point = np.array(root.point)
            whole = level.lift(point[:size, None])[:, 0] if level else point[:size]
            if _balances(inner, sliding, point) and (not level or level.admits(whole[:, None])[0]):
                found.items.append(_described(model, level, sliding, root, whole))
    if any(each.stability == Stability.UNDEFINED for each in found.items):
        found.doubts.append(_UNDECIDED_DOUBT)
    if not exhaustive:
        found.doubts.append(_UNSEARCHED)
    return found


def _balances(model: Model, sliding: Model, point: Floats) -> bool:
    """Whether a root of the sliding equations mixes the two sides, and is no equilibrium of the model's own rates."""
    size = len(model.variables)
    state, shares = point[:size], point[size:]
    if not ((shares >= -_ROUNDING) & (shares <= 1 + _ROUNDING)).all():
        return False
    jacobian = sliding.program(sliding.system.jacobian).evaluate(point).reshape(len(point), -1)
    if model.system.populations and not np.nan_to_num(jacobian[size:, :size] * state).any(axis=1).all():
        return False  # The switch is the face where a population is 0, which has one side only.
    scale = np.nan_to_num(np.abs(jacobian[:size]) @ np.append(np.abs(state), np.ones(len(shares))))
    own = model.program(model.system.rates).evaluate(state)
    return not any((np.abs(rates) <= _ROUNDING * scale).all() for rates in (own, _sides(sliding, state)[1]))


def _sides(sliding: Model, state: Floats) -> tuple[Floats, Floats]:
    """Each combination of sides of the surfaces, as 0 and 1, and the rates there."""
    sides = np.array(list(product((0.0, 1.0), repeat=len(sliding.variables) - len(state))))
    program = sliding.program(sliding.system.rates)
    return sides, np.array([program.evaluate(np.append(state, side))[: len(state)] for side in sides])


def _described(model: Model, level: Level | None, sliding: Model, root: Root, whole: Floats) -> Equilibrium:
    size = len(level.kept) if level else len(whole)
    stability, shape, note, spectrum = _sliding_stability(sliding, root, size)
    order = sorted(range(len(spectrum.values)), key=lambda i: (spectrum.values[i].real, spectrum.values[i].imag))
    vectors = (level.tangents @ spectrum.vectors if level else spectrum.vectors)[:, order]
    state = dict(zip(model.variables, whole.tolist(), strict=True))
    jacobian = model.program(model.system.jacobian).evaluate(whole).reshape(len(whole), -1)
    values = np.array(spectrum.values, dtype=complex)[order]
    return Equilibrium(state, whole, jacobian, values, vectors, stability, shape, Feature.SWITCH, note)


def _sliding_stability(sliding: Model, root: Root, size: int) -> tuple[Stability, EquilibriumType, Message, Spectrum]:
    point, empty = np.array(root.point), Spectrum([], [], np.empty((size, 0), dtype=complex))
    (matrix,), (errors,), _, (smooth,) = jacobians_at(sliding, point[None], np.array([root.radius]))
    normals, jumps = matrix[size:, :size], matrix[:size, size:]
    sides, rates = _sides(sliding, point[:size])
    outwards = (rates @ normals.T) * (2 * sides - 1)
    blur = _ROUNDING * (np.abs(normals) @ (np.abs(rates).max(axis=0) + np.abs(matrix[:size, :size] @ point[:size])))
    attracts, repels = (outwards < -blur).all(), (outwards > blur).all()
    # A Caputo system does not slide like a flow: its past goes on pushing.
    if not (smooth and (attracts or repels) and sliding.kind.vector_field) or root.degenerate:
        return Stability.UNDEFINED, EquilibriumType.SINGULAR, _UNDECIDED, empty
    across, note = (Stability.STABLE, _ATTRACTS) if attracts else (Stability.UNSTABLE, _REPELS)
    tangents = np.linalg.svd(normals)[2][len(normals) :].T
    if not tangents.size:
        return across, EquilibriumType.NODE, note, empty
    # The shares adjust so that no velocity is left across the surfaces.
    projection = tangents.T @ (np.eye(size) - jumps @ np.linalg.pinv(normals @ jumps) @ normals)
    uncertainty = np.abs(projection) @ (errors + 1e-13 * np.abs(matrix))[:size, :size] @ np.abs(tangents)
    (spectrum,) = spectra((projection @ matrix[:size, :size] @ tangents)[None], uncertainty[None])
    stability, shape = judge(spectrum, sliding.kind, 1.0)
    if stability not in (across, Stability.NON_HYPERBOLIC):
        spirals = shape in (EquilibriumType.FOCUS, EquilibriumType.SADDLE_FOCUS)
        stability, shape = Stability.SADDLE, EquilibriumType.SADDLE_FOCUS if spirals else EquilibriumType.SADDLE
    return stability, shape, note, spectrum._replace(vectors=tangents @ spectrum.vectors)


def _jumps(system: System) -> list[int]:
    graph = system.graph
    jumps = [index for index in graph.reachable(system.rates) if graph[index].op in (op.STEP, op.SIGN, op.FLOOR)]
    return [index for index in jumps if not graph.symbols([index]).isdisjoint(system.variables)]


def _sliding_systems(system: System) -> tuple[list[System], bool]:
    """One for each surface and for each intersection of surfaces, and whether those are all that there are."""
    graph, size = system.graph, len(system.variables)
    surfaces: dict[int, Surface] = {}
    exhaustive = True
    for index in system.derived(_jumps):
        if graph[index].op == op.FLOOR:
            exhaustive = False  # It has no end of surfaces.
            continue
        function, flipped = _unsigned(graph, graph[index].a)
        values = (0.0 if graph[index].op == op.STEP else -1.0, 1.0)
        surfaces.setdefault(function, {})[index] = values[::-1] if flipped else values
    systems: list[System] = []
    for count in range(1, min(len(surfaces), size) + 1):
        for functions in combinations(surfaces, count):
            if size + count > VARIABLES or len(systems) == _MOST_SEARCHES:
                return systems, False
            systems.append(_sliding_system(system, {function: surfaces[function] for function in functions}))
    return systems, exhaustive


def _unsigned(graph: Graph, function: int) -> tuple[int, bool]:
    """The one node that stands for both g and −g, and whether it is the negative of this one."""
    code, a, b = graph[function][:3]
    if code == op.NEG:
        node, flipped = _unsigned(graph, a)
        return node, not flipped
    return (graph.sub(b, a), True) if code == op.SUB and b < a else (function, False)


def _sliding_system(system: System, surfaces: dict[int, Surface]) -> System:
    graph, rates = system.graph, system.rates
    shares = tuple(f"share {count}" for count in range(len(surfaces)))
    for name, surface in zip(shares, surfaces.values(), strict=True):
        below, above = (
            graph.substitute(rates, {node: graph.constant(values[side]) for node, values in surface.items()})
            for side in (0, 1)
        )
        share = graph.symbol(name)
        rates = tuple(
            a if a == b else graph.add(graph.mul(graph.sub(graph.one, share), a), graph.mul(share, b))
            for a, b in zip(below, above, strict=True)
        )
    return replace(system, variables=(*system.variables, *shares), rates=(*rates, *surfaces), _derived={})
