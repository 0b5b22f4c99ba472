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


def packed(row: Floats, dtype: str) -> Json:
    """Numbers in Plotly's binary form."""
    return {"dtype": dtype, "bdata": b2a_base64(row.astype(f"<{dtype}", order="C").data, newline=False).decode()}


class Canvas:
    """A window of some axes, and its size in pixels. Points are columns. `logs` is true for a logarithmic axis."""

    def __init__(self, spans: Sequence[Span], pixels: Sequence[float], logs: np.ndarray | None = None) -> None:
        self.spans, self.pixels, self.logs = spans, pixels, logs
        # Single precision halves the traffic, but would show as steps in a deep zoom.
        coarse = all(high - low > 1e-3 * abs(low) and 1e-25 < high - low < 1e25 for low, high in spans)
        self._dtype = "f4" if coarse and (logs is None or np.array(spans)[logs, 0].min() > 1e-25) else "f8"
        self.ranges = spans if logs is None else list(map(tuple, self._straight(np.array(spans)).tolist()))
        """As Plotly takes them: exponents, on a logarithmic axis."""
        densities = [size / (high - low) for size, (low, high) in zip(pixels, self.ranges, strict=True)]
        self._frame = np.array([[low for low, _ in self.ranges], densities, pixels], dtype=float)

    def _straight(self, points: Floats) -> Floats:
        """The coordinates in which the picture is drawn. On a logarithmic axis, 0 lies some way below the edge."""
        if self.logs is None:
            return np.ascontiguousarray(points, dtype=float)
        floors = 1e-6 * np.array(self.spans)[self.logs, :1]
        straight = np.array(points, dtype=float, order="C")
        straight[self.logs] = np.log10(np.maximum(straight[self.logs], floors))
        return straight

    def _values(self, straight: Floats) -> Floats:
        if self.logs is not None:
            straight[self.logs] = 10 ** straight[self.logs].clip(max=np.log10(_LARGEST[self._dtype]))
        return straight

    def axis_type(self, axis: int) -> str:
        return "log" if self.logs is not None and self.logs[axis] else "linear"

    def with_zeros_in_sight(self, points: Floats) -> Floats:
        """A logarithmic axis has no 0, so a marker for it stands on the lower edge."""
        if self.logs is None:
            return points
        return np.where(self.logs[:, None] & (points == 0), np.array(self.spans)[:, :1] * (1 + 1e-9), points)

    def to_pixels(self, points: Floats) -> Floats:
        return screen.to_pixels(self._straight(points), self._frame)

    def to_data(self, pixels: Floats) -> Floats:
        return self._values(pixels / self._frame[1, :, None] + self._frame[0, :, None])

    def thinned(self, points: Floats, most: int) -> Floats:
        """The points that draw the same line."""
        return self._values(screen.outline(self._straight(points), self._frame, most, _LARGEST[self._dtype]))

    def inside(self, pixels: Floats) -> Any:
        return ((pixels >= 0) & (pixels <= self._frame[2, :, None])).all(axis=0)

    def _trace(self, points: Floats, parts: Json) -> Json:
        trace: Json = {"type": "scatter3d" if len(points) == 3 else "scatter", "hoverinfo": "skip", **parts}
        return trace | {axis: packed(row, self._dtype) for axis, row in zip("xyz", points, strict=False)}

    def curve(self, points: Floats, most: int = 1500, **parts: Any) -> Json:
        return self._trace(self.thinned(points, most), {"mode": "lines", **parts})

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
        return screen.milestones(self._straight(points), self._frame, spacing, size, most)
