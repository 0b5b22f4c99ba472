"""The range of a parameter, cut down to where the model's requirements hold."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dynamics.analysis.checks import parameter_range
from dynamics.analysis.equilibria.levels import Level
from dynamics.kernels.arrays import Floats
from dynamics.language.printer import number_text
from dynamics.messages import Message, ModelError
from dynamics.model import Model

_SAMPLES = 257
_NARROWEST = 1e-12  # Relative to the ends.
_WIDEST = 1e100


@dataclass(frozen=True, eq=False)
class Sweep:
    """A model with one parameter running from `low` to `high`. On a `level`, it is that level's reduced model."""

    model: Model
    parameter: str
    low: float
    high: float
    level: Level | None = None

    @cached_property
    def width(self) -> float:
        return max(self.high - self.low, 1e-6 * abs(self.high))

    @cached_property
    def floor(self) -> float:
        """Values are resolved in proportion to their magnitude plus this."""
        nearest = 0.0 if self.low <= 0 <= self.high else min(abs(self.low), abs(self.high))
        return 0.02 * self.width if nearest < 1e-10 * self.width else nearest

    def size(self, value: float) -> float:
        """The change of the parameter that counts as large near a value, as in the continuation kernel."""
        return min(4 * (abs(value) + self.floor), self.width)

    def covers(self, value: float) -> bool:
        """A point that only rounding puts outside is at the end of the range."""
        slack = 1e-10 * abs(value) + 1e-13 * self.size(value)
        return self.low - slack <= value <= self.high + slack

    def admits(self, point: Floats) -> bool:
        """False where a curve has run on into negative values of a population that a conserved total fixes."""
        return not self.level or bool(self.level.admits(self.level.lift(point[:-1, None], point[-1]))[0])

    def at(self, value: float) -> Model:
        """Requirements are not checked: curves run a little past the range."""
        return replace(self.model, numbers=tuple((self.model.values | {self.parameter: float(value)}).values()))

    def allows(self, values: Floats) -> np.ndarray:
        model = self.model
        nodes = [each.node for each in model.system.constraints if self.parameter in each.names]
        if not nodes:
            return np.ones(len(values), dtype=bool)
        inputs = np.zeros((len(model.variables) + 1, len(values)))
        inputs[-1] = values
        return np.asarray((model.program(nodes, [self.parameter]).evaluate_many(inputs) == 1).all(axis=0))


def allowed_sweeps(model: Model, parameter: str, low: float, high: float) -> tuple[list[Sweep], list[Message]]:
    """The stretches of a range in which the model is defined, and a note if they are not all of it."""
    low, high = parameter_range(model, parameter, low, high)
    if not max(_NARROWEST * abs(high), 1 / _WIDEST) < high - low < _WIDEST:
        reason = Message("The range of {name} is too narrow or too wide to compute with.", name=parameter)
        raise ModelError(reason, subject=parameter)
    whole = Sweep(model, parameter, low, high)
    values = np.sort(np.append(np.linspace(low, high, _SAMPLES), min(max(model.values[parameter], low), high)))
    allowed = whole.allows(values)
    if allowed.all():
        return [whole], []
    edges = [low] if allowed[0] else []
    for place in np.flatnonzero(allowed[1:] != allowed[:-1]):
        inside, outside = (place, place + 1) if allowed[place] else (place + 1, place)
        edges.append(_edge(whole, values[inside], values[outside]))
    edges += [high] if allowed[-1] else []
    sweeps = [replace(whole, low=a, high=b) for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b]
    texts = [each.text for each in model.system.constraints if parameter in each.names]
    condition = ", ".join(texts).replace("<=", "≤").replace(">=", "≥")
    if not sweeps:
        reason = Message(
            "This model needs {condition}, which leaves nothing of the range from {low} to {high}.",
            condition=condition,
            low=number_text(low),
            high=number_text(high),
        )
        raise ModelError(reason, subject=parameter)
    return sweeps, [Message("This model needs {condition}, so the rest of the range is left out.", condition=condition)]


def _edge(sweep: Sweep, inside: float, outside: float) -> float:
    """The last allowed value. An edge that is itself excluded, as in h > 0, is kept at a distance."""
    inwards = np.sign(inside - outside)
    for _ in range(9):
        values = np.linspace(inside, outside, _SAMPLES)
        last = max(int(sweep.allows(values).argmin()), 1) - 1
        inside, outside = values[last], values[last + 1]
    edge = 0.0 if abs(inside) < 1e-20 * sweep.width else float(f"{inside:.14g}")
    if sweep.allows(np.array([edge]))[0]:
        return edge
    return float(edge + inwards * (1e-9 * abs(edge) or 1e-12 * sweep.width))
