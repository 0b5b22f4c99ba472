"""A figure laid out for paper: a fixed size, with its legend and its caption underneath.

Plotly neither wraps text nor keeps the plot's size when a legend grows, so the room for both is worked out here.
"""

import math
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from app.figures.style import Json, Style, plain
from app.text.translation import Words

WIDTH = 760
"""In pixels. Printed 16 cm wide, the type is 8 to 9 points."""
_SCALE = 1.1
_FONT = "Helvetica, Arial, Liberation Sans, sans-serif"  # One set of widths, on every system.
_MARGIN = {"l": 88, "r": 32, "t": 24, "b": 58}
_EDGE, _TYPE, _LINE, _SWATCH, _COLUMNS = 16, 13.5, 20, 46, 3
_ROOM = WIDTH - 2 * _EDGE


class Entry(NamedTuple):
    """One item of a legend. `look` is the mode and the line or marker of a trace."""

    text: str
    look: Json


class PrintLayout(NamedTuple):
    figure: Json
    title: str
    legend: list[Entry]
    caption: list[str]
    caveats: list[str]


def print_style(_: Words, graph: str, height: int) -> Style:
    """A style in which the graph's plot area is as wide as in print, and this high."""
    margin = Style(_, scale=_SCALE).margin
    width = WIDTH - _MARGIN["l"] - _MARGIN["r"]
    size = width + margin["l"] + margin["r"], height + margin["t"] + margin["b"]
    return Style(_, scale=_SCALE, sizes={graph: size}, font=_FONT)


def laid_out(printed: PrintLayout, style: Style, heading: str = "", values: str = "") -> Json:
    """The plot, its legend and, if there is a `heading`, all that is written under them."""
    ((graph, _size),) = style.sizes.items()
    solid = "scene" in printed.figure["layout"]
    margin = dict.fromkeys(_MARGIN, 0) if solid else _MARGIN
    plot_height = style.plot_area(graph)[1] + (_MARGIN["t"] + _MARGIN["b"] if solid else 0)
    key_top = margin["t"] + plot_height + margin["b"]
    places, legend_height = _legend_places(printed.legend)
    lines = []
    if heading:
        lines = [f"<b>{plain(line)}</b>" for line in wrapped(heading, 0.92 * _ROOM)]
        lines += [plain(line) for text in (values, *printed.caption, *printed.caveats) for line in wrapped(text, _ROOM)]
    text_top = key_top + legend_height + _LINE // 2
    height = text_top + _LINE * len(lines) + (_EDGE if lines else 0)

    font = {"size": _TYPE, "color": style.palette.ink}
    layout: Json = {
        name: _inked(part, style) if "axis" in name else part for name, part in printed.figure["layout"].items()
    }
    layout |= {"width": WIDTH, "height": height, "showlegend": True}
    layout["font"] = layout["font"] | {"color": style.palette.ink}
    layout["margin"] = margin | {"b": height - margin["t"] - plot_height, "autoexpand": False}
    if solid:  # The legend's traces would bring flat axes.
        layout |= {"xaxis": {"visible": False}, "yaxis": {"visible": False}, "plot_bgcolor": "rgba(0,0,0,0)"}
    data = [trace | {"showlegend": False} for trace in printed.figure["data"]]
    for number, (entry, (left, top, text)) in enumerate(zip(printed.legend, places, strict=True), 2):
        # In shares of the plot area: a legend that is placed by the whole page pushes the axis titles aside.
        x = (_EDGE + left - margin["l"]) / (WIDTH - margin["l"] - margin["r"])
        corner = {"x": x, "y": -(margin["b"] + top) / plot_height, "xanchor": "left", "yanchor": "top"}
        layout[f"legend{number}"] = corner | {"font": font, "bgcolor": "rgba(0,0,0,0)"}
        swatch = {"type": "scatter", "x": [None], "y": [None], "showlegend": True}
        data.append(swatch | entry.look | {"name": text, "legend": f"legend{number}"})
    anchor = {"xref": "paper", "yref": "paper", "x": 0, "y": 1, "xanchor": "left", "yanchor": "top", "showarrow": False}
    layout["annotations"] = layout.get("annotations", []) + [
        anchor
        | {"text": line, "font": font, "xshift": _EDGE - margin["l"], "yshift": margin["t"] - text_top - _LINE * row}
        for row, line in enumerate(lines)
    ]
    return {"data": data, "layout": layout}


def _inked(axis: Json, style: Style) -> Json:
    """The screen's pale axes would vanish in a photocopy."""
    return axis | {"linecolor": style.palette.ink, "ticks": "outside", "ticklen": 4, "tickcolor": style.palette.ink}


def _legend_places(legend: Sequence[Entry]) -> tuple[list[tuple[float, int, str]], int]:
    """Each entry's left, top and text in a grid, where it takes as many columns as it needs; and the grid's height."""
    places, column, top, bottom = [], 0, 0, 0
    for entry in legend:
        lines = wrapped(entry.text, _ROOM - _SWATCH)
        span = math.ceil((_SWATCH + min(text_width(entry.text), _ROOM - _SWATCH)) / _ROOM * _COLUMNS)
        if column + span > _COLUMNS:
            column, top = 0, bottom
        places.append((column * _ROOM / _COLUMNS, top, "<br>".join(map(plain, lines))))
        column, bottom = column + span, top + _LINE * len(lines) + 1
    return places, bottom + _LINE // 2


def text_width(text: str) -> float:
    """In pixels: enough for DejaVu Sans, the wide font that a system without Helvetica or Arial falls back on."""

    def ems(character: str) -> float:
        if character in " \u00a0.,:;'!|()ijlftr":
            return 0.3
        if character in "MWmw@%—…" or unicodedata.east_asian_width(character) in "WF":
            return 1.02
        return 0.58 if character.isascii() and not character.isupper() else 0.78

    return 1.1 * _TYPE * sum(map(ems, text))


def wrapped(text: str, room: float) -> list[str]:
    """Lines that fit. Only a word that is longer than a line is cut."""
    lines, line = [], ""
    for character in "".join(c if c.isprintable() or c == "\u00a0" else " " for c in text):
        line += character
        if text_width(line) > room:
            head, space, tail = line.rpartition(" ")
            lines.append(head if space else line[:-1])
            line = tail if space else character
    return [*lines, line] if line else lines
