"""Orbits that come to rest on a line of equilibria, where no trapping region can hold them."""

import numpy as np

from dynamics.analysis.basins.registry import Registry
from dynamics.kernels import traps as t
from dynamics.kernels.arrays import Floats, Integers

_NEAR = 1e-3


def on_continuum(registry: Registry, states: Floats) -> Integers:
    """The label of each state: MOVING unless it is beside an attracting part of a line of equilibria.

    The states are grouped by who survives, and the classifier confirms one of each group.
    """
    labels = np.full(states.shape[1], t.MOVING)
    cells, roots, jacobians = _nearby_roots(registry, states)
    values = np.linalg.eigvals(jacobians[:, registry.live][:, :, registry.live])
    kind = registry.model.kind
    noise = 1e-7 * np.abs(values).max(axis=1, keepdims=True, initial=0)
    neutral = np.abs(values) <= noise
    resting = neutral.any(axis=1) & (neutral | (kind.margins(values + kind.neutral, 1.0) < -noise)).all(axis=1)
    patterns = 2 ** np.arange(registry.count) @ (roots != 0)
    for pattern in np.unique(patterns[resting]):
        chosen = cells[resting & (patterns == pattern)]
        end = registry.classifier.classify(states[:, chosen[len(chosen) // 2]])
        if end.lasts and not end.oscillating:
            labels[chosen] = registry.label(end)
    return labels


def _nearby_roots(registry: Registry, states: Floats) -> tuple[Integers, Floats, Floats]:
    """Gauss–Newton. Returns which states have a root close by, the roots, and the residual's scaled Jacobians."""
    model, unit = registry.model, registry.unit
    program = model.program(model.system.residuals + model.system.jacobian)
    cells, roots = np.arange(states.shape[1]), states.copy()
    for turn in range(5):
        values = program.evaluate_many(roots) if cells.size else np.empty((len(program.outputs), 0))
        residuals = values[: registry.count].T / unit
        jacobians = values[registry.count :].T.reshape(-1, registry.count, registry.count) * unit / unit[:, None]
        jacobians -= model.kind.neutral * np.eye(registry.count)
        bound = (1e-12 if turn == 4 else _NEAR) * np.abs(jacobians).max(axis=(1, 2), initial=0)
        close = (np.abs(residuals).max(axis=1) <= bound) & np.isfinite(bound)
        close &= np.abs((roots - states[:, cells]).T / unit).max(axis=1) <= _NEAR
        cells, roots, residuals, jacobians = cells[close], roots[:, close], residuals[close], jacobians[close]
        if turn < 4:
            # The damping leaves alone the direction along a line, in which the matrix is singular.
            size = np.abs(jacobians).max(axis=(1, 2), keepdims=True, initial=1e-300)
            transposed = jacobians.transpose(0, 2, 1) / size
            normal = transposed @ (jacobians / size) + 1e-6 * np.eye(registry.count)
            roots -= (np.linalg.solve(normal, transposed @ (residuals[:, :, None] / size))[:, :, 0] * unit).T
    roots[np.abs(roots) < 1e-11 * unit[:, None]] = 0.0
    return cells, roots, jacobians
