"""The numbers that a lesson has the engine compute, in place of stating them."""

import functools
from typing import NamedTuple

from app.lessons.entries import flag_in, names_in, positive_in, scene_in
from app.page.scene import Scene
from app.state.view import View
from app.text.numerals import short
from dynamics.analysis.bifurcations import Diagram, bifurcations
from dynamics.analysis.cycles import cycles
from dynamics.analysis.transition import TransitionKind
from dynamics.budget import Budget
from dynamics.files.tables import Table
from dynamics.messages import ModelError
from dynamics.model import Model

_SECONDS = 60
_USUAL_DIGITS, _MOST_DIGITS = 4, 8


class Number(NamedTuple):
    value: float
    text: str


def computed(table: Table) -> Number:
    table.allow_only(["scene", "digits", *_QUANTITIES])
    asked = [key for key in _QUANTITIES if table.entries.get(key)]
    if len(asked) != 1:
        raise ModelError(f"A number needs a scene and exactly one of: {', '.join(_QUANTITIES)}.")
    digits = min(round(positive_in(table, "digits") or _USUAL_DIGITS), _MOST_DIGITS)
    value = _QUANTITIES[asked[0]](scene_in(table, "scene"), table)
    return Number(value, short(value, digits))


@functools.lru_cache(maxsize=16)
def _diagram(model: Model, name: str, low: float, high: float) -> Diagram:
    return bifurcations(model, name, low, high, budget=Budget(_SECONDS))


def _threshold(view: View, table: Table) -> float:
    """Of several, the nearest to the scene's own value."""
    kinds = names_in(table, "threshold", list(TransitionKind))
    if not view.vary:
        raise ModelError("This scene has no parameter, and so no threshold.")
    here, (low, high) = view.model.values[view.vary], view.slider_range(view.vary)
    values = [point.value for point in _diagram(view.model, view.vary, low, high).points if point.kind in kinds]
    if not values:
        raise ModelError(f"No {kinds[0]} point was found for {view.vary} from {low:g} to {high:g} in this scene.")
    return min(values, key=lambda value: abs(value - here))


def _coordinate(view: View, table: Table) -> float:
    name, scene = names_in(table, "equilibrium", view.model.variables)[0], Scene(view)
    if scene.focus is None or (view.focus or 0) > len(scene.equilibria):
        raise ModelError(f"This scene has {len(scene.equilibria)} equilibria, and not the one that is asked for.")
    return scene.focus.state[name]


def _period(view: View, table: Table) -> float:
    flag_in(table, "period")
    for cycle in cycles(view.model, budget=Budget(_SECONDS)):
        if cycle.stability == "stable":
            return cycle.period
    raise ModelError("No stable cycle was found in this scene.")


_QUANTITIES = {"threshold": _threshold, "equilibrium": _coordinate, "period": _period}
