"""Shaded regions: basins in the portrait, and the regime map."""

import base64
import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.ndimage import distance_transform_cdt

from app.figures.callouts import Callout, callouts
from app.figures.canvas import Canvas, joined
from app.figures.marks import markers
from app.figures.raster import FINENESS, refined
from app.figures.shades import Shade
from app.figures.style import Json, Style, opaque
from app.page.scene import Scene
from app.text.names import TRANSITIONS, parameter_title
from dynamics.analysis.basins import Basins
from dynamics.analysis.regimes import RegimeMap
from dynamics.kernels.arrays import Floats, Integers
from dynamics.language.symbols import symbol

REGIME_GRAPH = "regime-map"
_BOUNDARY_DASHES = ("solid", "8px,4px", "2px,3px", "10px,3px,2px,3px", "14px,4px", "4px,4px")
_STRIPE = 5  # Pixels of the refined map.
_ROOM_FOR_A_NUMBER, _HAIRLINE = FINENESS + 2, 2  # Depths, in pixels of the refined map.
_SPECK = 2  # In cells of the basins.


def region_trace(x: Floats, y: Floats, labels: Integers, colours: Sequence[str], **parts: Any) -> Json:
    cells = np.atleast_2d(np.minimum(labels, 255)).astype("u1")
    count = max(len(colours), 1)
    scale = [[(index + edge) / count, colour] for index, colour in enumerate(colours) for edge in (0, 1)]
    z = {"dtype": "u1", "bdata": base64.b64encode(cells.tobytes()).decode(), "shape": "{},{}".format(*cells.shape)}
    look = {"colorscale": scale, "zmin": -0.5, "zmax": count - 0.5, "showscale": False, "hoverinfo": "skip"}
    # Smoothing would blend neighbours into a colour that means something else.
    return {"type": "heatmap", "x": x.tolist(), "y": y.tolist(), "z": z, "zsmooth": False} | look | parts


def _heart(region: Any) -> tuple[int, int, int]:
    """The row and column deepest inside a region, and that depth."""
    depth = distance_transform_cdt(np.pad(region, 1))[1:-1, 1:-1]
    deepest = np.argwhere(depth == depth.max())
    row, column = deepest[len(deepest) // 2].tolist()
    return row, column, int(depth.max())


def basin_traces(style: Style, found: Basins, colours: Sequence[str]) -> list[Json]:
    """A basin too small to notice gets a square like the one in the key."""
    trace = region_trace(found.x, found.y, found.labels, colours, name=style.words("basins"))
    if len(found.axes) == 1:  # Bands, as high as the plot.
        return [trace | {"y": [0, 1], "yaxis": "y2"}]
    hearts = [(colour, *_heart(found.labels == index)) for index, colour in enumerate(colours)]
    specks = [(colour, found.x[column], found.y[row]) for colour, row, column, depth in hearts if depth <= _SPECK]
    if not specks:
        return [trace]
    fills = [opaque(colour, style.palette.paper) for colour, _, _ in specks]
    edge = {"color": style.palette.muted, "width": 1}
    marker = {"symbol": "square", "size": 12 * style.scale, "color": fills, "line": edge}
    return [trace, markers(np.array([place for _, *place in specks]).T, marker=marker, hoverinfo="skip")]


def regime_figure(scene: Scene, style: Style, found: RegimeMap, shades: Sequence[Shade]) -> Json:
    _, view = style.words, scene.view
    names = [view.vary or "", view.versus or ""]
    canvas = Canvas([view.slider_range(name) for name in names], (1200, 900))
    x, y, labels = refined(found)
    traces = [_striped(x, y, labels, shades) | {"name": _("regimes")}]
    # Each region has its number in it or on a leader, so that colour is not the only key.
    inside, outside = {}, []
    for index, shade in enumerate(shades):
        row, column, depth = _heart(labels == index)
        place, number = (float(x[column]), float(y[row])), str(index + 1)
        banks = [np.array([b.x, b.y]) for b in found.boundaries if index in b.between]
        if depth <= _HAIRLINE and banks:
            traces += _band(style, canvas, joined(banks), shade)
            longest = max(banks, key=lambda bank: bank.shape[1])
            place = tuple(longest[:, longest.shape[1] // 2].tolist())
        if depth >= _ROOM_FOR_A_NUMBER:
            inside[number] = place
        elif depth or banks:
            outside.append(Callout(place, [number]))
    traces += _boundaries(style, canvas, found)
    font = {"color": style.palette.ink, "size": 16 * style.scale, "weight": 650, "shadow": style.halo}
    places = np.array(list(inside.values())).reshape(-1, 2).T
    traces.append(markers(places, mode="text", text=list(inside), textfont=font, hoverinfo="skip"))
    xaxis, yaxis = (
        style.axis(parameter_title(scene.model, name, _), span, showgrid=False)
        for name, span in zip(names, canvas.spans, strict=True)
    )
    if 7 * style.scale * len(yaxis["title"]["text"]) > canvas.pixels[1] + 40:  # It would be cut off.
        yaxis["title"]["text"] = symbol(names[1])
    layout = style.layout(xaxis=xaxis, yaxis=yaxis, meta={"parameters": names}, uirevision=repr((names, canvas.spans)))
    room = Canvas(canvas.spans, style.least_area(REGIME_GRAPH))
    layout["annotations"] = callouts(style, room, outside, places, size=16)
    return {"data": traces, "layout": layout}


def _striped(x: Floats, y: Floats, labels: Integers, shades: Sequence[Shade]) -> Json:
    colours = list(dict.fromkeys(colour for shade in shades for colour in shade))
    # Slanted, since boundaries often run along an axis.
    stripes = (2 * np.arange(len(x)) - np.arange(len(y))[:, None]) // (2 * _STRIPE)
    painted = np.zeros_like(labels)
    for index, shade in enumerate(shades):
        region = labels == index
        painted[region] = np.array([colours.index(colour) for colour in shade])[stripes[region] % len(shade)]
    return region_trace(x, y, painted, colours)


def _band(style: Style, canvas: Canvas, banks: Floats, shade: Shade) -> list[Json]:
    """A regime narrower than its boundaries' lines is drawn wider than it is, under them."""
    dashes = ["solid", *(f"3px,{12 * turn}px" for turn in range(1, len(shade)))]
    return [
        canvas.curve(banks, line=style.line(opaque(colour, style.palette.paper), 11, dash))
        for colour, dash in zip(shade, dashes, strict=True)
    ]


def _boundaries(style: Style, canvas: Canvas, found: RegimeMap) -> list[Json]:
    by_kind: dict[str, list[Floats]] = {}
    for boundary in found.boundaries:
        name = style.words(TRANSITIONS[boundary.kind]) if boundary.kind else style.words("boundary")
        by_kind.setdefault(name, []).append(np.array([boundary.x, boundary.y]))
    return [
        canvas.curve(joined(curves), line=style.line(style.palette.ink, 1.6, dash), name=name, hoverinfo="name")
        for (name, curves), dash in zip(by_kind.items(), itertools.cycle(_BOUNDARY_DASHES))
    ]
