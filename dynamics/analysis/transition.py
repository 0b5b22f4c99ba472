"""A parameter value at which the dynamics change in kind."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum


class TransitionKind(StrEnum):
    FOLD = "fold"
    TRANSCRITICAL = "transcritical"
    PITCHFORK = "pitchfork"
    HOPF = "hopf"
    FLIP = "flip"
    NEIMARK_SACKER = "neimark-sacker"
    HOMOCLINIC = "homoclinic"
    HETEROCLINIC = "heteroclinic"
    CYCLE_FOLD = "cycle-fold"


@dataclass(frozen=True)
class Transition:
    kind: TransitionKind
    value: float
    state: Mapping[str, float]
    """The equilibrium that changes; for a connection, a saddle on it; for a cycle fold, a point of the cycle."""
    criticality: str = ""
    """Either "supercritical" or "subcritical", where that was determined."""
    frequency: float | None = None
    """At a Hopf or Neimark–Sacker point, the angle turned per unit of time."""
    lyapunov: float | None = None
    """At a Hopf point of a flow, the first Lyapunov coefficient."""
