"""Poincaré sections in the plane: where an orbit crosses a half-line from a focus decides where it ends.

The return map of the half-line is increasing, so each stretch between two of its fixed points has one destination.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from dynamics.analysis.basins.registry import CLOSED, Registry
from dynamics.analysis.equilibria.equilibrium import Equilibrium
from dynamics.kernels import traps as t
from dynamics.kernels.arrays import Floats

# The rows of a survey. SIGN is that of the displacement: 0 within its error, and NaN if the orbit does not return.
_PLACE, _DISPLACEMENT, _SIGN, _TIME, _WINDING = range(5)
_PER_DECADE, _ROUNDS, _MOST_GAPS, _STEPS = 14, 4, 16, 3000


def add_sections(registry: Registry) -> None:
    if registry.discrete or registry.live.sum() != 2:
        return
    inside = [each for each in registry.space.equilibria if not each.point[~registry.live].any()]
    inside = [each for each in inside if not registry.populations or each.point[registry.live].all()]
    for focus in inside:
        jacobian = focus.jacobian[np.ix_(registry.live, registry.live)]
        if not np.isfinite(jacobian).all() or np.linalg.det(jacobian) <= 0 or not jacobian[1, 0]:
            continue
        value = np.linalg.eigvals(jacobian)[0]
        # A stronger sink needs only its ellipsoid.
        if value.real > -0.3 * abs(value.imag) and not registry.budget.spent:
            section = _Section(registry, focus, np.sign(jacobian[1, 0]), inside)
            spans = [span for run in _runs(section.survey()) for span in section.spans(run)]
            for span in spans:
                registry.extend(spans=(len(registry.traps.sections), *span))
            if spans:
                registry.extend(sections=section.traps.sections[0])


class _Section:
    def __init__(self, registry: Registry, focus: Equilibrium, sense: float, others: list[Equilibrium]) -> None:
        self.registry, self.point, self.sense = registry, focus.point, sense
        self.along, self.across = np.flatnonzero(registry.live)
        sections = [
            (*focus.point[registry.live], sense),
            *((*e.point[registry.live], 0.0) for e in others if e is not focus),
        ]
        ellipsoids = registry.traps.ellipsoids.copy()
        # Its own ellipsoid would end the orbits before they come round.
        ellipsoids[(ellipsoids[:, -1] == focus.point).all(axis=1), :-1] *= 1e6
        plane = np.array([self.along, self.across, 0])
        self.traps = registry.traps._replace(
            ellipsoids=ellipsoids, plane=plane, sections=np.array(sections), spans=np.empty((0, 4))
        )
        size = np.where(registry.populations & registry.live, focus.point, registry.unit)
        self.nearest = 1e-3 * registry.space.room(focus.point) * size[self.along]

    def survey(self) -> Floats:
        """Columns in order along the section, closer together wherever the answer changes."""
        furthest = 30 * self.registry.scale[self.along]
        count = min(int(_PER_DECADE * np.log10(furthest / self.nearest)), 256)
        survey = self._returns(np.geomspace(self.nearest, furthest, count))
        for _ in range(_ROUNDS):
            gaps = np.flatnonzero(_doubtful(survey))[:_MOST_GAPS]
            if not gaps.size:
                break
            places = np.linspace(survey[_PLACE, gaps], survey[_PLACE, gaps + 1], 9)[1:-1].ravel()
            survey = np.hstack([survey, self._returns(places)])
            survey = survey[:, survey[_PLACE].argsort()]
        return survey

    def _starts(self, places: Floats) -> Floats:
        starts = np.repeat(self.point[:, None], len(places), axis=1)
        starts[self.along] += places
        return starts

    def _returns(self, places: Floats) -> Floats:
        starts = self._starts(places)
        rough = self.registry.run(starts.copy(), _STEPS // 3, rtol=1e-8, traps=self.traps)
        back = (rough[t.LABEL] == t.RETURNED) & (
            self.sense * self.registry.program.evaluate_many(starts)[self.across] > 0
        )
        fine = np.zeros_like(rough)
        fine[:, back] = self.registry.run(starts[:, back], _STEPS, rtol=1e-10, traps=self.traps)
        displacements = np.where(fine[t.LABEL] == t.RETURNED, fine[t.KEY] - places, np.nan)
        noise = np.abs(fine[t.KEY] - rough[t.KEY]) + 1e-7 * places + 2e-9 * np.abs(self.point[self.along])
        return np.array(
            [
                places,
                displacements,
                np.sign(displacements) * (np.abs(displacements) > noise),
                fine[t.TIME],
                fine[t.WINDING],
            ]
        )

    def spans(self, run: Floats) -> Iterator[tuple[float, float, int]]:
        """The stretches of a run whose orbits all end alike, each with the label of one of those orbits."""
        places, signs = run[_PLACE], run[_SIGN]
        core = places[0] <= self.nearest * 1.001
        clear = np.flatnonzero(signs)
        # Stretches of one sign, as (first, last). One that has no sign for long is a family of closed orbits.
        breaks = np.flatnonzero((np.diff(signs[clear]) != 0) | (places[clear[1:]] > 2 * places[clear[:-1]])) + 1
        stretches = [(part[0], part[-1]) for part in np.split(clear, breaks) if part.size]
        flat_end = places[stretches[0][0]] if stretches else places[-1]
        if flat_end > (50 if core and stretches else 1.5) * places[0]:
            self.registry.notes.append(CLOSED)
            yield 0.0 if core else places[0], flat_end, t.UNRESOLVED
        elif core and stretches and signs[stretches[0][0]] < 0:
            yield 0.0, places[stretches[0][1]], self._label(places[stretches[0][0]])
        for (first, below), (above, last) in pairwise(stretches):
            if signs[below] > 0 > signs[above] and places[above] < 2 * places[below]:
                yield places[first], places[last], self._label(places[below])

    def _label(self, place: float) -> int:
        return self.registry.label(self.registry.classifier.classify(self._starts(np.array([place]))[:, 0]))


def _linked(survey: Floats) -> np.ndarray:
    """Whether neighbours both come back, around the same equilibria. Then so does all that lies between them."""
    back = np.isfinite(survey[_SIGN])
    return back[1:] & back[:-1] & (np.diff(survey[_WINDING]) == 0)


def _doubtful(survey: Floats) -> np.ndarray:
    """The gaps that hold a cycle or the end of a run, or where the displacement dips and may hide a pair of cycles."""
    back, signs, linked = np.isfinite(survey[_SIGN]), survey[_SIGN], _linked(survey)
    size = np.abs(survey[_DISPLACEMENT] / survey[_PLACE])
    dips = (size[1:-1] < np.minimum(size[:-2], size[2:])) & (size[1:-1] < 0.7 * np.maximum(size[:-2], size[2:]))
    dips = np.pad(dips & (signs[:-2] * signs[2:] > 0) & (signs[1:-1] != 0), 1)
    return ((back[1:] | back[:-1]) & ~linked) | (signs[1:] * signs[:-1] < 0) | dips[1:] | dips[:-1]


def _runs(survey: Floats) -> list[Floats]:
    return [run for run in np.split(survey, np.flatnonzero(~_linked(survey)) + 1, axis=1) if run.shape[1] > 1]
