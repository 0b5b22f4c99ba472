"""One or two plain sentences on what happens to the populations, derived from the results."""

from collections.abc import Mapping, Sequence

from app.page.scene import Scene
from app.text.names import perhaps_chaotic, persistence, settings
from app.text.numerals import short
from app.text.translation import Words
from app.text.trend import Trend, trend
from dynamics.analysis.attractors import Attractor, AttractorKind
from dynamics.messages import Message
from dynamics.model import Model
from dynamics.orbit import Orbit

Ends = Sequence[Attractor | None]
"""One for each orbit: None while its long run is not yet known."""

_TRENDS = {
    Trend.LEVELS_OFF: Message("the orbit levels off"),
    Trend.FADES: Message("the swings shrink"),
    Trend.OSCILLATES: Message("the swings go on"),
    Trend.SWELLS: Message("the swings grow"),
    Trend.CHANGING: Message("nothing has settled"),
}
_STOPS = {
    AttractorKind.DIVERGED: Message("growth is without bound"),
    AttractorKind.COLLAPSED: Message("a population crashes through zero"),
    AttractorKind.UNDEFINED: Message("the equations stop being defined"),
}


def verdict(scene: Scene, _: Words, ends: Ends | None = None) -> tuple[str, str]:
    """What the model allows, and what the orbits on screen do. By default `ends` are those that the picture shows."""
    ends = scene.ends if ends is None else ends
    return _stable_states(scene, ends, _), _orbit_summary(scene, ends, _)


def state_clause(model: Model, state: Mapping[str, float], _: Words, *, numbers: bool) -> str:
    survivors = [name for name, value in state.items() if value]
    if not model.system.populations:
        return _("the system holds steady at {state}", state=settings(state, 3))
    if len(state) == len(survivors) == 1:
        return _("the population holds steady at {state}", state=settings(state, 3))
    if numbers and len(survivors) == len(state):
        return _("the populations hold steady at {state}", state=settings(state, 3))
    return persistence(model, survivors, _, oscillating=False)


def attractor_clause(model: Model, end: Attractor, _: Words) -> str:
    if end.kind in _STOPS:
        return _(_STOPS[end.kind])
    if not end.oscillating:
        return state_clause(model, end.state, _, numbers=False)
    if end.kind == AttractorKind.HETEROCLINIC:
        return _("the orbit goes from saddle to saddle, waiting ever longer")
    everyone = len(end.survivors) == len(model.variables)
    if end.kind == AttractorKind.CHAOTIC:
        loss = "" if everyone else persistence(model, end.survivors, _, oscillating=False)
        return _("{loss} and the rest is chaotic", loss=loss) if loss else _("the swings are chaotic")
    cycling = persistence(model, end.survivors, _, oscillating=True)
    return cycling if end.complete else perhaps_chaotic(model, end.survivors, cycling, _)


def orbit_clause(model: Model, orbit: Orbit, end: Attractor | None, _: Words) -> str:
    """The end if it is confirmed, and otherwise what the span shows."""
    if _is_confirmed(end):
        assert end
        return attractor_clause(model, end, _)
    return _("{trend} up to t\u00a0=\u00a0{time}", trend=_TRENDS[trend(orbit)], time=short(orbit.t[-1]))


def _is_confirmed(end: Attractor | None) -> bool:
    return end is not None and (end.complete or end.oscillating)


def _stable_states(scene: Scene, ends: Ends, _: Words) -> str:
    if not scene.model.system.autonomous:
        return _("The equations change with time, so there are no fixed equilibria.")
    stable = [e for e in reversed(scene.equilibria) if e.stability == "stable"]
    clauses = list(dict.fromkeys(state_clause(scene.model, e.state, _, numbers=True) for e in stable[:3]))
    if len(stable) > 2 or len(clauses) < len(stable):
        return _("The start decides between {count} or more stable states.", count=len(stable))
    if len(stable) == 2:
        return _("The start decides: {one}, or {other}.", one=clauses[0], other=clauses[1])
    certain = scene.equilibria.complete and all(e.stability != "non-hyperbolic" for e in scene.equilibria)
    if stable:
        if certain and (swinging := next((end for end in ends if end and end.oscillating), None)):
            one = attractor_clause(scene.model, swinging, _)
            return _("The start decides: {one}, or {other}.", one=one, other=clauses[0])
        if certain:
            return _("There is one stable equilibrium: {outcome}.", outcome=clauses[0])
        return _("One stable equilibrium was found: {outcome}.", outcome=clauses[0])
    if not scene.equilibria.complete:
        return _("No stable equilibrium was found, but the search is incomplete.")
    if not certain:
        return _("No equilibrium is clearly stable: the eigenvalues leave it open.")
    return _("No equilibrium is stable.") if scene.equilibria else _("There is no equilibrium.")


def _orbit_summary(scene: Scene, ends: Ends, _: Words) -> str:
    sentence = _by_start(scene, ends, _)
    if not all(map(_is_confirmed, ends)) and scene.model.system.autonomous:
        caveat = _("The long run is not yet known.") if None in ends else _("The long run could not be decided.")
        return f"{sentence} {caveat}"
    if any(end is not shown for end, shown in zip(ends, scene.ends, strict=True)):
        # The picture may still show a transient.
        return _("In the long run, {outcomes}", outcomes=sentence[0].lower() + sentence[1:])
    return sentence


def _by_start(scene: Scene, ends: Ends, _: Words) -> str:
    groups: dict[str, list[str]] = {}
    for number, (orbit, end) in enumerate(zip(scene.orbits, ends, strict=True), 1):
        groups.setdefault(orbit_clause(scene.model, orbit, end, _), []).append(str(number))
    if not groups:
        return _("Click in the portrait to start an orbit.")
    if len(groups) == 1:
        outcome = next(iter(groups))
        if len(scene.orbits) == 1:
            return _("From the start shown, {outcome}.", outcome=outcome)
        return _("From every start shown, {outcome}.", outcome=outcome)
    parts = []
    for outcome, numbers in groups.items():
        if len(numbers) == 1:
            parts.append(_("from start {number} {outcome}", number=numbers[0], outcome=outcome))
        elif len(numbers) <= 3:
            parts.append(_("from starts {numbers} {outcome}", numbers=_.listing(numbers), outcome=outcome))
        else:
            parts.append(_("from {count} of the starts {outcome}", count=len(numbers), outcome=outcome))
    sentence = "; ".join(parts)
    return f"{sentence[0].upper()}{sentence[1:]}."
