"""The tipping experiment as the browser plays it. See assets/js/tipping.js."""

import math

import numpy as np

from app.figures.motion import motion
from app.figures.series import series_of
from app.figures.style import Json, Style
from app.page.scene import Scene
from app.text.names import axis_title, settings
from dynamics.analysis.ramps import Ramp
from dynamics.language.symbols import symbol
from dynamics.orbit import Orbit

_LEAST_WAIT = 0.2
"""Shown after the way back, as a share of it. The whole wait can be hundreds of times as long, with nothing to see."""


def experiment(scene: Scene, style: Style, run: Ramp, conclusion: str) -> Json | None:
    """None if the run stopped before the parameter moved."""
    _, model, begin = style.words, scene.model, float(run.t[0])
    if not np.ptp(run.values):
        return None
    end = min(float(run.t[-1]), max(_last_change(run), begin + (2 + _LEAST_WAIT) * run.duration))
    shown = int(np.searchsorted(run.t, end)) + 1
    orbit, span = Orbit(model.variables, run.t[:shown], run.states[:, :shown]), (begin, end)
    times = np.minimum([begin, begin + run.duration, begin + 2 * run.duration, end], end)
    name, home = symbol(run.parameter), settings({run.parameter: float(run.values[0])}, 7)
    digits = 3 + max(math.ceil(math.log10(np.abs(run.values).max() / np.ptp(run.values))), 0)
    return {
        "parameter": run.parameter,
        "schedule": [times.tolist(), np.interp(times, run.t, run.values).tolist()],
        "measure": model.variables.index(scene.view.measure),
        "digits": min(digits, 15),
        "motion": motion(scene, [orbit], span),
        "series": series_of(scene, style, [orbit], [], span),
        "names": [axis_title(model, variable, _) for variable in model.variables],
        "stages": [
            _("The experiment moves {name} away from its start:", name=name),
            _("Now {name} is on its way back:", name=name),
            _("At {home} again, the populations settle:", home=home),
        ],
        "conclusion": conclusion,
    }


def _last_change(run: Ramp) -> float:
    """A little after the populations have come within the range that they end in."""
    late = run.states[:, run.t >= (run.t[-1] + run.t[0] + 2 * run.duration) / 2]
    if not late.size:
        return float(run.t[-1])
    slack = 0.02 * np.ptp(run.states, axis=1, keepdims=True)
    outside = (run.states < late.min(axis=1, keepdims=True) - slack) | (
        run.states > late.max(axis=1, keepdims=True) + slack
    )
    moments = run.t[outside.any(axis=0)]
    return float(moments[-1] + _LEAST_WAIT * run.duration) if moments.size else float(run.t[0])
