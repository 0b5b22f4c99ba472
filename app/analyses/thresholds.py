"""What changes for the populations at each point of a diagram, and where to stand to see it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app.state.view import Span
from app.text.translation import Words
from app.text.verdict import state_clause
from dynamics.analysis.attractors import Classifier
from dynamics.analysis.attractors.thresholds import SURVEY
from dynamics.analysis.bifurcations import Diagram
from dynamics.analysis.transition import Transition
from dynamics.budget import Budget
from dynamics.messages import Message, ModelError
from dynamics.model import Model
from dynamics.simulation import start_point

_MOST = 24
_STEP_ASIDE, _NEARBY = 0.004, 0.03  # Shares of the slider's range.

_MECHANISMS = {
    "fold": Message("Two equilibria meet here, and on one side neither exists."),
    "transcritical": Message("Two equilibria pass through each other here."),
    "pitchfork": Message("One equilibrium splits into three here."),
    "hopf": Message("Swings around an equilibrium turn from fading to growing here."),
    "flip": Message("Around an equilibrium, swings that alternate from step to step begin to grow here."),
    "neimark-sacker": Message(
        "Around an equilibrium, swings that take several steps turn from fading to growing here."
    ),
    "homoclinic": Message("The cycle runs into a saddle here, and breaks."),
    "heteroclinic": Message("The cycle runs into a chain of saddles here, and breaks."),
    "cycle-fold": Message("Two cycles meet here, and on one side neither exists."),
}
_CRITICALITIES = {
    "supercritical": Message("It is supercritical: the new behaviour starts small."),
    "subcritical": Message("It is subcritical: expect a sudden jump."),
}


@dataclass(frozen=True)
class Side:
    """A round value beside a threshold, and what attracts there."""

    value: float
    stable_states: list[dict[str, float]]
    oscillates: bool


@dataclass(frozen=True)
class Threshold:
    point: Transition
    before: Side | None
    after: Side | None
    """None outside the model's domain."""
    close_up: Span


def thresholds(model: Model, diagram: Diagram, starts: Sequence[dict[str, float]], budget: Budget) -> list[Threshold]:
    width, found = diagram.high - diagram.low, []
    for point in diagram.points[:_MOST]:
        gaps = [other.value - point.value for other in diagram.points if abs(other.value - point.value) > 1e-7 * width]
        nearest = min(gaps, key=abs, default=math.inf)
        step = min(_STEP_ASIDE * width, abs(nearest) / 3)
        places = math.ceil(-math.log10(step / 2))
        before, after = (
            _side(model, diagram, round(point.value + offset, places), starts, budget) for offset in (-step, step)
        )
        # A close neighbour comes along: the window between the two is what there is to see.
        reach = (min(nearest, 0), max(nearest, 0)) if abs(nearest) < _NEARBY * width else (0, 0)
        room = abs(nearest) if any(reach) else _NEARBY * width
        low, high = round(point.value + reach[0] - room, places), round(point.value + reach[1] + room, places)
        found.append(Threshold(point, before, after, (max(low, diagram.low), min(high, diagram.high))))
    return found


def _side(
    model: Model, diagram: Diagram, value: float, starts: Sequence[dict[str, float]], budget: Budget
) -> Side | None:
    try:
        model = model.at(**{diagram.parameter: value})
    except ModelError:
        return None
    points = np.array([start_point(model, start) for start in starts or [{}]])
    classifier = Classifier(model, points, budget=budget, patience=SURVEY)
    stable = [e.state for e in classifier.space.equilibria if e.stability == "stable"]
    cycles = (branch for branch in diagram.cycle_branches if branch.stability == "stable")
    oscillates = any(branch.values.min() <= value <= branch.values.max() for branch in cycles)
    oscillates = oscillates or any(classifier.classify(point).oscillating for point in points)
    return Side(value, stable[::-1], oscillates)


def describe(model: Model, threshold: Threshold, _: Words) -> list[str]:
    """What happens to the populations on each side, then why."""
    point = threshold.point
    before, after = (side and _outcomes(model, side, _) for side in (threshold.before, threshold.after))
    if before and before == after:
        effect = [_("On both sides, {outcome}.", outcome=before)]
    else:
        effect = [_("Just below, {outcome}.", outcome=before)] if before else []
        effect += [_("Just above, {outcome}.", outcome=after)] if after else []
    cause = [_MECHANISMS[point.kind], _CRITICALITIES.get(point.criticality, "")]
    return [" ".join(effect), " ".join(map(_, cause)).strip()]


def _outcomes(model: Model, side: Side, _: Words) -> str:
    clauses = [state_clause(model, state, _, numbers=False) for state in side.stable_states]
    if len(set(clauses)) < len(clauses):
        clauses = [state_clause(model, state, _, numbers=True) for state in side.stable_states]
    if side.oscillates:
        clauses.insert(0, _("the oscillation goes on"))
    if len(clauses) > 2:
        return _("the start decides between {count} outcomes", count=len(clauses))
    if len(clauses) == 2:
        return _("the start decides: {one}, or {other}", one=clauses[0], other=clauses[1])
    return clauses[0] if clauses else _("no equilibrium is stable")
