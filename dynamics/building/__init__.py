"""Model text written from choices, and rewritten for another kind of time or as populations. See docs/builder.md."""

from dynamics.building.assembly import build
from dynamics.building.populations import as_populations, could_be_populations
from dynamics.building.slots import SLOTS, Option, Slot
from dynamics.building.switching import switch_time

__all__ = ["SLOTS", "Option", "Slot", "as_populations", "build", "could_be_populations", "switch_time"]
