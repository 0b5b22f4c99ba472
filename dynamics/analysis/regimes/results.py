"""What a regime map consists of."""

from dataclasses import dataclass
from enum import StrEnum

from dynamics.analysis.transition import TransitionKind
from dynamics.kernels.arrays import Floats, Integers
from dynamics.messages import Message


class RegimeStatus(StrEnum):
    RESOLVED = "resolved"
    NONE = "none"
    """Nothing attracts: orbits diverge, collapse or become undefined."""
    UNRESOLVED = "unresolved"
    INVALID = "invalid"
    """The model's `require` lines do not allow these values."""


@dataclass(frozen=True, order=True)
class Persistence:
    """One attractor. In a `domain real` model nothing dies out, so every variable is a survivor."""

    survivors: tuple[str, ...]
    oscillating: bool = False


@dataclass(frozen=True)
class Regime:
    """With several `attractors`, the start decides. Two are equal if the same species can rest at two levels."""

    attractors: tuple[Persistence, ...] = ()
    status: RegimeStatus = RegimeStatus.RESOLVED
    share: float = 0.0
    """Of the map's area. A band narrower than a cell has a share, even if it holds no cell's centre."""


@dataclass(frozen=True, eq=False)
class Boundary:
    """A curve between two regimes, whose indexes `between` gives in rising order."""

    x: Floats
    y: Floats
    between: tuple[int, int]
    kind: TransitionKind | None


@dataclass(frozen=True, eq=False)
class RegimeMap:
    """`labels[row, column]` is the index of the regime at `first` = x[column], `second` = y[row]."""

    first: str
    second: str
    x: Floats
    y: Floats
    labels: Integers
    regimes: tuple[Regime, ...]
    """The largest first."""
    boundaries: tuple[Boundary, ...]
    complete: bool = True
    notes: tuple[Message, ...] = ()
