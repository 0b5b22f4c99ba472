"""Treating the variables of a `domain real` model as populations, as an .ode file has no way to say that they are."""

import contextlib
import re
from dataclasses import replace

import numpy as np

from dynamics.building.trees import source_text
from dynamics.messages import Message, ModelError
from dynamics.model import Model, Scenario, parse
from dynamics.orbit import Outcome
from dynamics.simulation import simulate

_DOMAIN_LINE = re.compile(r"^[ \t]*domain[ \t]+real[ \t;.]*(?:[#%].*)?(?:\r?\n|\Z)", re.IGNORECASE | re.MULTILINE)
_SAMPLES = 64
_ROUNDING = 1e-12
_TRIAL_EFFORT = 0.02


def as_populations(model: Model) -> Model:
    """The model without `domain real`. It keeps its values and scenarios, and no start may be negative."""
    if model.system.populations:
        return model
    for start in _starts(model):
        for name, value in start.items():
            if value < 0:
                reason = Message("{name} starts at {value:g}, so it cannot be a population.", name=name, value=value)
                raise ModelError(reason, subject=name)
    about = replace(model.about, id="", scenarios=tuple(map(_above_zero, model.about.scenarios)))
    return replace(_without_domain(model).at(**model.values), about=about)


def could_be_populations(model: Model) -> bool:
    """Whether a `domain real` model seems to keep its variables from going negative. This is a test on samples."""
    if model.system.populations:
        return False
    try:
        populations = as_populations(model)
    except ModelError:
        return False
    if not _points_inward(model):
        return False
    # A map can jump over a face, and a flow can leave through a part of one that lies beyond the samples.
    return simulate(populations, rtol=1e-6, effort=_TRIAL_EFFORT).outcome is not Outcome.COLLAPSED


def _starts(model: Model) -> list[dict[str, float]]:
    return [model.start, *(dict(start) for scenario in model.about.scenarios for start in scenario.starts)]


def _points_inward(model: Model) -> bool:
    """Whether no right side is negative where its own variable is 0.

    The samples add up to no more than a start does, because a term such as 1 − S − I makes no sense beyond that.
    """
    count = len(model.variables)
    total = max(sum(start.values()) for start in _starts(model)) or 1.0
    random = np.random.default_rng(0)
    states = total * random.dirichlet(np.full(count + 1, 0.5), _SAMPLES).T[:count]
    points = np.vstack([states, random.integers(0, 100, _SAMPLES)])
    program = model.program(model.system.rates)
    for row in range(count):
        on_face = points.copy()
        on_face[row] = 0.0
        rates = program.evaluate_many(on_face)[row]
        if (rates < -_ROUNDING * total).any():
            return False
    return True


def _without_domain(model: Model) -> Model:
    """The text as it was typed, unless the statement shares its line with another."""
    source = replace(model.system.source, populations=True)
    with contextlib.suppress(ModelError):
        edited = parse(_DOMAIN_LINE.sub("", model.text))
        if edited.system.source == source:
            return edited
    return parse(source_text(source, model.text))


def _above_zero(scenario: Scenario) -> Scenario:
    window = {name: (max(low, 0.0), high) for name, (low, high) in scenario.window.items() if high > 0}
    return replace(scenario, window=window)
