"""Why a branch of planar cycles ends: in a connection between saddles, or in a fold with another cycle."""

import math
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from dynamics.analysis.cycles.branches import Node, Sweep
from dynamics.analysis.cycles.saddles import crossings, is_smooth_saddle
from dynamics.analysis.cycles.shooting import Section, Shooter
from dynamics.analysis.cycles.tracking import PlanarCycle, known_equilibria, search_cycles
from dynamics.analysis.equilibria.equilibrium import Equilibrium
from dynamics.analysis.stability import Stability
from dynamics.analysis.transition import Transition, TransitionKind
from dynamics.kernels.arrays import Floats

_MOST_SADDLES = 6


def connection(sweep: Sweep, last: Node) -> Transition | None:
    """The value beside the last cycle at which an unstable and a stable manifold that run along it change sides."""
    cycle: PlanarCycle = last.cycle
    saddles = _saddles(sweep, cycle, last.value)
    sections = list(_sections(cycle)) if saddles else []
    for separation in (sweep.separation(last.value), 30 * sweep.separation(last.value)):
        values = last.value + separation * np.array([-1.0, 0.0, 1.0])
        for section, reach in sections:
            leaving, arriving = np.stack([_manifolds(sweep, cycle, saddles, section, value) for value in values], -1)
            for source, target in product(np.ndindex(leaving.shape[:2]), repeat=2):
                gaps = leaving[source] - arriving[target]
                # A manifold that jumps from one side to the other does not pass through the other one.
                passes = gaps[0] * gaps[2] < 0 and abs(gaps[0] - 2 * gaps[1] + gaps[2]) < 0.2 * abs(gaps[2] - gaps[0])
                if passes and abs(leaving[source][1] / reach - 1) < 0.02:
                    value = last.value - 2 * separation * gaps[1] / (gaps[2] - gaps[0])
                    kind = TransitionKind.HOMOCLINIC if source[0] == target[0] else TransitionKind.HETEROCLINIC
                    return Transition(kind, float(value), saddles[source[0]].state)
    return None


def _sections(cycle: PlanarCycle) -> Iterator[tuple[Section, float]]:
    """The four half-lines from the equilibrium inside a cycle, each with the distance at which the cycle crosses it.

    Of a loop through several saddles only one arc may break, and any one half-line can miss that arc.
    """
    shooter, foot, loop = cycle.return_map.shooter, cycle.return_map.foot, cycle.loop
    for side, along, sense in product((1.0, -1.0), (cycle.return_map.along, 1 - cycle.return_map.along), (1, -1)):
        section = Section(1 - along, along, foot[1 - along], foot[along], side, sense)
        timed = section._replace(sense=-sense) if loop.backward else section
        if shot := shooter.shoot(loop.start, timed, 1e-11, loop.backward, 1.5 * loop.period):
            yield section, abs(shot.end[along] - foot[along])


def _distance(cycle: PlanarCycle, point: Floats, other: Floats) -> float:
    return float(np.abs((point - other) / cycle.loop.extent).max())


def _saddles(sweep: Sweep, cycle: PlanarCycle, value: float) -> list[Equilibrium]:
    model = sweep.at(value)
    saddles = [e for e in known_equilibria(model, sweep.effort) if is_smooth_saddle(e)] if model else []
    return sorted(saddles, key=lambda e: _distance(cycle, e.point, cycle.return_map.foot))[:_MOST_SADDLES]


def _manifolds(sweep: Sweep, cycle: PlanarCycle, saddles: list[Equilibrium], section: Section, value: float) -> Floats:
    """Where they meet a section at a nearby value, by [unstable or stable, saddle, side]."""
    found = np.full((2, len(saddles), 2), math.nan)
    model, moved = sweep.at(value), _saddles(sweep, cycle, value)
    if model and moved:
        far = 100 * np.abs([cycle.loop.low, cycle.loop.high, *(e.point for e in moved)]).max()
        shooter = Shooter(model, sweep.effort, cycle.return_map.shooter.pace, far)
        for index, old in enumerate(saddles):
            saddle = min(moved, key=lambda e: _distance(cycle, e.point, old.point))
            for stable in (False, True):
                found[int(stable), index] = list(
                    crossings(shooter, saddle, cycle.return_map.foot, section, stable, 1e-11)
                )
    return found


def singular_connection(sweep: Sweep, nodes: Sequence[Node], direction: int) -> Transition | None:
    """A loop through a point without eigenvectors, such as the 0/0 at the origin of a ratio-dependent model."""
    last = nodes[-1]
    cycle: PlanarCycle = last.cycle
    if not _slows_down(sweep, nodes, direction):
        return None
    shooter = cycle.return_map.shooter
    path = shooter.record(cycle.loop.start, cycle.loop.period, 1e-11, cycle.loop.backward)[0][1:].T
    visited = [
        equilibrium
        for equilibrium in known_equilibria(shooter.model, sweep.effort)
        if equilibrium.stability not in (Stability.STABLE, Stability.UNSTABLE)
        and np.abs((path - equilibrium.point) / cycle.loop.extent).max(axis=1).min() < 0.02
    ]
    if all(equilibrium.stability == Stability.SADDLE for equilibrium in visited):
        return None
    # An orbit along an axis leads from or to another equilibrium there, even if the cycle keeps its distance.
    several = len(visited) > 1 or (shooter.logarithmic.all() and not visited[0].point.all())
    kind = TransitionKind.HETEROCLINIC if several else TransitionKind.HOMOCLINIC
    return Transition(kind, last.value, visited[-1].state)


def _slows_down(sweep: Sweep, nodes: Sequence[Node], direction: int) -> bool:
    """Whether the period grows towards the end. A narrow range may not reach far enough back to show that."""
    last = nodes[-1]
    distance = 1e4 * sweep.blur(last.value)
    if earlier := _back(nodes, distance):
        loops = [earlier.loop]
    else:
        model = sweep.at(last.value - direction * distance)
        loops = [cycle.loop for cycle in search_cycles(model, sweep.effort)] if model else []
    return any(loop.stability == last.loop.stability and 1.1 * loop.period <= last.loop.period for loop in loops)


def ends_in_fold(sweep: Sweep, nodes: Sequence[Node]) -> bool:
    """Whether the multiplier tends to 1 like the square root of the distance left, as it does only at a fold."""
    near = _back(nodes, 30 * sweep.blur(nodes[-1].value))
    far = near and _back(nodes, 30 * abs(near.value - nodes[-1].value))
    if not near or not far or abs(near.loop.period / nodes[-1].loop.period - 1) > 0.05:
        return False
    contractions = np.abs(np.log(np.abs([node.loop.multipliers[0] for node in (near, far)])))
    distances = np.abs([node.value - nodes[-1].value for node in (near, far)])
    power = np.log(contractions[0] / contractions[1]) / np.log(distances[0] / distances[1])
    return bool(0.35 < power < 0.65 and near.loop.apart(nodes[-1].loop) < 0.1)


def _back(nodes: Sequence[Node], distance: float) -> Node | None:
    """The last node that is at least so far from the end."""
    return next((node for node in reversed(nodes) if abs(node.value - nodes[-1].value) >= distance), None)
