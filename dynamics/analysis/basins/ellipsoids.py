"""Wells: ellipsoids around an equilibrium, or a point of a map's periodic orbit, that lie inside its basin."""

import functools
from collections.abc import Iterator

import numpy as np

from dynamics.analysis.basins.registry import Atlas, DestinationKind
from dynamics.analysis.equilibria.equilibrium import Equilibrium, Feature
from dynamics.analysis.periodic_orbits import Iterator as MapIterator
from dynamics.kernels.arrays import Floats
from dynamics.messages import Message
from dynamics.orbit import Outcome

_SHELLS = 4 * 0.75 ** np.arange(70.0)[::-1]
"""The radii tried, in units of the equilibrium's own size: from 1e-8 to 4."""
_SINGULAR = Message("The equations are singular here, but these orbits tend to this state.")
_MARGINAL = Message("The eigenvalues do not settle the stability here, and orbits close in only slowly.")


def add_equilibrium(atlas: Atlas, equilibrium: Equilibrium) -> None:
    """Dig a well if orbits can end here."""
    point = equilibrium.point
    if equilibrium.feature == Feature.CONTINUUM:
        return
    if equilibrium.feature == Feature.SINGULAR:
        # Orbits can come very close to such a point and leave again, so only one that all but arrives counts.
        radii = np.where(point == 0, atlas.unit * (1e-30 if atlas.populations else 1e-7), 1e-5 * np.abs(point))
        _dig(atlas, np.diag(1 / radii), point, atlas.add(DestinationKind.EQUILIBRIUM, point, note=_SINGULAR))
        return
    slopes = _scaled(atlas, equilibrium.jacobian, point)
    values = np.linalg.eigvals(slopes)
    margin = max(atlas.model.kind.margin(value, 1.0) for value in values)
    edge = 1e-7 * np.abs(values).max() if equilibrium.stability == "non-hyperbolic" else 0.0
    if margin < -edge and (matrix := _descending(atlas, point, slopes, 1)) is not None:
        _dig(atlas, matrix, point, atlas.add(DestinationKind.EQUILIBRIUM, point))
    elif margin <= edge:
        note = _MARGINAL if margin >= -edge else ""
        for matrix, centre in _probed(atlas, point, slopes):
            _dig(atlas, matrix, centre, atlas.add(DestinationKind.EQUILIBRIUM, point, note=note))


def add_periodic_orbit(atlas: Atlas, points: Floats) -> bool:
    """Whether a well was found for this attracting orbit of a map."""
    point, period = points[:, 0], points.shape[1]
    product, log_size = MapIterator(atlas.model, atlas.live * 1.0).monodromy(np.column_stack([points, point]))
    matrix = _descending(atlas, point, _scaled(atlas, product * np.exp(log_size), point), period)
    if matrix is not None:
        kind = DestinationKind.OSCILLATION if period > 1 else DestinationKind.EQUILIBRIUM
        _dig(atlas, matrix, point, atlas.add(kind, points.mean(axis=1), np.abs(points).max(axis=1)))
    return matrix is not None


def _dig(atlas: Atlas, matrix: Floats, centre: Floats, fate: int) -> None:
    atlas.extend(wells=np.vstack([matrix, centre]), well_fates=fate)


def _size(atlas: Atlas, point: Floats) -> Floats:
    return np.where(atlas.populations & (point > 0), point, atlas.unit)


def _scaled(atlas: Atlas, jacobian: Floats, point: Floats) -> Floats:
    """The Jacobian among the live variables, each in units of its size."""
    size = _size(atlas, point)
    return (jacobian * size / size[:, None])[np.ix_(atlas.live, atlas.live)]


def _unscaled(atlas: Atlas, matrix: Floats, point: Floats) -> Floats:
    """A well's matrix for all the variables, in their own units."""
    whole = np.eye(atlas.count)
    whole[np.ix_(atlas.live, atlas.live)] = matrix
    return whole / _size(atlas, point)


@functools.cache
def _sphere(dimension: int, count: int) -> Floats:
    """Unit vectors as columns, the axes first."""
    angles = 2.399963 * np.arange(1, count + 1)  # The golden angle spreads any number evenly.
    others = np.random.default_rng(0).normal(size=(dimension, count * (dimension - 1)))
    others = np.array([np.cos(angles), np.sin(angles)]) if dimension == 2 else others
    return np.hstack([np.eye(dimension), -np.eye(dimension), others / np.linalg.norm(others, axis=0)])


def _surface(atlas: Atlas, matrix: Floats, point: Floats, count: int) -> Floats:
    """Offsets to the surface of a well, on the side of 0 where populations live."""
    sphere = _sphere(int(atlas.live.sum()), count)
    offsets = np.linalg.solve(matrix, np.eye(atlas.count)[:, atlas.live] @ sphere)
    if atlas.populations:
        offsets[point == 0] = np.abs(offsets[point == 0])
    return offsets / np.linalg.norm(matrix @ offsets, axis=0)


def _norm(slopes: Floats, discrete: bool) -> Floats | None:
    """W such that |Wx| always shrinks under the linearised model, from Lyapunov's equation."""
    n = len(slopes)
    one, turned = np.eye(n), slopes.T
    operator = np.kron(turned, turned) - np.eye(n * n) if discrete else np.kron(turned, one) + np.kron(one, turned)
    try:
        form = np.linalg.solve(operator, -one.ravel()).reshape(n, n)
        form = (form + form.T) / 2
        return np.linalg.cholesky(form / np.linalg.eigvalsh(form)[0]).T if form.trace() > 0 else None
    except np.linalg.LinAlgError:
        return None


def _descending(atlas: Atlas, point: Floats, slopes: Floats, period: int) -> Floats | None:
    """The largest well in which the whole model, sampled shell by shell, still shrinks that norm."""
    norm = _norm(slopes, atlas.discrete)
    if norm is None or not np.isfinite(norm).all():
        return None
    matrix = _unscaled(atlas, norm, point)
    radii = _SHELLS * np.linalg.norm(norm, 2)
    others = np.linalg.norm(matrix @ (atlas.points - point).T, axis=0)
    radii = radii[radii < others[others > 1e-9].min(initial=np.inf)]
    offsets = _surface(atlas, matrix, point, 64)[:, None, :] * radii[:, None]
    if not offsets.size:
        return None
    best = 0.0
    for steps in _strides(slopes, period) if atlas.discrete else [0]:
        passed = _shrinks(atlas, matrix, point, offsets, steps)
        # Rounding may spoil the very smallest shells.
        first = int(passed.argmax())
        last = first + int(np.append(passed[first:], False).argmin()) - 1
        if last >= first + 3 and first < len(radii) // 2:
            best = max(best, 0.85 * radii[last])
    return matrix / best if best else None


def _strides(slopes: Floats, period: int) -> list[int]:
    """Over how many steps of a map to compare. A weak spiral shows its descent best after whole turns."""
    values = np.linalg.eigvals(slopes)
    slowest = values[np.abs(values).argmax()]
    if abs(slowest) < 0.9 or period > 8:
        return [period]
    counts = np.arange(2, 65)
    return [period, period * int(counts[np.cos(counts * np.angle(slowest)).argmax()])]


def _shrinks(atlas: Atlas, matrix: Floats, point: Floats, offsets: Floats, steps: int) -> np.ndarray:
    """For each shell, whether all its points move inwards: at once in a flow, and after `steps` in a map."""
    rates, centre = atlas.model.program(atlas.model.system.rates), point[:, None, None]
    states, lowest = centre + offsets, 0.0 if atlas.populations else -np.inf
    inside = (states >= lowest).all(axis=0)
    for _ in range(steps):
        if atlas.budget.spent:
            return np.zeros(offsets.shape[1], dtype=bool)
        states = rates.evaluate_many(states)
        inside &= (states >= lowest).all(axis=0)
    before = np.tensordot(matrix, offsets, 1)
    if steps:
        change = (np.tensordot(matrix, states - centre, 1) ** 2 - before**2).sum(axis=0)
    else:
        change = (before * np.tensordot(matrix, rates.evaluate_many(states), 1)).sum(axis=0)
    return np.asarray((inside & (change < 0)).all(axis=1))


def _probed(atlas: Atlas, point: Floats, slopes: Floats) -> Iterator[tuple[Floats, Floats]]:
    """Where the eigenvalues cannot tell: a well all of whose probes arrive, or else one on the side that attracts."""
    values, vectors = np.linalg.eig(slopes)
    basis = np.where(values.imag < 0, vectors.imag, vectors.real)
    basis = basis if np.linalg.cond(basis) < 1e4 else np.eye(len(slopes))
    neutral = np.abs(values - atlas.model.kind.neutral)
    axis = np.flatnonzero(atlas.live)[neutral.argmin()]
    pace = neutral.max() or np.abs(atlas.model.program(atlas.model.system.jacobian).evaluate(point + atlas.unit)).max()
    until = 1e5 if atlas.discrete else 1e10 / (pace if 0 < pace < np.inf else 1.0)
    room = atlas.room(point, _size(atlas, point))
    for sides in ([0], [1, -1]):
        for side in sides:
            for radius in (0.2 * room, 0.04 * room, 0.005 * room):
                matrix = _unscaled(atlas, np.linalg.inv(basis) / radius, point)
                centre = point + side * np.linalg.inv(matrix)[:, axis]
                probes = centre[:, None] + 0.98 * _surface(atlas, matrix, centre, 12)
                probes = probes[:, (probes >= 0).all(axis=0)] if atlas.populations else probes
                if probes.size and all(_arrives(atlas, probe, point, matrix, until) for probe in probes.T):
                    yield matrix, centre
                    if not side:
                        return
                    break


def _arrives(atlas: Atlas, probe: Floats, point: Floats, matrix: Floats, until: float) -> bool:
    if atlas.budget.spent:
        return False
    orbit = atlas.model.kind.solver.solve(atlas.model, probe.copy(), until, 1e-7, 0.1 if atlas.discrete else 0.005)
    gaps = np.linalg.norm(matrix @ (orbit.states - point[:, None]), axis=0)
    return orbit.outcome in (Outcome.COMPLETED, Outcome.TOO_MUCH_WORK) and gaps[-1] < 0.1 * gaps[0] and gaps.max() < 10
