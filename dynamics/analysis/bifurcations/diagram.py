"""The result of a continuation."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from dynamics.analysis.cycles import CycleBranch
from dynamics.analysis.stability import Stability
from dynamics.analysis.transition import Transition
from dynamics.kernels.arrays import Floats
from dynamics.messages import Message

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Branch:
    """A piece of a curve of equilibria that has one stability throughout. It ends exactly on the points it meets."""

    values: Floats
    states: Floats
    """In the shape (variables, points)."""
    stability: Stability


@dataclass(frozen=True, eq=False)
class Diagram:
    """`low` and `high` are the range that was searched. Unless `complete`, there may be more, and `notes` says why."""

    parameter: str
    low: float
    high: float
    variables: tuple[str, ...]
    points: tuple[Transition, ...] = ()
    branches: tuple[Branch, ...] = ()
    cycle_branches: tuple[CycleBranch, ...] = ()
    complete: bool = True
    notes: tuple[Message, ...] = ()

    def to_frame(self) -> "pd.DataFrame":
        """One row for each point of each branch. A cycle has two: its minima and its maxima.

        The columns are branch, type, stability, the parameter, the variables and period. One of these words that is
        also a name in the model gets an underscore after it.
        """
        import pandas as pd

        names = [self.parameter, *self.variables]
        branch, kind, stability, period = (_unused(word, names) for word in ("branch", "type", "stability", "period"))
        parts: list[tuple[int, str, Branch | CycleBranch, Floats, Floats | float]] = [
            (number, "equilibrium", each, each.states, np.nan) for number, each in enumerate(self.branches)
        ]
        for number, cycles in enumerate(self.cycle_branches, len(self.branches)):
            parts.append((number, "cycle-min", cycles, cycles.minima, cycles.periods))
            parts.append((number, "cycle-max", cycles, cycles.maxima, cycles.periods))
        frames = [
            pd.DataFrame(
                {branch: number, kind: label, stability: str(each.stability)}
                | dict(zip(names, (each.values, *states), strict=True))
                | {period: periods}
            )
            for number, label, each, states, periods in parts
        ]
        if not frames:
            return pd.DataFrame(columns=[branch, kind, stability, *names, period])
        return pd.concat(frames, ignore_index=True)


def _unused(word: str, names: list[str]) -> str:
    while word in names:
        word += "_"
    return word
