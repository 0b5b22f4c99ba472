"""Curves, points and arrows cut down to what a screen can show."""

from binascii import b2a_base64
from collections.abc import Sequence
from typing import Any

import numpy as np

from app.figures.style import Json
from app.state.view import Span
from dynamics.kernels import screen
from dynamics.kernels.arrays import Complexes, Floats

_LARGEST = {"f4": 1e38, "f8": 1e308}
_GAP = np.full((3, 1), np.nan)
# Were a path tied to the axes, Plotly would read it twice more, to work out ranges that it is given anyway.
_FROM_THE_CORNER = {
    "xref": "x domain",
    "yref": "y domain",
    "xanchor": 0,
    "yanchor": 0,
    "xsizemode": "pixel",
    "ysizemode": "pixel",
}


def joined(curves: Sequence[Floats]) -> Floats:
    """Several curves as one, with gaps between them: Plotly's cost is per trace."""
    gap = _GAP[: len(curves[0])]
    return np.concatenate([part for curve in curves for part in (curve, gap)][:-1], axis=1)


class Canvas:
    """A window of two or three axes, and its size in pixels. Points are columns."""

    def __init__(self, spans: Sequence[Span], pixels: Sequence[float]) -> None:
        self.spans, self.pixels = spans, pixels
        densities = [size / (high - low) for size, (low, high) in zip(pixels, spans, strict=True)]
        self._frame = np.array([[low for low, _ in spans], densities, pixels], dtype=float)
        # Single precision halves the traffic, but would show as steps in a deep zoom.
        coarse = all(high - low > 1e-3 * abs(low) and 1e-25 < high - low < 1e25 for low, high in spans)
        self._dtype = "f4" if coarse else "f8"

    def to_pixels(self, points: Floats) -> Floats:
        return screen.to_pixels(np.ascontiguousarray(points, dtype=float), self._frame)

    def to_data(self, pixels: Floats) -> Floats:
        return pixels / self._frame[1, :, None] + self._frame[0, :, None]

    def inside(self, pixels: Floats) -> Any:
        return ((pixels >= 0) & (pixels <= self._frame[2, :, None])).all(axis=0)

    def _trace(self, points: Floats, parts: Json) -> Json:
        trace: Json = {"type": "scatter3d" if len(points) == 3 else "scatter", "hoverinfo": "skip", **parts}
        for axis, row in zip("xyz", points.astype(f"<{self._dtype}", order="C"), strict=False):
            trace[axis] = {"dtype": self._dtype, "bdata": b2a_base64(row, newline=False).decode()}
        return trace

    def curve(self, points: Floats, most: int = 1500, **parts: Any) -> Json:
        kept = screen.outline(np.ascontiguousarray(points, dtype=float), self._frame, most, _LARGEST[self._dtype])
        return self._trace(kept, {"mode": "lines", **parts})

    def dots(self, points: Floats, spacing: float = 1.5, most: float = np.inf, **parts: Any) -> Json:
        """Points that would cover each other are drawn once. Each dot is an element of the page, hence `most`."""
        pixels = self.to_pixels(points)
        visible = np.flatnonzero(self.inside(pixels))
        cells = 4096.0 ** np.arange(len(pixels)) @ np.floor(pixels[:, visible] / spacing)
        kept = visible[np.sort(np.unique(cells, return_index=True)[1])]
        if len(kept) > most:
            return self.dots(points, 1.3 * spacing, most, **parts)
        return self._trace(points[:, kept], {"mode": "markers", **parts})

    def glyphs(self, centres: Complexes, headings: Complexes, shape: Complexes, **parts: Any) -> Json:
        """Copies of a shape, as one path: far quicker to draw than a trace. Complex numbers stand for pixels."""
        path = screen.path_text(centres, headings, shape).tobytes().decode()
        return {"type": "path", "path": path or "M0,0", "visible": bool(path), **_FROM_THE_CORNER, **parts}

    def milestones(self, points: Floats, spacing: float, size: float, most: int = 5) -> Complexes:
        """Centres and headings along the visible part of a curve, for `glyphs`."""
        return screen.milestones(np.ascontiguousarray(points, dtype=float), self._frame, spacing, size, most)
