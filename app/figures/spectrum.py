"""The eigenvalues in the complex plane, over the stable region of the model's kind of time."""

import numpy as np

from app.figures.marks import markers
from app.figures.style import MARKERS, Json, Style
from app.numerals import short_complex
from app.scene import Scene
from app.state.view import Span
from dynamics.analysis.framing import round_up


def spectrum(scene: Scene, style: Style) -> Json:
    _, palette = style.words, style.palette
    entries = [(number, e, z) for number, e in enumerate(scene.equilibria, 1) for z in e.eigenvalues.tolist()]
    if not entries:
        return style.notice(_("There are no eigenvalues to show."))
    width, height = style.plot_area("eigenvalues")
    radius = scene.steady("eigenvalues", lambda: _reach(scene))[1]
    half = np.array([[radius * max(width / height, 1)], [radius * max(height / width, 1)]])
    outline = scene.model.kind.stable_region(2 * float(half.max()), scene.model.order)
    region = {
        "type": "scatter",
        "x": [float(f"{z.real:.4g}") for z in outline],
        "y": [float(f"{z.imag:.4g}") for z in outline],
        "mode": "lines",
        "fill": "toself",
        "fillcolor": palette.stable_region,
        "line": style.line(palette.nullclines[0], 1.5),
        "hoverinfo": "skip",
        "name": _("stable region"),
    }
    points = np.array([(z.real, z.imag) for *_others, z in entries]).T
    # One that is out of sight waits at the edge, in its true direction.
    excess = np.maximum((np.abs(points) / (0.95 * half)).max(axis=0), 1)
    chosen = [e is scene.focus for _number, e, _z in entries]
    labelled = max((index for index, picked in enumerate(chosen) if picked), default=None)
    colours = [palette.orbits[0] if picked else palette.muted for picked in chosen]
    shapes = [MARKERS[e.stability] for _number, e, _z in entries]
    marker = {
        "symbol": ["arrow" if beyond > 1 else name for (name, _filled), beyond in zip(shapes, excess, strict=True)],
        "angle": np.where(excess > 1, np.degrees(np.arctan2(*points)), 0).round().tolist(),
        "color": [colour if filled else palette.paper for (_name, filled), colour in zip(shapes, colours, strict=True)],
        "size": [(13 if picked else 8) * style.scale for picked in chosen],
        "opacity": 1,
        "line": {"color": colours, "width": 2},
    }
    values = markers(
        points / excess,
        name=_("eigenvalues"),
        mode="markers+text",
        marker=marker,
        text=[f"E{number}" if index == labelled else "" for index, (number, *_rest) in enumerate(entries)],
        textposition="middle right",
        cliponaxis=False,
        textfont={"color": palette.ink},
        hovertext=[f"E{number}: {short_complex(z)}" for number, _e, z in entries],
        hoverinfo="text",
    )
    across, up = half[:, 0].tolist()
    axes = {"zeroline": True, "zerolinecolor": palette.arrows}
    layout = style.layout(
        xaxis=style.axis("Re λ", (-across, across), **axes),
        yaxis=style.axis("Im λ", (-up, up), **axes),
        uirevision=repr((scene.view.origin.about.id, radius)),
    )
    return {"data": [region, values], "layout": layout}


def _reach(scene: Scene) -> Span:
    """Scaled to the chosen equilibrium: its eigenvalues are often a hundred times smaller than the others'."""
    sizes = [abs(z) for z in scene.focus.eigenvalues.tolist()] if scene.focus else []
    largest = max(*sizes, 1.0 if scene.model.kind.discrete else 0.0, 0.0) or 1.0
    return 0.0, round_up(1.35 * min(max(largest, 1e-100), 1e100))
