"""The portrait as an SVG in the first HTML. A phone shows it many seconds before it has loaded Plotly."""

import base64
import math
from collections.abc import Iterator, Sequence
from html import unescape
from typing import Any, NamedTuple

import numpy as np
from markupsafe import Markup

from app.figures.style import Json
from app.page.frame import build_frame
from app.page.markup import macros
from app.page.staging import Staging
from app.server.requests import FrameRequest, Screen
from app.text.numerals import short
from app.text.translation import words
from dynamics.kernels.arrays import Floats

_GRAPH = "phase-portrait"
_WIDTH, _HEIGHT = 400, 380
_DASHES = {"solid": "", "dot": "2 4", "dash": "7 5", "longdash": "12 5", "dashdot": "8 3 2 3"}


class _Axis(NamedTuple):
    title: str
    low: float
    high: float
    logarithmic: bool
    length: float

    @classmethod
    def of(cls, axis: Json, length: float) -> "_Axis":
        low, high = axis["range"]
        return cls(unescape(axis.get("title", {}).get("text", "")), low, high, axis.get("type") == "log", length)

    def pixels(self, values: Floats) -> Floats:
        with np.errstate(all="ignore"):
            share = ((np.log10(values) if self.logarithmic else values) - self.low) / (self.high - self.low)
        return np.clip(share, -50, 50) * self.length

    def ticks(self) -> list[tuple[float, str]]:
        rough = (self.high - self.low) / 6
        unit = 10 ** math.floor(math.log10(rough))
        step = next(factor * unit for factor in (1, 2, 5, 10) if factor * unit >= rough)
        step = max(step, 1) if self.logarithmic else step
        places = step * np.arange(math.ceil(self.low / step), math.floor(self.high / step) + 1)
        values = np.asarray(10.0**places if self.logarithmic else places, dtype=float)
        return [(round(at, 1), short(value, 9)) for at, value in zip(self.pixels(values), values, strict=True)]


def preview(link: str, languages: Sequence[str], staging: Staging) -> Markup:
    """It is drawn from the first frame's own figure, so the two cannot disagree."""
    screen = Screen(sizes={_GRAPH: (_WIDTH, _HEIGHT)}, languages=[tag[:20] for tag in languages[:20]])
    request = FrameRequest(link=staging.for_a_newcomer(link), screen=screen)
    frame = build_frame(request, staging)
    if len(axes := frame["axes"]) == 3:
        frame = build_frame(request.model_copy(update={"edits": [("axes", f"{axes[0]},{axes[2]}")]}), staging)
    language, figure = frame["page"]["lang"], frame["figures"].get(_GRAPH)
    page = macros("preview", words(language))
    drawing = page.drawing(**_drawing(figure)) if figure and "range" in figure["layout"]["xaxis"] else ""
    verdict, notes = (Markup(frame["panels"][slot]["html"]) for slot in ("verdict", "portrait-notes"))
    # In a lesson, a note on memory could answer the question.
    return page.preview(frame["title"], verdict, drawing, notes if verdict else "")


def _drawing(figure: Json) -> dict[str, Any]:
    layout = figure["layout"]
    margin = layout["margin"]
    x = _Axis.of(layout["xaxis"], _WIDTH - margin["l"] - margin["r"])
    y = _Axis.of(layout["yaxis"], _HEIGHT - margin["t"] - margin["b"])
    curves = []
    marks: list[Json] = []
    for trace in figure["data"]:
        if "x" not in trace or trace["type"] != "scatter":
            continue
        points = np.column_stack([x.pixels(_numbers(trace["x"])), y.length - y.pixels(_numbers(trace["y"]))]).round(1)
        if "lines" in trace["mode"]:
            line = trace["line"]
            dash = _DASHES.get(line["dash"], line["dash"].replace("px", ""))
            curves.append((_path(points), line["color"], line["width"], dash))
        if "markers" in trace["mode"]:
            marks += _marks(points, trace["marker"], x.length, y.length)
    glyphs = [shape for shape in layout.get("shapes", ()) if shape.get("xsizemode") == "pixel"]
    parts = {"curves": curves, "marks": marks, "glyphs": glyphs}
    return parts | {"size": (_WIDTH, _HEIGHT), "layout": layout, "x": x, "y": y}


def _numbers(values: Any) -> Floats:
    if isinstance(values, dict):
        return np.frombuffer(base64.b64decode(values["bdata"]), f"<{values['dtype']}").astype(float)
    return np.array(values, dtype=float)


def _path(points: Floats) -> str:
    known = np.isfinite(points[:, 0]) & np.isfinite(points[:, 1])
    continues = np.concatenate([[False], known[:-1]])
    return "".join(f"{'ML'[int(on)]}{x:g} {y:g}" for (x, y), on in zip(points[known], continues[known], strict=True))


def _marks(points: Floats, marker: Json, width: float, height: float) -> Iterator[Json]:
    for index, (x, y) in enumerate(points.tolist()):
        if 0 <= x <= width and 0 <= y <= height:
            outline = marker.get("line", {})
            styles = {"size": marker.get("size", 6), "symbol": marker.get("symbol", "circle")}
            styles |= {"fill": marker["color"], "stroke": outline.get("color", "none")}
            # Plotly takes each style either for the whole trace or for each point.
            yield {"x": x, "y": y} | {name: v[index] if np.ndim(v) else v for name, v in styles.items()}
