"""Where an orbit ends. Every other analysis asks here. docs/methods/attractors.md gives the method."""

from dynamics.analysis.attractors.classifier import Classifier, attractor
from dynamics.analysis.attractors.result import Attractor, AttractorKind

__all__ = ["Attractor", "AttractorKind", "Classifier", "attractor"]
