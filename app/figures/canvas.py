"""Curves, points and arrows cut down to what a screen can show."""

import base64
from collections.abc import Sequence
from typing import Any

import numpy as np
import orjson

from app.figures.style import Json
from app.state.view import Span
from dynamics.curves import thin
from dynamics.kernels.arrays import Floats

_FAR = 1e6  # Pixels. Further out, a coordinate only risks overflow.


def joined(curves: Sequence[Floats]) -> Floats:
    """Several curves as one, with gaps between them: Plotly's cost is per trace."""
    gap = np.full((len(curves[0]), 1), np.nan)
    return np.hstack([part for curve in curves for part in (curve, gap)][:-1])


class Canvas:
    """A window of two or three axes, and its size in pixels. Points are columns."""

    def __init__(self, spans: Sequence[Span], pixels: Sequence[float]) -> None:
        self.spans = spans
        self.size = np.array(pixels, dtype=float)[:, None]
        self.low = np.array([[low] for low, _ in spans], dtype=float)
        self.density = self.size / np.array([[high - low] for low, high in spans])
        # Single precision halves the traffic, but would show as steps in a deep zoom.
        coarse = all(high - low > 1e-3 * abs(low) and 1e-25 < high - low < 1e25 for low, high in spans)
        self._dtype = "f4" if coarse else "f8"

    def to_pixels(self, points: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.minimum(np.maximum((points - self.low) * self.density, -_FAR), _FAR)

    def to_data(self, pixels: Floats) -> Floats:
        return pixels / self.density + self.low

    def inside(self, pixels: Floats) -> Any:
        return ((pixels >= 0) & (pixels <= self.size)).all(axis=0)

    def _trace(self, points: Floats, **parts: Any) -> Json:
        limit = np.finfo(self._dtype).max
        rows = np.minimum(np.maximum(points, -limit), limit).astype(f"<{self._dtype}", order="C")
        arrays = {
            axis: {"dtype": self._dtype, "bdata": base64.b64encode(row).decode()}
            for axis, row in zip("xyz", rows, strict=False)
        }
        return {"type": "scatter3d" if len(rows) == 3 else "scatter", "hoverinfo": "skip"} | arrays | parts

    def curve(self, points: Floats, most: int = 1500, **parts: Any) -> Json:
        pixels, tolerance = self.to_pixels(points), 0.3
        kept = thin(pixels, tolerance)
        while len(kept) > most and tolerance < 2:
            tolerance *= 2
            kept = thin(pixels, tolerance)
        return self._trace(points[:, kept], **({"mode": "lines"} | parts))

    def dots(self, points: Floats, spacing: float = 1.5, most: float = np.inf, **parts: Any) -> Json:
        """Points that would cover each other are drawn once. Each dot is an element of the page, hence `most`."""
        pixels = self.to_pixels(points)
        visible = np.flatnonzero(self.inside(pixels))
        cells = 4096.0 ** np.arange(len(pixels)) @ np.floor(pixels[:, visible] / spacing)
        kept = visible[np.sort(np.unique(cells, return_index=True)[1])]
        if len(kept) > most:
            return self.dots(points, 1.3 * spacing, most, **parts)
        return self._trace(points[:, kept], mode="markers", **parts)

    def path(self, strokes: Floats, **parts: Any) -> Json:
        """Polylines in pixels, shaped (lines, points, 2), as one shape: far quicker to draw than a trace."""
        listed = orjson.dumps(np.ascontiguousarray(strokes.round(1)), option=orjson.OPT_SERIALIZE_NUMPY)
        path = "M" + listed[3:-3].replace(b"]],[[", b"M").replace(b"],[", b"L").decode()
        anchors = {"xanchor": self.spans[0][0], "yanchor": self.spans[1][0], "xsizemode": "pixel", "ysizemode": "pixel"}
        return {"type": "path", "path": path, "visible": bool(len(strokes))} | anchors | parts

    def arrowheads(self, points: Floats, spacing: float, size: float, most: int = 5) -> Floats:
        """Triangles along the visible part of a curve, for `path`."""
        pixels = self.to_pixels(points)
        steps, visible = np.diff(pixels), self.inside(pixels)
        travelled = np.cumsum(np.where(visible[1:] & visible[:-1], np.hypot(*steps), 0))
        total = travelled[-1] if len(travelled) else 0
        if total < 3 * size:
            return np.empty((0, 4, 2))
        marks = np.arange(min(spacing / 2, total / 2), total, spacing)[:most]
        index = np.searchsorted(travelled, marks)
        along = steps[0, index] + 1j * steps[1, index]
        heading = along / np.abs(along)
        centres = pixels[0, index + 1] + 1j * pixels[1, index + 1] - heading * (travelled[index] - marks)
        return glyphs(centres, heading * size, (0.6, -0.5 + 0.42j, -0.5 - 0.42j, 0.6))


def glyphs(centres: Any, headings: Any, outline: Sequence[complex]) -> Floats:
    """Copies of an outline, each turned and scaled by its heading. All are complex numbers in pixels."""
    placed = centres[:, None] + headings[:, None] * np.array(outline)
    return np.stack([placed.real, placed.imag], axis=-1)
