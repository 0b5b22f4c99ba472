"""Whether a student's state meets a task's goal, and if not, what to tell her."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from app.lessons.content import Goal
from app.state.view import Point, RampPlan, View
from app.text.names import meaning, settings
from app.text.numerals import short
from app.text.translation import SOURCE_LANGUAGE, words
from dynamics.analysis.attractors import Attractor, AttractorKind, attractor
from dynamics.analysis.cycles import cycles
from dynamics.analysis.equilibria import equilibria
from dynamics.analysis.ramps import ramp
from dynamics.budget import Budget
from dynamics.language.symbols import symbol
from dynamics.messages import Message
from dynamics.model import Model

UNDECIDED = Message("This is too close to call: the outcome is still open. Move a little, and check again.")
_CLOSE = 0.05  # Of the value that was missed.


@dataclass(frozen=True)
class Attempt:
    """All that the engine's judgement depends on."""

    goal: Goal
    model: Model
    starts: tuple[Point, ...]
    plan: RampPlan | None


class _Miss(NamedTuple):
    value: str
    high: bool
    near: bool


def attempt_at(goal: Goal, scene: View, view: View) -> Attempt:
    starts = view.starts or (() if goal.returns is None and goal.cycle is None else scene.starts)
    return Attempt(goal, view.model, starts, view.ramp if goal.returns is not None else None)


def other_setting(goal: Goal, scene: View, view: View) -> Message | None:
    """What differs from the scene that the task gives no means to change."""
    if view.model.text != scene.model.text:
        return Message("This task is about another model. Press “Reset this step” to get it back.")
    values = view.model.values
    moved = {name: usual for name, usual in scene.model.values.items() if values[name] != usual}
    if fixed := {name: usual for name, usual in moved.items() if name not in goal.free}:
        return Message("This task needs {values}. Press “Reset this step”, and try again.", values=settings(fixed))
    return None


def plain_objection(goal: Goal, scene: View, view: View) -> Message | None:
    """What is wrong that takes no computing to see. A near miss is left for `objection`, which can say what it does."""
    if reason := other_setting(goal, scene, view):
        return reason
    if goal.returns is not None:
        if not view.ramp or view.vary != goal.parameter:
            return Message("Run the tipping experiment for {name} first.", name=symbol(goal.parameter))
        if scene.ramp and view.ramp.home != scene.ramp.home:
            return Message("Begin the experiment at {value}.", value=settings({goal.parameter: scene.ramp.home}))
    miss = _miss(attempt_at(goal, scene, view))
    if not miss or miss.near:
        return None
    if miss.high:
        return Message("{value} is too high. Try a lower value.", value=miss.value)
    return Message("{value} is too low. Try a higher value.", value=miss.value)


def objection(attempt: Attempt, budget: Budget) -> Message | None:
    """The first condition that fails; None if the task is solved."""
    checks = (_coexistence, _cycle, _survival, _split, _round_trip)
    reason = next((reason for check in checks if (reason := check(attempt, budget))), None)
    if not (miss := _miss(attempt)):
        return reason
    if miss.high:
        verdict = Message("{value} is very close, but too high.", value=miss.value)
    else:
        verdict = Message("{value} is very close, but too low.", value=miss.value)
    return Message("{verdict} {reason}", verdict=verdict, reason=reason) if reason and reason != UNDECIDED else verdict


def _miss(attempt: Attempt) -> _Miss | None:
    goal = attempt.goal
    if not goal.interval:
        return None
    low, high = goal.interval
    value = attempt.plan.turn if attempt.plan else attempt.model.values[goal.parameter]
    if low <= value <= high:
        return None
    # An interval may be open at one end, or wide.
    reach = min(high - low, _CLOSE * abs(high if value > high else low))
    return _Miss(settings({goal.parameter: value}), value > high, low - reach <= value <= high + reach)


def _coexistence(attempt: Attempt, budget: Budget) -> Message | None:
    if attempt.goal.coexist is None:
        return None
    found = equilibria(attempt.model)
    inner = [e.stability for e in found if e.point.all() or not attempt.model.system.populations]
    if "stable" in inner:
        return None if attempt.goal.coexist else Message("The species can still hold steady together here.")
    if not found.complete or "non-hyperbolic" in inner:
        return UNDECIDED
    return Message("There is no stable equilibrium with every species here.") if attempt.goal.coexist else None


def _cycle(attempt: Attempt, budget: Budget) -> Message | None:
    model = attempt.model
    if attempt.goal.cycle is None:
        return None
    if not model.kind.limit_cycles:
        ends = [_attractor(attempt, start, budget) for start in attempt.starts]
        exists, certain = any(end.oscillating for end in ends), all(end.complete for end in ends)
    else:
        found = cycles(model, budget=budget)
        exists, certain = any(cycle.stability == "stable" for cycle in found), found.complete
        # Chaos is no cycle, and a very long cycle escapes the search, but both last.
        exists = exists or (not certain and any(_attractor(attempt, s, budget).oscillating for s in attempt.starts))
    if exists:
        return None if attempt.goal.cycle else Message("The populations still keep swinging here.")
    if not certain:
        return UNDECIDED
    return Message("There is no lasting cycle here.") if attempt.goal.cycle else None


def _survival(attempt: Attempt, budget: Budget) -> Message | None:
    goal = attempt.goal
    if not (goal.survives or goal.dies):
        return None
    starts = list(_counted_starts(attempt, (*goal.survives, *goal.dies)))
    reason = _no_start(goal)
    for number, start in starts:  # The newest start is the one that she wants to hear about.
        ending = _ending(attempt, start, budget)
        if ending is None:
            reason = UNDECIDED
        elif not ending.lasts and (goal.survives or _left(ending).intersection(goal.dies)):
            reason = Message("From start {number}, a population crashes through zero.", number=number)
        elif lost := [name for name in goal.survives if name not in _left(ending)]:
            reason = Message(
                "From start {number}, {name} dies out in the end.", number=number, name=_species(attempt.model, lost[0])
            )
        elif left := [name for name in goal.dies if name in _left(ending)]:
            reason = Message(
                "From start {number}, {name} survives.", number=number, name=_species(attempt.model, left[0])
            )
        else:
            return None
    return _uncounted(attempt, starts) or reason


def _split(attempt: Attempt, budget: Budget) -> Message | None:
    if attempt.goal.split is None:
        return None
    starts = list(_counted_starts(attempt, attempt.model.variables))
    if len(starts) < 2:
        return _no_start(attempt.goal) if attempt.goal.region else Message("Add two starts that have every species.")
    endings = [(number, start, end) for number, start in starts if (end := _ending(attempt, start, budget))]
    pairs = itertools.combinations(endings, 2)
    gaps = [(math.dist(a, b), one, other) for (one, a, end), (other, b, rival) in pairs if _differ(end, rival)]
    if gaps and min(gaps)[0] <= attempt.goal.split * (1 + 1e-9):  # 1.1 − 0.9 is a little more than 0.2.
        return None
    if reason := _uncounted(attempt, starts):
        return reason
    if not gaps:
        return UNDECIDED if len(endings) < len(starts) else Message("All your starts end alike. Try one farther off.")
    gap, one, other = min(gaps)
    return Message(
        "Starts {one} and {other} end differently, but are {gap} apart. Try a start between them.",
        one=one,
        other=other,
        gap=short(gap, 3),
    )


def _round_trip(attempt: Attempt, budget: Budget) -> Message | None:
    goal, model, plan = attempt.goal, attempt.model, attempt.plan
    if plan is None:
        return None
    start = _named(model, attempt.starts[0]) if attempt.starts else None
    run = ramp(model, goal.parameter, plan.home, plan.turn, start, plan.duration, budget=budget)
    if run.returned is None:
        return UNDECIDED
    if run.returned == goal.returns:
        return None
    if run.returned:
        return Message("In this run the system comes back. Go farther, or more slowly.")
    return Message("In this run the system does not come back. Turn sooner.")


def _named(model: Model, start: Point) -> dict[str, float]:
    return dict(zip(model.variables, start, strict=True))


def _counted_starts(attempt: Attempt, present: tuple[str, ...]) -> Iterator[tuple[int, Point]]:
    """Those in the goal's region, by number. A species that was never there has not died out."""
    for number, start in enumerate(attempt.starts, 1):
        state = _named(attempt.model, start)
        alive = not attempt.model.system.populations or all(state[name] > 0 for name in present)
        if alive and all(low <= state[name] <= high for name, (low, high) in attempt.goal.region):
            yield number, start


def _uncounted(attempt: Attempt, counted: list[tuple[int, Point]]) -> Message | None:
    """If the newest start does not count, that is what she needs to hear, and not how an older one ends."""
    newest = len(attempt.starts)
    if not newest or (counted and counted[-1][0] == newest):
        return None
    state = settings(_named(attempt.model, attempt.starts[-1]), 4)
    advice = _no_start(attempt.goal)
    return Message("Start {number}, at {state}, does not count. {advice}", number=newest, state=state, advice=advice)


def _species(model: Model, variable: str) -> str:
    """As on the page. Only a built-in model's names have translations, and only ours may serve as a template."""
    name = meaning(model, variable, words(SOURCE_LANGUAGE))
    return (
        Message("the {name}", name=Message(name))
        if name and model.about.id and "{" not in name and "}" not in name
        else name or symbol(variable)
    )


def _no_start(goal: Goal) -> Message:
    if not goal.region:
        return Message("Add a start that has every species.")
    ranges = ", ".join(f"{short(low)} ≤ {symbol(name)} ≤ {short(high)}" for name, (low, high) in goal.region)
    return Message("Add a start that has every species, with {ranges}.", ranges=ranges)


def _attractor(attempt: Attempt, start: Point, budget: Budget) -> Attractor:
    return attractor(attempt.model, _named(attempt.model, start), budget=budget.stage(1, 1))


def _ending(attempt: Attempt, start: Point, budget: Budget) -> Attractor | None:
    """None unless it is known who is left."""
    end = _attractor(attempt, start, budget)
    persists = end.lasts and end.kind != AttractorKind.HETEROCLINIC
    return end if persists or end.kind == AttractorKind.COLLAPSED else None


def _left(end: Attractor) -> set[str]:
    """After a crash through zero, the orbit stops with all the others still there."""
    return set(end.survivors) if end.lasts else set(end.variables) - {end.culprit}


def _differ(one: Attractor, other: Attractor) -> bool:
    return _left(one) != _left(other) or (not (one.neutral and other.neutral) and one.same(other) is False)
