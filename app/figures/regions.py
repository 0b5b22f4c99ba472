"""Shaded regions: basins in the portrait, and the regime map."""

import base64
import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.ndimage import distance_transform_cdt

from app.figures.canvas import Canvas, joined
from app.figures.marks import markers
from app.figures.style import Json, Style, translucent
from app.page.scene import Scene
from app.text.names import TRANSITIONS, parameter_title
from dynamics.analysis.regimes import RegimeMap
from dynamics.kernels.arrays import Floats, Integers

REGIME_GRAPH = "regime-map"
_BOUNDARY_DASHES = ("solid", "8px,4px", "2px,3px", "10px,3px,2px,3px", "14px,4px", "4px,4px")
_STRENGTHS = (1, 1.9, 0.4)  # When the hues run out.


def shades(style: Style, ranks: Sequence[int | str], opacity: float) -> list[str]:
    """A colour for each region: cool where no species is lost, warm where some are, and grey for a named failure."""
    palette = style.palette
    used = {palette.cool: 0, palette.warm: 0}
    colours, failures = [], 0
    for rank in ranks:
        if isinstance(rank, str):
            failures += 1
            colours.append(translucent(palette.muted, min(0.14 * failures + 0.08, 0.7)))
        else:
            family = palette.warm if rank else palette.cool
            round_, place = divmod(used[family], len(family))
            colours.append(translucent(family[place], opacity * _STRENGTHS[round_ % len(_STRENGTHS)]))
            used[family] += 1
    return colours


def region_trace(x: Floats, y: Floats, labels: Integers, colours: Sequence[str], **parts: Any) -> Json:
    cells = np.atleast_2d(np.minimum(labels, 255)).astype("u1")
    count = max(len(colours), 1)
    scale = [[(index + edge) / count, colour] for index, colour in enumerate(colours) for edge in (0, 1)]
    z = {"dtype": "u1", "bdata": base64.b64encode(cells.tobytes()).decode(), "shape": "{},{}".format(*cells.shape)}
    look = {"colorscale": scale, "zmin": -0.5, "zmax": count - 0.5, "showscale": False, "hoverinfo": "skip"}
    return {"type": "heatmap", "x": x.tolist(), "y": y.tolist(), "z": z} | look | parts


def regime_figure(scene: Scene, style: Style, found: RegimeMap, colours: Sequence[str]) -> Json:
    _, view = style.words, scene.view
    names = [view.vary or "", view.versus or ""]
    canvas = Canvas([view.slider_range(name) for name in names], (1200, 900))
    traces = [region_trace(found.x, found.y, found.labels, colours, name=_("regimes"), zsmooth="fast")]
    by_kind: dict[str, list[Floats]] = {}
    for boundary in found.boundaries:
        name = _(TRANSITIONS[boundary.kind]) if boundary.kind else _("boundary")
        by_kind.setdefault(name, []).append(np.array([boundary.x, boundary.y]))
    for (name, curves), dash in zip(by_kind.items(), itertools.cycle(_BOUNDARY_DASHES)):
        line = style.line(style.palette.ink, 1.6, dash)
        traces.append(canvas.curve(joined(curves), line=line, name=name, hoverinfo="name"))
    traces.append(_numbers(style, found))
    xaxis, yaxis = (
        style.axis(parameter_title(scene.model, name, _), span, showgrid=False)
        for name, span in zip(names, canvas.spans, strict=True)
    )
    layout = style.layout(xaxis=xaxis, yaxis=yaxis, meta={"parameters": names}, uirevision=repr((names, canvas.spans)))
    return {"data": traces, "layout": layout}


def _numbers(style: Style, found: RegimeMap) -> Json:
    """Each region's number, deep inside it, so that colour is not the only key."""
    places, numbers = [], []
    for index in np.unique(found.labels).tolist():
        depth = distance_transform_cdt(np.pad(found.labels == index, 1))[1:-1, 1:-1]
        deepest = np.argwhere(depth == depth.max())
        row, column = deepest[len(deepest) // 2]
        places.append((found.x[column], found.y[row]))
        numbers.append(str(index + 1))
    font = {"color": style.palette.ink, "size": 16 * style.scale, "weight": 650, "shadow": style.halo}
    return markers(np.array(places).T, mode="text", text=numbers, textfont=font, hoverinfo="skip")
