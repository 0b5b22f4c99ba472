"""Where the label of a point goes."""

from collections.abc import Sequence

import numpy as np

from app.figures.canvas import Canvas
from dynamics.kernels.arrays import Floats

_CORNERS = {"top right": (1, 1), "top left": (-1, 1), "bottom right": (1, -1), "bottom left": (-1, -1)}
_SIDES = _CORNERS | {"bottom center": (0, -1), "top center": (0, 1)}
_LETTER, _LINE, _OFFSET = 7.0, 14.0, 5.0  # Pixels.
_MARGIN = 12  # A label may reach this far into the right margin.


def label_sides(canvas: Canvas, places: Floats, texts: Sequence[str], ink: Floats | None, scale: float) -> list[str]:
    """For each point, the side that stays inside, then avoids other labels and points, then covers least `ink`."""
    pixels, inked = canvas.to_pixels(places).T.tolist(), None if ink is None else canvas.to_pixels(ink)
    width, height = canvas.pixels
    taken: list[tuple[float, float, float, float]] = []
    sides = []
    for (x, y), text in zip(pixels, texts, strict=True):
        half_width, half_height = _LETTER * len(text) * scale / 2, _LINE * scale / 2
        # A label that nearly touches another point seems to belong to it.
        others = [(a, b, 2 * _OFFSET, 2 * _OFFSET) for a, b in pixels if abs(a - x) + abs(b - y) > 1] + taken
        options = []
        for side, (across, up) in _SIDES.items():
            a, b = x + across * (half_width + _OFFSET + 1), y + up * (half_height + _OFFSET + 1)
            outside = not (half_width <= a <= width + _MARGIN - half_width and half_height <= b <= height - half_height)
            clashes = sum(abs(a - c) < half_width + w and abs(b - d) < half_height + h for c, d, w, h in others)
            covered = 0 if inked is None else (np.abs(inked.T - (a, b)) < (half_width, half_height)).all(axis=1).sum()
            options.append(((outside, clashes, covered), side, (a, b, half_width, half_height)))
            if not any(options[-1][0]):
                break
        _, side, box = min(options, key=lambda option: option[0])
        sides.append(side)
        taken.append(box)
    return sides
