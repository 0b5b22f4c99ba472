"""The eigenvalues in the complex plane, over the stable region of the model's kind of time."""

import cmath
import functools
import math

from app.figures.style import MARKERS, Json, Style
from app.page.scene import Scene
from app.state.view import Span
from app.text.numerals import short_complex
from dynamics.analysis.defaults.framing import round_up
from dynamics.kinds import TimeKind


def spectrum(scene: Scene, style: Style) -> Json:
    _, palette, model = style.words, style.palette, scene.model
    if not any(len(equilibrium.eigenvalues) for equilibrium in scene.equilibria):
        return style.notice(_("There are no eigenvalues to show."))
    width, height = style.plot_area("eigenvalues")
    radius = scene.steady("eigenvalues", lambda: _reach(scene))[1]
    across, up = radius * max(width / height, 1), radius * max(height / width, 1)
    region = {
        "type": "scatter",
        **_outline(model.kind, 2 * max(across, up), model.order),
        "mode": "lines",
        "fill": "toself",
        "fillcolor": palette.stable_region,
        "line": style.line(palette.nullclines[0], 1.5),
        "hoverinfo": "skip",
        "name": _("stable region"),
    }
    axes = {"zeroline": True, "zerolinecolor": palette.arrows}
    layout = style.layout(
        xaxis=style.axis("Re λ", (-across, across), **axes),
        yaxis=style.axis("Im λ", (-up, up), **axes),
        uirevision=repr((scene.view.origin.about.id, radius)),
    )
    return {"data": [region, _values(scene, style, 0.95 * across, 0.95 * up)], "layout": layout}


@functools.lru_cache(maxsize=32)
def _outline(kind: TimeKind, radius: float, order: float) -> Json:
    corners = kind.stable_region(radius, order)
    return {"x": [float(f"{z.real:.4g}") for z in corners], "y": [float(f"{z.imag:.4g}") for z in corners]}


def _values(scene: Scene, style: Style, across: float, up: float) -> Json:
    """One that is out of sight waits at the edge, as an arrow in its true direction."""
    palette, rows = style.palette, []
    for number, equilibrium in enumerate(scene.equilibria, 1):
        chosen, values = equilibrium is scene.focus, equilibrium.eigenvalues.tolist()
        colour, size = (palette.orbits[0], 13 * style.scale) if chosen else (palette.muted, 8 * style.scale)
        shape, filled = MARKERS[equilibrium.stability]
        for place, z in enumerate(values, 1):
            excess = max(abs(z.real) / across, abs(z.imag) / up, 1)
            look = ("arrow", round(90 - math.degrees(cmath.phase(z)))) if excess > 1 else (shape, 0)
            texts = f"E{number}" if chosen and place == len(values) else "", f"E{number}: {short_complex(z)}"
            rows.append(
                (z.real / excess, z.imag / excess, *look, colour if filled else palette.paper, colour, size, *texts)
            )
    x, y, symbols, angles, fills, edges, sizes, labels, hovers = map(list, zip(*rows, strict=True))
    marker = {"symbol": symbols, "angle": angles, "color": fills, "size": sizes, "opacity": 1}
    return {
        "type": "scatter",
        "x": x,
        "y": y,
        "name": style.words("eigenvalues"),
        "mode": "markers+text",
        "marker": marker | {"line": {"color": edges, "width": 2}},
        "text": labels,
        "textposition": "middle right",
        "cliponaxis": False,
        "textfont": {"color": palette.ink},
        "hovertext": hovers,
        "hoverinfo": "text",
    }


def _reach(scene: Scene) -> Span:
    """Scaled to the chosen equilibrium: its eigenvalues are often a hundred times smaller than the others'."""
    sizes = [abs(z) for z in scene.focus.eigenvalues.tolist()] if scene.focus else []
    largest = max(*sizes, 1.0 if scene.model.kind.discrete else 0.0, 0.0) or 1.0
    return 0.0, round_up(1.35 * min(max(largest, 1e-100), 1e100))
