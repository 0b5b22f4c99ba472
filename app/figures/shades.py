"""The colour of each outcome. It follows from what the outcome is, so it is the same in every picture and model."""

from collections import Counter
from collections.abc import Iterable, Sequence

from app.figures.style import Palette, translucent
from dynamics.analysis.regimes.results import Persistence, Regime, RegimeStatus

Shade = tuple[str, ...]
"""One colour for each outcome of a regime. Several are drawn as stripes."""

_OPACITY = 0.24
_STRENGTHS = (1, 2.1, 0.4)  # For outcomes that the words do not tell apart, such as two steady states.
_GREYS = {
    "invalid": 0.04,
    "unresolved": 0.14,
    "undefined": 0.24,
    "none": 0.34,
    "collapsed": 0.34,
    "diverged": 0.5,
}


def _hue(palette: Palette, variables: Sequence[str], outcome: Persistence) -> str:
    hues = palette.outcomes
    gone = [index for index, name in enumerate(variables) if name not in outcome.survivors]
    if not gone:
        return hues.cycling if outcome.oscillating else hues.steady
    if not outcome.survivors:
        return hues.extinct
    if outcome.oscillating:
        return hues.cycling_rest
    # Models list the prey first and the top predator last.
    return hues.last_lost if gone == [len(variables) - 1] else hues.first_lost if gone == [0] else hues.others_lost


def outcome_colours(palette: Palette, variables: Sequence[str], outcomes: Iterable[Persistence | str]) -> list[str]:
    """For outcomes that are possible side by side. A string names a way of having no attractor."""
    colours, used = [], Counter[str]()
    for outcome in outcomes:
        if isinstance(outcome, str):
            colours.append(translucent(palette.muted, _GREYS[outcome]))
        else:
            hue = _hue(palette, variables, outcome)
            colours.append(translucent(hue, _OPACITY * _STRENGTHS[used[hue] % len(_STRENGTHS)]))
            used[hue] += 1
    return colours


def regime_shade(palette: Palette, variables: Sequence[str], regime: Regime) -> Shade:
    resolved = regime.status == RegimeStatus.RESOLVED
    return tuple(outcome_colours(palette, variables, regime.attractors if resolved else [regime.status]))
