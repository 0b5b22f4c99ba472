"""Labels on leaders, for points that may lie closer together than their labels are wide."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from app.figures.canvas import Canvas
from app.figures.style import Json, Style, plain, translucent
from dynamics.kernels.arrays import Floats

_LETTER, _LINE = 0.58, 1.3  # In ems, with a little to spare.
_PAD, _CLEAR, _GRID = 3, 11, 6  # Pixels: round a label, between a label and a point, and between the places tried.
_INK_COST, _STRAY_COST = 90, 40  # In pixels of leader.


class Callout(NamedTuple):
    place: tuple[float, ...]
    lines: Sequence[str]
    """The first is stressed, and stands alone if there is no room for all."""


def callouts(
    style: Style, canvas: Canvas, wanted: Sequence[Callout], avoided: Floats, ink: Floats | None = None, size: int = 12
) -> list[Json]:
    """Annotations that cover no point, no other label and no leader. The first get the best places.

    One that finds no room is left out. They are placed in the plot's units, so a larger plot only parts them further.
    """
    em = size * style.scale
    points = canvas.to_pixels(np.array([callout.place for callout in wanted]).reshape(-1, 2).T).T
    blocked = np.vstack([points, canvas.to_pixels(avoided).T])
    inked = np.empty((0, 2)) if ink is None else canvas.to_pixels(ink[:, :: 1 + ink.shape[1] // 400]).T
    boxes = [(point, np.full(2, _CLEAR * style.scale)) for point in blocked]
    labels: list[tuple[Floats, Floats]] = []
    leaders, annotations = np.empty((0, 2)), []
    for own, (callout, point) in enumerate(zip(wanted, points, strict=True)):
        for lines in (callout.lines, callout.lines[:1]) if canvas.inside(point[:, None])[0] else ():
            half = np.array([_LETTER * em * max(map(len, lines)), _LINE * em * len(lines)]) / 2 + _PAD
            free = _free_centres(canvas, half, boxes + labels)
            # Axes: centre, point along its leader, coordinate.
            ways = point + (free - point)[:, None] * np.linspace(0, 1, 24)[:, None]
            clear = ~_covers(free, half, leaders).any(axis=1)
            for centre, extent in labels:
                clear &= ~(np.abs(ways - centre) < extent).all(axis=2).any(axis=1)
            if not clear.any():
                continue
            free, ways = free[clear], ways[clear]
            gaps = np.linalg.norm(np.maximum(np.abs(free[:, None] - blocked) - half, 0), axis=2)
            cost = gaps[:, own] + 0.2 * np.hypot(*(free - point).T)
            cost += _STRAY_COST * (gaps.min(axis=1) < gaps[:, own])  # It would seem to belong to a nearer point.
            covered = _covers(free, half, inked).sum(axis=1)
            cost += _INK_COST * covered / (covered + 3)
            best = int(cost.argmin())
            labels.append((free[best], half))
            leaders = np.vstack([leaders, ways[best]])
            annotations.append(_annotation(style, callout.place, canvas.to_data(free[best, :, None]), lines, em))
            break
    return annotations


def _covers(centres: Floats, half: Floats, points: Floats) -> Any:
    """(centres, points)"""
    return (np.abs(centres[:, :1] - points[:, 0]) < half[0]) & (np.abs(centres[:, 1:] - points[:, 1]) < half[1])


def _free_centres(canvas: Canvas, half: Floats, boxes: Sequence[tuple[Floats, Floats]]) -> Floats:
    x, y = (np.arange(reach, size - reach, _GRID) for reach, size in zip(half, canvas.pixels, strict=True))
    centres = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
    for centre, extent in boxes:
        centres = centres[(np.abs(centres - centre) >= half + extent).any(axis=1)]
    return centres


def _annotation(style: Style, place: Sequence[float], centre: Floats, lines: Sequence[str], em: float) -> Json:
    return {
        "text": "<br>".join([f"<b>{plain(lines[0])}</b>", *map(plain, lines[1:])]),
        "font": {"color": style.palette.ink, "size": em},
        "bgcolor": translucent(style.palette.paper, 0.8),
        "borderpad": 0,
        "x": place[0],
        "y": place[1],
        "ax": float(centre[0, 0]),
        "ay": float(centre[1, 0]),
        "axref": "x",
        "ayref": "y",
        "xanchor": "center",
        "yanchor": "middle",
        "arrowhead": 0,
        "arrowwidth": 1,
        "arrowcolor": style.palette.ink,
    }
