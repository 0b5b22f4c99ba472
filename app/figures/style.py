"""Colours, sizes and the layout that all figures share."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from html import escape
from typing import Any, NamedTuple

from app.state.view import Span
from app.text.translation import Words

Json = dict[str, Any]


class Outcomes(NamedTuple):
    """Cool where no species is lost, and warm where some are. app/figures/shades.py chooses among them."""

    steady: str
    cycling: str
    last_lost: str
    first_lost: str
    others_lost: str
    cycling_rest: str
    extinct: str


class Palette(NamedTuple):
    """The hues are Okabe and Ito's and Paul Tol's, which colour-blind readers can tell apart."""

    paper: str
    ink: str
    muted: str
    grid: str
    arrows: str
    stable_region: str
    orbits: tuple[str, ...]
    nullclines: tuple[str, str]
    cycle: str
    ramp: tuple[str, str]
    outcomes: Outcomes


PALETTES = {
    "light": Palette(
        "#ffffff",
        "#1b2430",
        "#5b6675",
        "#edf0f4",
        "#b9c2ce",
        "rgba(0,158,115,0.13)",
        ("#0072b2", "#c45400", "#aa4499", "#332288", "#1b7f8c", "#882255"),
        ("#009e73", "#d99400"),
        "#b0288c",
        ("#d55e00", "#009e73"),
        Outcomes("#2fa8f0", "#5a14d6", "#f0d800", "#f07c00", "#6e4a1e", "#4f9a00", "#e0243c"),
    ),
    "dark": Palette(
        "#1a212b",
        "#eef2f6",
        "#a5b0be",
        "#262f3c",
        "#4a5768",
        "rgba(46,204,160,0.17)",
        ("#56b4e9", "#ff8a47", "#e59ac4", "#a79bff", "#bfe6fb", "#ff8fa3"),
        ("#2ecca0", "#f0d442"),
        "#ff7fd4",
        ("#ff8a47", "#2ecca0"),
        Outcomes("#3db4ff", "#c77dff", "#fff04a", "#ff9020", "#d9bfa0", "#6fe04a", "#ff3850"),
    ),
}

# Plotly's symbol, and whether it is filled with ink.
MARKERS = {
    "stable": ("circle", True),
    "unstable": ("circle", False),
    "saddle": ("diamond", False),
    "non-hyperbolic": ("square", False),
    "undefined": ("x", True),
}
NULLCLINE_DASHES = ("9px,5px", "2px,4px,9px,4px")
GHOST_DASHES = ("dash", "dot", "dashdot", "longdash")
_SMALL_AREA, _ROOMY_AREA = (300, 170), (560, 300)  # Pixels.


def plain(text: str) -> str:
    """Plotly reads a little HTML, and %{…}, in every label."""
    return escape(text, quote=False).replace("%{", "%\u200b{")


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red},{green},{blue},{opacity:.2f})"


def opaque(colour: str, paper: str) -> str:
    """What a `translucent` colour looks like on this paper."""
    *channels, opacity = map(float, colour.removeprefix("rgba(").removesuffix(")").split(","))
    mixed = zip(channels, bytes.fromhex(paper.removeprefix("#")), strict=True)
    return "#" + bytes(round(opacity * own + (1 - opacity) * under) for own, under in mixed).hex()


@dataclass(frozen=True)
class Style:
    words: Words
    palette: Palette = PALETTES["light"]
    scale: float = 1.0
    sizes: Mapping[str, tuple[int, int]] = field(default_factory=dict)
    """Width and height in pixels of each graph on the page."""
    touch: bool = False
    font: str = "Inter, system-ui, sans-serif"

    def orbit_colour(self, index: int) -> str:
        return self.palette.orbits[index % len(self.palette.orbits)]

    def line(self, colour: str, width: float, dash: str = "solid") -> Json:
        # Curves arrive thinned, so Plotly need not thin them again.
        return {"color": colour, "width": width * self.scale, "dash": dash, "simplify": False}

    @property
    def margin(self) -> dict[str, int]:
        return {
            "l": round(56 * self.scale),
            "r": round(16 * self.scale),
            "t": 10,
            "b": round(42 * self.scale),
            "pad": 0,
        }

    def plot_area(self, graph: str) -> tuple[int, int]:
        width, height = self.sizes.get(graph, (600, 450))
        margin = self.margin
        return max(width - margin["l"] - margin["r"], 50), max(height - margin["t"] - margin["b"], 50)

    def least_area(self, graph: str) -> tuple[int, int]:
        """For a figure that is not drawn anew when its plot is resized: labels that fit in this fit the plot."""
        width, height = self.plot_area(graph) if graph in self.sizes else _SMALL_AREA
        return min(width, _ROOMY_AREA[0]), min(height, _ROOMY_AREA[1])

    def layout(self, **parts: Any) -> Json:
        return {
            "paper_bgcolor": self.palette.paper,
            "plot_bgcolor": self.palette.paper,
            "font": {"family": self.font, "size": 13 * self.scale, "color": self.palette.muted},
            "margin": self.margin | {"autoexpand": False},
            "showlegend": False,
            "hovermode": "closest",
            "hoverlabel": {"bgcolor": self.palette.paper, "font": {"color": self.palette.ink}},
            # On a touch screen a drag scrolls the page.
            "dragmode": False if self.touch else "zoom",
        } | parts

    def axis(self, title: str, span: Span, **parts: Any) -> Json:
        return {
            "title": {"text": plain(title), "standoff": 6, "font": self.label_font},
            "type": "linear",
            "range": list(span),
            "gridcolor": self.palette.grid,
            "linecolor": self.palette.arrows,
            "showline": True,
            "zeroline": False,
            "exponentformat": "power",
            "nticks": 7,
            "ticks": "",  # Or a heatmap would bring its own.
            "ticklabeloverflow": "allow",
            **(_logarithmic_ticks(span[1] - span[0]) if parts.get("type") == "log" else {}),
        } | parts

    @property
    def label_font(self) -> Json:
        return {"size": 14 * self.scale, "color": self.palette.ink}

    @property
    def halo(self) -> str:
        """A text shadow that keeps a label legible over lines."""
        return ", ".join([f"0 0 3px {self.palette.paper}"] * 3)

    def notice(self, text: str) -> Json:
        """A figure with nothing to draw says why."""
        hidden = {"visible": False, "fixedrange": True}
        note = {"text": plain(text), "showarrow": False, "xref": "paper", "yref": "paper", "x": 0.5, "y": 0.5}
        return {"data": [], "layout": self.layout(xaxis=hidden, yaxis=hidden, annotations=[note])}


def _logarithmic_ticks(decades: float) -> Json:
    """Left to itself, Plotly labels 0.2, 2 and 20 all as 2."""
    if decades > 2.5:
        return {"dtick": math.ceil(decades / 7)}
    return {"tickformat": ".3~g", **({"dtick": "D2", "minorloglabels": "complete"} if decades > 0.7 else {})}
