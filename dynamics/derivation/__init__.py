"""The working behind an equilibrium's stability, typeset step by step. docs/methods/derivation.md describes it."""

from dynamics.derivation.formulas import Formula
from dynamics.derivation.steps import Derivation, Step, derive

__all__ = ["Derivation", "Formula", "Step", "derive"]
