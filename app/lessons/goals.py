"""A task's toml block as a `Goal`. What the step gives a student no means to do is a mistake."""

from collections.abc import Mapping

from app.lessons.content import Goal, Step
from app.lessons.entries import flag_in, names_in, positive_in
from app.state.view import Span
from dynamics.files.tables import Table
from dynamics.messages import ModelError

_CONDITIONS = ("below", "above", "survives", "dies", "split", "coexist", "cycle", "returns")
_FAR = 1e100


def read_goal(table: Table, step: Step, numbers: Mapping[str, float]) -> Goal:
    table.allow_only([*_CONDITIONS, "within", "parameter", "start"])
    view = step.final_scene
    model = view.model
    free = (*([view.vary] if view.vary and "slider" in step.show else []), *step.sliders)
    goal = Goal(
        free=free,
        parameter=next(iter(names_in(table, "parameter", model.parameters)), view.vary or ""),
        interval=_interval(table, numbers),
        survives=names_in(table, "survives", model.variables),
        dies=names_in(table, "dies", model.variables),
        region=_region(table, model.variables),
        split=positive_in(table, "split"),
        coexist=flag_in(table, "coexist"),
        cycle=flag_in(table, "cycle"),
        returns=flag_in(table, "returns"),
    )
    if goal == Goal(free, goal.parameter, region=goal.region):
        raise ModelError(f"A task needs at least one condition: {', '.join(_CONDITIONS)}.")
    if goal.interval and goal.returns is None and goal.parameter not in free:
        raise ModelError(f"This task moves {goal.parameter or 'a parameter'}, but the step shows no slider for it.")
    if goal.returns is not None and not {"tipping", "diagram"} <= set(step.show):
        raise table.error("returns", "This task needs “diagram” and “tipping” in the step's “show”.")
    if (goal.split or goal.region) and "starts" not in step.show:
        raise ModelError("This task needs “starts” in the step's “show”.")
    if goal.region and not (goal.survives or goal.dies or goal.split):
        raise table.error("start", "“start” goes with “survives”, “dies” or “split”.")
    if set(goal.survives) & set(goal.dies):
        raise table.error("dies", "A species cannot both survive and die.")
    if goal.cycle is not None and not model.kind.restarts:
        raise table.error("cycle", "A Caputo system has no limit cycles. Ask for “coexist = false” instead.")
    if not model.system.autonomous and goal != Goal(free, goal.parameter, goal.interval):
        raise ModelError("These equations change with the time t, so only “below” and “above” can be checked.")
    return goal


def _interval(table: Table, numbers: Mapping[str, float]) -> Span | None:
    def end(key: str) -> float | None:
        value = table.entries.get(key)
        if isinstance(value, str) and value.strip("{}") not in numbers:
            raise table.error(key, f"There is no number “{value[:40]}” under [numbers].")
        if value is None:
            return None
        return numbers[value.strip("{}")] if isinstance(value, str) else table.number(key, key, value)

    low, high, width = end("above"), end("below"), positive_in(table, "within")
    if width and (low is None) == (high is None):
        raise table.error("within", "“within” goes with either “below” or “above”.")
    if low is None:
        return None if high is None else (high - (width or _FAR), high)
    if high is not None and high <= low:
        raise table.error("below", f"No value is above {low:g} and below {high:g}.")
    return low, low + (width or _FAR) if high is None else high


def _region(table: Table, variables: tuple[str, ...]) -> tuple[tuple[str, Span], ...]:
    region = []
    for name, ends in table.mapping("start").items():
        span = [table.number("start", name, end) for end in ends] if isinstance(ends, list) else []
        if name not in variables or len(span) != 2 or span[0] > span[1]:
            raise table.error("start", f"“start” gives ranges of variables, such as {{ {variables[0]} = [0, 1] }}.")
        region.append((name, (span[0], span[1])))
    return tuple(region)
