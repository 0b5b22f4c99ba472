"""Model text written from choices, and rewritten for another kind of time. docs/builder.md describes both."""

from dynamics.building.assembly import build
from dynamics.building.slots import SLOTS, Option, Slot
from dynamics.building.switching import switch_time

__all__ = ["SLOTS", "Option", "Slot", "build", "switch_time"]
