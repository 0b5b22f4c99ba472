"""The slider for the step of a flow's Euler map, scaled to how fast the flow is."""

from dynamics.analysis.defaults.framing import landmarks, round_up
from dynamics.analysis.defaults.time_span import eigenvalues_at, forcing_rate
from dynamics.model import Model

_ROUND = (1, 2, 5, 10)


def step_slider(flow: Model) -> tuple[float, tuple[float, float]]:
    """A step at which the map still follows the flow, and a range that reaches past where it stops doing so."""
    found = landmarks(flow)
    everywhere = [z for equilibrium in found for z in equilibrium.eigenvalues.tolist()]
    everywhere += eigenvalues_at(flow, flow.start).tolist()
    fastest = min(max([abs(z) for z in everywhere] + [forcing_rate(flow)]), 1e100)
    fastest = fastest if fastest > 1e-100 else 1.0
    # Euler's method keeps an equilibrium stable while |1 + h*z| < 1 for every eigenvalue z.
    limits = [
        min(-2 * (1 / z).real for z in (equilibrium.on_level or equilibrium).eigenvalues.tolist())
        for equilibrium in found
        if equilibrium.stability == "stable" and equilibrium.eigenvalues.size
    ]
    limit = min(max(max(limits, default=1 / fastest), 1e-3 / fastest), 1e3 / fastest)
    step = round_up(min(0.1 / fastest, 0.1 * limit), _ROUND)
    return step, (float(f"{step / 10:.1g}"), round_up(1.3 * limit))
