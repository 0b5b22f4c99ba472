"""Where an orbit of a flow ends. The kernel follows it round a Poincaré section, and this confirms what it proposes."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dynamics.analysis.attractors import recurrence
from dynamics.analysis.attractors.phase_space import UNSETTLED, Mask, PhaseSpace
from dynamics.analysis.attractors.poincare import PoincareMap
from dynamics.analysis.attractors.result import Attractor, AttractorKind, box_gap
from dynamics.analysis.attractors.thresholds import ALIKE, NEAR, Patience
from dynamics.analysis.checks import OUT_OF_TIME
from dynamics.budget import Budget
from dynamics.kernels import revolutions, stepping
from dynamics.kernels.arrays import Floats
from dynamics.kernels.revolutions import END, TIME
from dynamics.messages import Message
from dynamics.solvers.flow import diagnose

_FIRST_ROUND, _LONGEST_ROUND = 48, 4096
_LONGEST_CALL = 3e8
"""Work between two looks at the budget."""
_MOST_CROSSINGS = 64
"""In one period."""
_FEWEST_JUDGED = 128
"""Revolutions in a row, to measure an exponent."""
_PROPOSED = 3e-4
_SHOWN = 48

TOO_DEEP = Message("A population passes through a trough that is too deep to follow, so the end is not known.")
_CLOSED = Message("The orbit is closed, as around a centre: each start has an oscillation of its own.")
_SLIDES = Message("Part of the cycle slides along a jump in the equations, so its period is approximate.")
_TAKES_TURNS = Message(
    "The orbit goes from saddle to saddle and waits ever longer at each. Real populations would die out in a trough."
)


def follow(
    space: PhaseSpace, start: Floats, live: Mask, patience: Patience, budget: Budget, known: list[Attractor]
) -> Attractor:
    section = PoincareMap(space, start, live, patience.rtol)
    count, done, work, tolerance, portion = _FIRST_ROUND, 0, patience.work, _PROPOSED, _LONGEST_CALL
    while not budget.spent:
        status, rows, used = section.follow(count, tolerance, min(work, portion))
        if status == revolutions.TRAPPED:
            return space.at_equilibrium(section.trap, live)
        if found := _heteroclinic(section, rows):
            return found
        if status in (revolutions.RESTS, stepping.FINISHED):
            return _at_rest(section)
        if status not in (revolutions.REPEATS, stepping.STEPPED, stepping.EXHAUSTED):
            outcome, culprit = diagnose(space.model, section.stepper, status, start)
            return space.stopped(AttractorKind(outcome), section.state, culprit, live)
        done, work = done + (count if status == stepping.STEPPED else len(rows)), work - used
        last = done >= patience.revolutions or work <= 0
        if status == revolutions.REPEATS:
            found, tolerance = _periodic(section, rows, 1, known) or _spiralled_in(section, rows), 0.03 * tolerance
            found = found or section.closed(rows, 1, neutral=True)
            last |= tolerance < 1e-12
        elif len(rows) >= 16:
            found = _recurrent(section, rows, patience, known, done >= patience.chaotic_revolutions, last)
        if found:
            return replace(found, notes=(_CLOSED,)) if found.neutral and found.oscillating else found
        if last:
            return space.unresolved(UNSETTLED)
        count = min(2 * count, _LONGEST_ROUND) if status == stepping.STEPPED else count
        portion *= 2 if status == stepping.EXHAUSTED and len(rows) < _FEWEST_JUDGED else 1
    return space.unresolved(OUT_OF_TIME)


def come_to_rest(space: PhaseSpace, start: Floats, live: Mask, patience: Patience) -> Attractor | None:
    """The equilibrium that an orbit reaches without ever swinging, if it does."""
    section = PoincareMap(space, start, live, patience.rtol)
    status, _, _ = section.follow(1, _PROPOSED, patience.work / 20)
    if section.first_swing or status not in (revolutions.TRAPPED, revolutions.RESTS, stepping.FINISHED):
        return None
    end = space.at_equilibrium(section.trap, live) if status == revolutions.TRAPPED else _at_rest(section)
    return end if end.kind == AttractorKind.EQUILIBRIUM else None


def _at_rest(section: PoincareMap) -> Attractor:
    space, s, state = section.space, section.stepper, section.state
    rates, clock = s["stages"][0, : space.count], section.clock
    moves = np.abs(rates) > 16 * s["noise"][: space.count]
    # How much each variable would change, as a share of itself, if the time were doubled.
    change = np.where(section.logarithmic, rates, rates / (state + 1e-300)) * clock * moves
    small = np.abs(state) < 1e3 * space.gone
    if (section.logarithmic & small & moves & (rates > 0)).any():
        return space.unresolved(TOO_DEEP)
    growing = (change > 1e-2) & ~small
    if growing.any():
        if (np.abs(state) > 1e3 * space.scales)[growing].any():
            return space.stopped(AttractorKind.DIVERGED, state, int(growing.argmax()), section.live)
        return space.unresolved(UNSETTLED)
    # A population that has stopped at a tiny size, as the susceptible do after an epidemic, has not died out.
    dying = np.where(section.logarithmic, change < -1e-3, np.abs(state) < space.gone)
    if (dying & (np.abs(state) > NEAR * space.least)).any():
        return space.unresolved(UNSETTLED)
    return space.resting(np.where(dying, 0.0, state), section.live)


def _periodic(section: PoincareMap, rows: Floats, crossings: int, known: list[Attractor]) -> Attractor | None:
    period, box = rows[-crossings:, TIME, 0].sum(), section.box(rows[-crossings:])
    for each in known:
        if each.period and abs(period / each.period - 1) < 2e-3 and box_gap(each.box, box) < NEAR:
            return each
    return section.closed(rows, crossings)


def _spiralled_in(section: PoincareMap, rows: Floats) -> Attractor | None:
    """At a Hopf point, or all but at it, the spiral slows down until it cannot be told from a closed orbit."""
    space, swing = section.space, section.swing(rows[-1:])
    inside = space.may_attract_within(section.box(rows[-1:]), section.live)
    shrunk = swing < min(NEAR, section.first_swing / 3) and section.stepper["rtol"] == revolutions.TIGHTEST
    return space.at_equilibrium(inside[0], section.live) if shrunk and len(inside) == 1 else None


def _heteroclinic(section: PoincareMap, rows: Floats) -> Attractor | None:
    """Near a cycle of saddles each revolution takes a fixed factor longer, and one that attracts has a factor above 1.

    On the way to a long periodic orbit, the factor falls.
    """
    if len(rows) < 4 or not rows[-1, TIME, 0] > max(rows[-2, TIME, 0], 30 * section.space.pace):
        return None
    for crossings in range(1, min(len(rows) // 4, 4) + 1):
        recent = rows[-4 * crossings :].reshape(4, crossings, *rows.shape[1:])
        growth = np.diff(recent[:, :, TIME, 0].sum(axis=1))
        factors = growth[1:] / growth[:-1] - 1
        if growth.min() > 0 and factors.min() > 1e-3 and abs(factors[1] / factors[0] - 1) < 0.05:
            tops = [section.box(revolution)[1] for revolution in recent[-2:]]
            if (np.abs(tops[1] - tops[0]) <= 1e-3 * np.abs(tops[0])).all():
                found = section.oscillation(AttractorKind.HETEROCLINIC, rows[-crossings:])
                return found and replace(found, notes=(_TAKES_TURNS,))
    return None


def _recurrent(
    section: PoincareMap, rows: Floats, patience: Patience, known: list[Attractor], long_enough: bool, last: bool
) -> Attractor | None:
    """An orbit that crosses the section several times in a period, or never repeats."""
    space, late = section.space, rows[len(rows) // 2 :]
    alive, box = section.alive(late), section.box(late)
    points = rows[:, END][:, alive].T / section.units(late)[alive, None]
    if section.stepper["slid"] and np.ptp(points[:, -8:], axis=1).max() < NEAR and section.planar:
        found = section.oscillation(AttractorKind.PERIODIC, rows[-1:])
        return found and replace(found, period=float(rows[-8:, TIME, 0].mean()), notes=(_SLIDES,))
    if section.planar:
        return None
    for crossings in _near_repeats(points):
        if found := _periodic(section, rows, crossings, known):
            return found
    for each in () if patience.names_oscillations else known:
        if each.survivors == space.survivors(alive) and box_gap(each.box, box) < ALIKE:
            return each
    change = box_gap(section.box(rows[: len(rows) // 2]), box)
    if not long_enough or len(rows) < _FEWEST_JUDGED or change > 3 * ALIKE:
        section.centre_on(late)
        return None
    # Each revolution is given the mean duration, so that long ones do not pass for noise in the exponent.
    logs, times = section.stretches(rows), rows[1:, TIME, 0]
    time = float(times[np.isfinite(logs)].mean())
    stretching = recurrence.exponent(logs - np.nanmean(logs) * (times / time - 1))
    noise = section.rtol / section.swing(late)
    points = points[np.ptp(points, axis=1) > 100 * noise]
    kind = recurrence.kind_of_motion(points, stretching, noise, last) if points.size else AttractorKind.UNRESOLVED
    enclosed = change < ALIKE and not space.may_attract_within(box, section.live) and recurrence.drift(points) < 0.3
    if kind == AttractorKind.UNRESOLVED and not (enclosed and (last or not patience.names_oscillations)):
        return None
    if not (found := section.oscillation(kind, rows, _SHOWN)):
        return None
    notes = (recurrence.UNNAMED,) if kind == AttractorKind.UNRESOLVED else ()
    return replace(found, lyapunov=stretching.value / time, lyapunov_error=stretching.error / time, notes=notes)


def _near_repeats(points: Floats) -> Iterator[int]:
    """Numbers of crossings after which the orbit nearly repeats, each far better than the one before."""
    best = 3 * NEAR
    for count in range(1, min(_MOST_CROSSINGS, points.shape[1] // 3) + 1):
        miss = np.abs(points[:, -2 * count :] - points[:, -3 * count : -count]).max(initial=0.0)
        if miss < 0.1 * best and not math.isnan(miss):
            best = miss
            yield count
