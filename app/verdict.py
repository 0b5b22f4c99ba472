"""One or two plain sentences on what happens to the populations, derived from the results."""

from collections.abc import Mapping

from app.naming import persistence, settings
from app.numerals import short
from app.scene import Scene
from app.words import Words
from dynamics.analysis.fate import Behaviour, Fate
from dynamics.messages import Message
from dynamics.model import Model
from dynamics.orbit import Orbit, Outcome

_MOTIONS = {
    Behaviour.DAMPED: Message("the oscillation fades"),
    Behaviour.OSCILLATES: Message("the oscillation goes on"),
    Behaviour.SWELLS: Message("the oscillation grows"),
}
_STOPS = {
    Outcome.DIVERGED: Message("growth is without bound"),
    Outcome.COLLAPSED: Message("a population crashes through zero"),
    Outcome.UNDEFINED: Message("the equations stop being defined"),
    Outcome.TOO_MUCH_WORK: Message("the solver stopped early"),
}


def verdict(scene: Scene, _: Words) -> tuple[str, str]:
    """What the model allows, and what the orbits on screen do."""
    return _stable_states(scene, _), _orbit_summary(scene, _)


def state_clause(model: Model, state: Mapping[str, float], _: Words, *, numbers: bool) -> str:
    survivors = [name for name, value in state.items() if value]
    if not model.system.populations:
        return _("the system settles at {state}", state=settings(state, 3))
    if len(state) == len(survivors) == 1:
        return _("the population settles at {state}", state=settings(state, 3))
    if numbers and len(survivors) == len(state):
        return _("the populations coexist at {state}", state=settings(state, 3))
    return persistence(model, survivors, _, oscillating=False)


def fate_clause(model: Model, orbit: Orbit, fate: Fate, _: Words) -> str:
    if fate.equilibrium:
        return state_clause(model, fate.equilibrium.state, _, numbers=False)
    if fate.behaviour == Behaviour.STOPPED:
        return _(_STOPS[orbit.outcome])
    if fate.behaviour == Behaviour.CHANGING:
        return _("nothing has settled by t\u00a0=\u00a0{time}", time=short(orbit.t[-1]))
    return _(_MOTIONS[fate.behaviour])


def _stable_states(scene: Scene, _: Words) -> str:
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
        if certain and any(fate.behaviour == Behaviour.OSCILLATES for fate in scene.fates):
            return _("Beside the oscillation there is one stable equilibrium, where {outcome}.", outcome=clauses[0])
        if certain:
            return _("There is one stable equilibrium: {outcome}.", outcome=clauses[0])
        return _("One stable equilibrium was found: {outcome}.", outcome=clauses[0])
    if not scene.equilibria.complete:
        return _("No stable equilibrium was found, but the search is incomplete.")
    if not certain:
        return _("No equilibrium is clearly stable: the eigenvalues leave it open.")
    return _("No equilibrium is stable.") if scene.equilibria else _("There is no equilibrium.")


def _orbit_summary(scene: Scene, _: Words) -> str:
    groups: dict[str, list[str]] = {}
    for number, (orbit, fate) in enumerate(zip(scene.orbits, scene.fates, strict=True), 1):
        groups.setdefault(fate_clause(scene.model, orbit, fate, _), []).append(str(number))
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
