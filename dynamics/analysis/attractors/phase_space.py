"""What is known of a model before any orbit is followed: its equilibria, its scales and its trapping regions."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TypeVar, cast

import numpy as np

from dynamics.analysis.attractors.ellipsoids import aligned, trapping_ellipsoid
from dynamics.analysis.attractors.result import Attractor, AttractorKind
from dynamics.analysis.attractors.thresholds import FAR, GONE, NEAR, SAME
from dynamics.analysis.equilibria import Equilibrium, Feature, Stability, classify
from dynamics.analysis.equilibria.conservation import conserved_totals
from dynamics.kernels import ellipsoids
from dynamics.kernels.arrays import Floats, incommensurate
from dynamics.kinds import KINDS
from dynamics.language.system import System
from dynamics.messages import Message
from dynamics.model import Model

Kept = TypeVar("Kept")
Mask = np.ndarray
"""True or false for each variable."""

_ROUNDING = 1e-9
_LARGEST_ELLIPSOID = 4.0
"""As a share of the equilibrium's size."""

LINE = Message("This is one point of a line or surface of equilibria. Other starts stop at other points of it.")
_SINGULAR = Message("The equations are singular here, but orbits tend to this state.")
_MARGINAL = Message("The eigenvalues do not settle the stability here, and orbits close in only slowly.")
_ABSENT = Message("This state attracts only while a species is missing. If that one arrives, the system leaves it.")
BALANCED = Message("The orbit ends on an equilibrium that repels its neighbours. Any disturbance sends it elsewhere.")
UNSETTLED = Message("The orbit has not settled. It may be very close to a threshold, or drifting away slowly.")


class PhaseSpace:
    """`starts` (count, variables) give the scales, together with the equilibria.

    A variable is `live` for an orbit unless it starts at 0 and must stay there. Only live directions can repel.
    """

    def __init__(self, model: Model, equilibria: Sequence[Equilibrium], starts: Floats) -> None:
        self.model, self.equilibria, self.populations = model, equilibria, model.system.populations
        self.count = len(model.variables)
        self.points = np.array([each.point for each in equilibria]).reshape(len(equilibria), self.count)
        sizes = np.abs(np.concatenate([self.points, starts]))
        largest = sizes.max(axis=0)
        self.scales = np.where(largest > 0, largest, largest.max() or 1.0)
        self.least = np.where(sizes > 0, sizes, self.scales).min(axis=0) if self.populations else self.scales
        """The smallest size above 0 that each population is known to take."""
        self.everything = np.ones(self.count, dtype=bool)
        self._first_start = starts[0]
        self._kept: dict[Hashable, object] = {}

    @cached_property
    def far(self) -> Floats:
        return FAR * np.minimum(self.scales, 1e290)

    @cached_property
    def gone(self) -> Floats:
        return GONE * self.least

    @cached_property
    def totals(self) -> Floats:
        return conserved_totals(self.model)

    @cached_property
    def pace(self) -> float:
        """A typical time of a flow."""
        rates = sorted(abs(value) for each in self.equilibria for value in each.eigenvalues.tolist() if value)
        if not rates:
            jacobian = self.model.program(self.model.system.jacobian).evaluate(self._first_start)
            rates = sorted(rate for rate in np.abs(jacobian[:: self.count + 1]).tolist() if 0 < rate < math.inf)
        return min(max(1 / rates[len(rates) // 2], 1e-100), 1e100) if rates else 1.0

    @cached_property
    def degenerate(self) -> bool:
        """Whether the model may have families of equilibria or of closed orbits."""
        doubtful = (Stability.NON_HYPERBOLIC, Stability.UNDEFINED)
        return len(self.totals) > 0 or not self.equilibria or any(e.stability in doubtful for e in self.equilibria)

    @cached_property
    def of_flow(self) -> "PhaseSpace":
        """For a map x → F(x), that of the flow x' = F(x) − x, which a map follows wherever it only creeps."""
        model = Model(self.model.system.derived(_as_flow), self.model.numbers)
        shifted = [
            replace(e, jacobian=e.jacobian - np.eye(self.count), eigenvalues=e.eigenvalues - 1) for e in self.equilibria
        ]
        return PhaseSpace(model, shifted, np.array([self.least, self.scales]))

    def sizes(self, point: Floats) -> Floats:
        """What counts as a large move from a point."""
        return np.where(point > 0, point, self.least) if self.populations else self.scales

    def room(self, point: Floats) -> float:
        """The distance to the nearest other equilibrium in units of `sizes`, and at most 1."""
        gaps = np.abs((self.points - point) / self.sizes(point)).max(axis=1)
        return float(gaps[gaps > SAME].min(initial=1.0))

    def live(self, start: Floats) -> Mask:
        if start.all():
            return self.everything
        live, rates = start != 0, self.model.program(self.model.system.rates)
        generic = self.scales * (incommensurate(self.count) % 1)
        for _ in range(self.count):
            live = live | (rates.evaluate([*(generic * live), 0.37]) != 0) | (rates.evaluate([*start, 0.0]) != 0)
        return self.everything if live.all() else live

    def repels(self, equilibrium: Equilibrium, live: Mask) -> bool:
        """Whether an eigenvalue shows that some live direction leads away."""
        if live is self.everything and equilibrium.stability != Stability.NON_HYPERBOLIC:
            return equilibrium.stability in (Stability.SADDLE, Stability.UNSTABLE)
        return self._margin(equilibrium, live) > _ROUNDING

    def _margin(self, equilibrium: Equilibrium, live: Mask) -> float:
        """Of the least stable live direction, as a share of the quickest rate. NaN where there is no Jacobian."""
        jacobian, kind = equilibrium.jacobian[np.ix_(live, live)], self.model.kind
        if not (jacobian.size and np.isfinite(jacobian).all()):
            return math.nan if jacobian.size else -1.0
        values = equilibrium.eigenvalues if live.all() and equilibrium.eigenvalues.size else np.linalg.eigvals(jacobian)
        return float(kind.margins(values, self.model.order).max() / (np.abs(values).max() + kind.neutral + 1e-300))

    def kept(self, build: Callable[..., Kept], live: Mask, *arguments: Hashable) -> Kept:
        """`build(self, live, *arguments)`, worked out once. A regime map asks the same for thousands of orbits."""
        key = build, live.tobytes(), arguments
        if key not in self._kept:
            self._kept[key] = build(self, live, *arguments)
        return cast(Kept, self._kept[key])

    def ellipsoid(self, equilibrium: Equilibrium, live: Mask, large: bool = False) -> Floats | None:
        """The trapping ellipsoid of an equilibrium, if any. A `large` one costs more, and pays over many orbits."""
        return self.kept(PhaseSpace._fitted, live, equilibrium, large)

    def _fitted(self, live: Mask, equilibrium: Equilibrium, large: bool) -> Floats | None:
        point, stable = equilibrium.point, equilibrium.stability == Stability.STABLE
        if live is not self.everything:
            stable = not point[~live].any() and (stable or self._margin(equilibrium, live) < -_ROUNDING)
        if not stable:
            return None
        if equilibrium.feature == Feature.SWITCH:
            # The solver zigzags along a switch, and never comes very near.
            return aligned(point, min(NEAR, 0.3 * self.room(point)) * self.sizes(point))
        fixed = self.fixed_sums(live)
        for steps in sorted(self._strides(equilibrium), reverse=large):
            found = trapping_ellipsoid(
                self.model, point, equilibrium.jacobian, self.sizes(point), fixed, self.points, steps
            )
            if found is not None:
                return found
        return None

    def fixed_sums(self, live: Mask) -> Floats:
        """The weights of the conserved totals, and of each absent species."""
        if live.all():
            return self.totals
        totals = [row for row in self.totals * live if row.any()]
        return np.array([*np.eye(self.count)[~live], *totals])

    def _strides(self, equilibrium: Equilibrium) -> list[int]:
        """Over how many steps of a map to compare. A weak spiral shows its descent best after whole turns."""
        if not self.model.kind.discrete:
            return [0]
        slowest = max(equilibrium.eigenvalues.tolist(), key=abs, default=0j)
        if abs(slowest) < 0.9 or (slowest.real > 0 and not slowest.imag):
            return [1]
        counts = np.arange(2, 33)
        return [1, int(counts[np.cos(counts * np.angle(slowest)).argmax()])]

    def traps(self, live: Mask, large: bool = False) -> tuple[list[Equilibrium], Floats]:
        """The equilibria that have a trapping ellipsoid, and those ellipsoids."""
        pairs = [(each, shape) for each in self.equilibria if (shape := self.ellipsoid(each, live, large)) is not None]
        shapes = np.array([shape for _, shape in pairs]).reshape(len(pairs), self.count + 1, self.count)
        return [each for each, _ in pairs], shapes

    def trapped(self, state: Floats, live: Mask) -> Attractor | None:
        """The equilibrium whose ellipsoid holds a state. Only the nearest is tried, which spares fitting the others."""
        if not self.equilibria:
            return None
        # A few numbers each, for which plain lists are quicker than arrays.
        end, scales = state.tolist(), self.least.tolist()
        gaps = [
            max(
                abs(x - at) / (at if at > 0 and self.populations else unit)
                for x, at, unit in zip(end, point, scales, strict=True)
            )
            for point in self.points.tolist()
        ]
        gap, nearest = min(gaps), self.equilibria[gaps.index(min(gaps))]
        if not (gap < SAME and nearest.stability == Stability.STABLE):
            shape = self.ellipsoid(nearest, live) if gap < _LARGEST_ELLIPSOID else None
            if shape is None or ellipsoids.distance(shape, state) >= 1:
                return None
        return self.at_equilibrium(nearest, live)

    def resting(self, state: Floats, live: Mask) -> Attractor:
        """For an orbit that has stopped moving, with 0 for what has died out."""
        for place in np.argsort(np.abs((self.points - state) / self.scales).max(axis=1))[:3].tolist():
            known = self.equilibria[place]
            # Where the eigenvalues vanish, so do the rates, well before the orbit is there.
            blur = 1e-3 if known.stability in (Stability.NON_HYPERBOLIC, Stability.UNDEFINED) else SAME
            near = (np.abs(state - known.point) <= blur * self.sizes(known.point)).all()
            if near and known.feature != Feature.CONTINUUM:
                return self.at_equilibrium(known, live)
        return self.at_equilibrium(classify(self.model, state), live, listed=False)

    def approached(self, boxes: Sequence[Floats], live: Mask) -> Attractor | None:
        """The equilibrium on which an orbit closes in like a power of the time, by its boxes over doubling spans.

        So do all Caputo orbits, and others where an eigenvalue is neutral.
        """
        for known in self.equilibria if len(boxes) >= 3 else ():
            if known.feature == Feature.CONTINUUM or self.repels(known, live):
                continue
            gaps = (np.abs(np.array(boxes[-3:]) - known.point) / self.sizes(known.point)).max(axis=(1, 2))
            ratios = gaps[1:] / gaps[:-1]
            # An orbit that only passes a singular point closes in ever faster.
            lawful = known.stability != Stability.UNDEFINED or 0.8 < ratios[1] / ratios[0] < 1.25
            closing = ratios.max() < (0.97 if known.stability == Stability.STABLE else 0.9) and lawful
            # A box is as wide as the orbit was at the beginning of its span.
            near = gaps[-1] * min(ratios[-1], 1.0) < min(NEAR, 0.3 * self.room(known.point)) or not gaps[-1]
            if (closing or gaps[-1] < SAME * (known.stability == Stability.STABLE)) and near:
                return self.at_equilibrium(known, live)
        return None

    def may_attract_within(self, box: Floats, live: Mask) -> list[Equilibrium]:
        """The equilibria inside a box that do not repel. An orbit that fills the box may yet be spiralling into one."""
        slack = 0.05 * (box[1] - box[0]) + SAME * self.least
        inside = ((box[0] - slack <= self.points) & (self.points <= box[1] + slack)).all(axis=1)
        return [e for e, held in zip(self.equilibria, inside, strict=True) if held and not self.repels(e, live)]

    def at_equilibrium(self, equilibrium: Equilibrium, live: Mask, listed: bool = True) -> Attractor:
        return self.kept(PhaseSpace._at_equilibrium, live, equilibrium, listed)

    def _at_equilibrium(self, live: Mask, equilibrium: Equilibrium, listed: bool) -> Attractor:
        point = equilibrium.point[:, None]
        if self.repels(equilibrium, live):
            return self.unresolved(BALANCED, point)
        notes: tuple[Message, ...] = ()
        neutral = not listed and equilibrium.stability == Stability.NON_HYPERBOLIC and self.degenerate
        if equilibrium.stability != Stability.STABLE:
            margin = self._margin(equilibrium, live)
            if self.repels(equilibrium, self.everything) and not neutral:
                notes = (_ABSENT,)
            elif not margin < -_ROUNDING:
                notes = (LINE if neutral else _SINGULAR if math.isnan(margin) else _MARGINAL,)
        return Attractor(
            AttractorKind.EQUILIBRIUM,
            self.model.variables,
            point,
            self.survivors(equilibrium.point != 0),
            lyapunov=self._exponent(equilibrium, live),
            equilibrium=equilibrium,
            neutral=neutral,
            notes=notes,
        )

    def _exponent(self, equilibrium: Equilibrium, live: Mask) -> float:
        """With memory, orbits close in like a power of the time, so there is none."""
        values, jacobian = equilibrium.eigenvalues, equilibrium.jacobian
        if live is not self.everything and values.size:
            values = np.linalg.eigvals(jacobian[np.ix_(live, live)])
        rates = [self.model.kind.exponent(value).real for value in values.tolist()]
        return max(rates, default=math.nan) if self.model.order == 1 else math.nan

    def stopped(self, kind: AttractorKind, state: Floats, culprit: int | None, live: Mask) -> Attractor:
        """An orbit that runs into a singular equilibrium has arrived there, though the solver cannot go on."""
        singular = (each for each in self.equilibria if each.feature == Feature.SINGULAR)
        reached = next((e for e in singular if (np.abs(state - e.point) < 1e-4 * self.sizes(e.point)).all()), None)
        if reached and kind == AttractorKind.UNDEFINED:
            return self.at_equilibrium(reached, live)
        names = self.model.variables
        name = None if culprit is None else names[culprit]
        return Attractor(kind, names, np.empty((self.count, 0)), equilibrium=reached, culprit=name)

    def unresolved(self, note: Message, points: Floats | None = None) -> Attractor:
        points = np.empty((self.count, 0)) if points is None else points
        return Attractor(AttractorKind.UNRESOLVED, self.model.variables, points, notes=(note,))

    def survivors(self, alive: Mask) -> tuple[str, ...]:
        names = self.model.variables
        return tuple(name for name, lives in zip(names, alive.tolist(), strict=True) if lives or not self.populations)


def _as_flow(system: System) -> System:
    return replace(system, kind=KINDS["flow"], rates=system.residuals, _derived={})
