"""Where the manifolds of a planar saddle first meet a section."""

from collections.abc import Iterator

import numpy as np

from dynamics.analysis.cycles.shooting import Section, Shooter
from dynamics.analysis.equilibria.equilibrium import Equilibrium, Feature
from dynamics.analysis.stability import Stability
from dynamics.kernels.arrays import Floats

_DEPARTURE = 1e-6
"""As a share of the distance to the section's foot. An eigenvector is off its manifold by the square of this."""


def is_smooth_saddle(equilibrium: Equilibrium) -> bool:
    """A saddle on a switch has no eigenvector across it, from which a manifold could start."""
    return equilibrium.stability == Stability.SADDLE and equilibrium.feature != Feature.SWITCH


def crossings(
    shooter: Shooter, saddle: Equilibrium, foot: Floats, section: Section, stable: bool, rtol: float
) -> Iterator[float]:
    """For each side of a manifold, how far from `foot` it meets the section, whose sense is that of forward time.

    NaN for a side that does not, that runs along an axis, or that lies outside the domain.
    """
    size = np.abs(saddle.point - foot)
    size = np.where(size > 1e-6 * size.max(), size, size.max())
    vector = saddle.eigenvectors[:, 0 if stable else 1].real
    step = _DEPARTURE * vector / np.abs(vector / size).max()
    # The side towards the foot comes first, whichever sign the eigenvector was given.
    step *= np.copysign(1.0, (step / size) @ ((foot - saddle.point) / size))
    section = section._replace(sense=-section.sense) if stable else section
    for start in (saddle.point + step, saddle.point - step):
        inside = not shooter.model.system.populations or (start > 1e-18 * size).all()
        shot = shooter.shoot(start, section, rtol, stable) if inside else None
        yield abs(shot.end[section.along] - section.foot) if shot else np.nan
