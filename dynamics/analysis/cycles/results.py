"""What the searches for cycles return."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import overload

from dynamics.analysis.stability import Stability
from dynamics.analysis.transition import Transition
from dynamics.kernels.arrays import Complexes, Floats
from dynamics.messages import Message


@dataclass(frozen=True, eq=False)
class Cycle:
    """`states` (variables, n) at the times `t` run once round, and end where they began."""

    period: float
    stability: Stability
    min: dict[str, float]
    max: dict[str, float]
    multipliers: Complexes
    """Floquet's, one for each variable: first the 1 along the cycle, then the others from the largest down."""
    t: Floats
    states: Floats


@dataclass(frozen=True, eq=False)
class Cycles(Sequence[Cycle]):
    """Sorted by period. Unless `complete`, the search was cut short or left in doubt, and `notes` says why."""

    items: tuple[Cycle, ...] = ()
    complete: bool = True
    notes: tuple[Message, ...] = ()

    def __len__(self) -> int:
        return len(self.items)

    def __iter__(self) -> Iterator[Cycle]:
        return iter(self.items)

    @overload
    def __getitem__(self, index: int) -> Cycle: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Cycle, ...]: ...
    def __getitem__(self, index: int | slice) -> Cycle | tuple[Cycle, ...]:
        return self.items[index]


@dataclass(frozen=True, eq=False)
class CycleBranch:
    """A stretch of cycles of one stability. `minima` and `maxima` have the shape (variables, n)."""

    values: Floats
    minima: Floats
    maxima: Floats
    periods: Floats
    stability: Stability


@dataclass(frozen=True, eq=False)
class CycleFamilies:
    """`points` are the cycle folds and connections at which planar branches end, sorted by value."""

    branches: tuple[CycleBranch, ...] = ()
    points: tuple[Transition, ...] = ()
    complete: bool = True
    notes: tuple[Message, ...] = ()
