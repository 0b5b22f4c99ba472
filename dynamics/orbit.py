"""What a simulation returns."""

from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING

from dynamics.kernels.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd


class Outcome(StrEnum):
    COMPLETED = "completed"
    DIVERGED = "diverged"
    COLLAPSED = "collapsed"
    UNDEFINED = "undefined"
    TOO_MUCH_WORK = "too-much-work"


@dataclass(frozen=True, eq=False)
class Orbit:
    """The solution as far as it got. `states` has one row per variable, and all of it is finite."""

    variables: tuple[str, ...]
    t: Floats
    states: Floats
    outcome: Outcome = Outcome.COMPLETED
    message: str = ""
    """Why the orbit stopped or may be inaccurate, and what to try. Empty when all is well."""
    error: float | None = None
    """An estimate of the largest error, relative to each variable's largest size, where the solver makes one."""
    culprit: int | None = None
    """The place of the variable that stopped the orbit."""

    @property
    def end(self) -> dict[str, float]:
        return dict(zip(self.variables, self.states[:, -1].tolist(), strict=True))

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd  # Slow to import, and the live page does without it.

        return pd.DataFrame({"t": self.t} | dict(zip(self.variables, self.states, strict=True)))
