"""The numbers by which the end of an orbit is judged. docs/methods/attractors.md lists them."""

from typing import NamedTuple

FAR = 1e12
"""So many times beyond all starts and equilibria, an orbit has diverged."""
GONE = 1e-9
"""Of a population's least size among the starts and equilibria. Below it, one that keeps falling has died out."""
SAME = 1e-6
"""Two states this close, as a share of their size, are one."""
NEAR = 0.02
"""Of an attractor's size. An orbit that is seen to close in on it has arrived once it is this near."""
STEADY = 2e-3
"""A range that changes by less than this share of its width, while the time doubles, has settled."""
ALIKE = 0.1
"""The extremes of chaos repeat only roughly: ranges that differ by less than this share of their width are one."""
CERTAIN = 5.0
"""A Lyapunov exponent is positive when it lies so many standard errors above zero."""


class Patience(NamedTuple):
    """How long one orbit is followed. With less patience, more orbits are unresolved, and the tests are the same."""

    steps: int
    """Of a map, at most."""
    chaotic_steps: int
    """Chaos must last so long, or it may be a transient."""
    revolutions: int
    """Of a flow, at most."""
    chaotic_revolutions: int
    work: float
    """For a flow or a Caputo system, in about nanoseconds."""
    rtol: float
    """Of the steps of a flow."""
    names_oscillations: bool = True
    """If not, it is enough to confirm that an oscillation lasts, and who survives in it."""
    runs: int = 12
    """Of a Caputo system, each four times as long as the last."""


THOROUGH = Patience(2**23, 2**16, 2**15, 1024, 5e9, 1e-8)
"""For the answer about one orbit."""
BRIEF = Patience(2**15, 2**12, 2**11, 128, 4e8, 1e-7)
"""For each of the many orbits of a diagram or of basins."""
SURVEY = Patience(2**19, 2**12, 2**11, 128, 2e8, 1e-6, names_oscillations=False)
"""For the thousands of orbits of a regime map."""
