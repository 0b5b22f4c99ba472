"""A trapping region for each attractor, so that the batch integrator can stop an orbit as soon as its end is known."""

from collections.abc import Iterator

import numpy as np

from dynamics.analysis.attractors import Attractor, AttractorKind
from dynamics.analysis.attractors.ellipsoids import aligned, directions, trapping_ellipsoid
from dynamics.analysis.attractors.periodic_points import IteratedMap
from dynamics.analysis.basins.box_covering import add_covering
from dynamics.analysis.basins.registry import Registry
from dynamics.analysis.equilibria import Feature
from dynamics.kernels.arrays import Floats

_MOST_STEPS = 2**14


def add_trap(registry: Registry, attractor: Attractor) -> bool:
    """Whether the attractor now has one."""
    label, model = registry.label(attractor), registry.model
    if attractor.oscillating and not (model.kind.discrete and attractor.period):
        points = attractor.points
        if attractor.kind != AttractorKind.PERIODIC:
            # The covering needs more points than the classifier keeps. The work allowed ends the run of a flow.
            until = _MOST_STEPS if attractor.t is None else 100 * float(attractor.t[-1])
            points = model.kind.solver.solve(model, points[:, -1].copy(), until, registry.rtol / 10, 0.03).states
        return add_covering(registry, points, label)
    shapes = list(_ellipsoids(registry, attractor))
    for shape in shapes:
        registry.extend(ellipsoids=shape, ellipsoid_labels=label)
    return bool(shapes)


def _ellipsoids(registry: Registry, attractor: Attractor) -> Iterator[Floats]:
    space, model, equilibrium = registry.space, registry.model, attractor.equilibrium
    point, steps = attractor.points[:, 0].copy(), attractor.points.shape[1] * model.kind.discrete
    if equilibrium and equilibrium.feature == Feature.SINGULAR:
        # Orbits can come very close to such a point and leave again, so only one that all but arrives counts.
        least = registry.unit * (1e-30 if space.populations else 1e-7)
        # A population that is not followed in logarithms may still reach 0 first, which is a collapse.
        if model.kind.discrete or not space.populations or registry.modes[point == 0].all():
            yield aligned(point, np.where(point == 0, least, 1e-5 * np.abs(point)))
        return
    if equilibrium:
        jacobian = equilibrium.jacobian
    else:
        matrix, log_size = IteratedMap(model, registry.live * 1.0).monodromy(np.column_stack([attractor.points, point]))
        jacobian = matrix * np.exp(log_size)
    fixed = space.fixed_sums(registry.live)
    if (
        shape := trapping_ellipsoid(model, point, jacobian, space.sizes(point), fixed, space.points, steps)
    ) is not None:
        yield shape
    elif equilibrium:
        yield from _probed(registry, attractor, jacobian)


def _probed(registry: Registry, attractor: Attractor, jacobian: Floats) -> Iterator[Floats]:
    """Where the eigenvalues cannot tell: an ellipsoid whose probes all arrive, or else one on the attracting side."""
    space, live, point = registry.space, registry.live, attractor.points[:, 0]
    sizes, among = space.sizes(point), np.ix_(live, live)
    values, vectors = np.linalg.eig((jacobian * sizes / sizes[:, None])[among])
    basis = np.where(values.imag < 0, vectors.imag, vectors.real)
    axes = np.eye(space.count)
    axes[among] = basis if np.linalg.cond(basis) < 1e4 else np.eye(len(basis))
    slowest = np.flatnonzero(live)[np.abs(values - space.model.kind.neutral).argmin()]
    for sides in ([0], [1, -1]):
        for side in sides:
            for share in (0.2, 0.04, 0.005):
                shape = share * space.room(point) * sizes[:, None] * axes
                centre = point + side * shape[:, slowest]
                probes = centre + 0.98 * directions(int(live.sum()), 12) @ shape[:, live].T
                probes = np.where(space.populations & (point == 0), np.abs(probes), probes)
                probes = probes[((probes > 0) | ~live).all(axis=1)] if space.populations else probes
                if probes.size and all(attractor.same(registry.classifier.classify(probe)) for probe in probes):
                    yield np.vstack([np.linalg.inv(shape), centre])
                    if not side:
                        return
                    break
