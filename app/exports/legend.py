"""The entries of a printed key. On the page, hovering and the buttons under a plot do their work."""

import html
import re
from collections.abc import Collection, Iterable, Iterator, Sequence

from app.analyses.analysis import Answer
from app.exports.print_layout import Entry
from app.figures.style import MARKERS, Json, Style, opaque
from app.page.scene import Scene
from app.text.names import STABILITY, settings
from dynamics.analysis.equilibria.equilibrium import Equilibrium

_PAGE_ENTRY = re.compile(r'<span class="(?:swatch ([^"]+)|shade" data-shade="([^"]+)" style="[^"]+)"></span>([^<]*)')


def stroke(text: str, colour: str, width: float = 2.2, dash: str = "solid") -> Entry:
    return Entry(text, {"mode": "lines", "line": {"color": colour, "width": width, "dash": dash}})


def mark(text: str, symbol: str, fill: str, edge: str, size: float = 10, edge_width: float = 1.6) -> Entry:
    marker = {"symbol": symbol, "color": fill, "size": size, "line": {"color": edge, "width": edge_width}}
    return Entry(text, {"mode": "markers", "marker": marker})


def patch(text: str, colour: str, style: Style) -> Entry:
    return mark(text, "square", colour, style.palette.muted, 15, 0.6)


def striped(text: str, colours: Sequence[str], style: Style) -> Entry:
    """Plotly's patterns have two colours. A regime with more is told apart by its number."""
    if len(colours) == 1:
        return patch(text, colours[0], style)
    first, second = (opaque(colour, style.palette.paper) for colour in colours[:2])
    pattern = {"shape": "/", "bgcolor": first, "fgcolor": second, "fgopacity": 1, "size": 8, "solidity": 0.5}
    edge = {"color": style.palette.muted, "width": 0.6}
    return Entry(text, {"type": "bar", "marker": {"color": first, "pattern": pattern, "line": edge}})


def of_traces(traces: Iterable[Json], without: Collection[str] = ()) -> list[Entry]:
    """One entry for each name, drawn as its trace is."""
    entries = {}
    for trace in traces:
        if "name" in trace and trace["name"] not in without and "mode" in trace:
            name = html.unescape(trace["name"])
            if "lines" in trace["mode"]:
                line = trace["line"]
                entries[name] = stroke(name, line["color"], min(line["width"], 3), line.get("dash", "solid"))
            else:
                entries[name] = mark(
                    name, trace["marker"].get("symbol", "circle"), trace["marker"]["color"], "#fff", 7, 0
                )
    return list(entries.values())


def of_answer(answer: Answer, style: Style) -> Iterator[Entry]:
    """The key that the page shows for an analysis, read from its HTML so that the two cannot differ."""
    palette = style.palette
    for swatch, shade, escaped in _PAGE_ENTRY.findall("".join(answer.slots.values())):
        text = html.unescape(escaped)
        if shade:
            yield striped(text, shade.split(), style)
        elif swatch == "attractors":
            yield mark(text, "circle", palette.cycle, palette.cycle, 5)
        elif swatch.startswith("cycles"):
            yield stroke(text, palette.cycle, 3.4, "6px,4px" if "broken" in swatch else "solid")
        else:
            yield stroke(text, palette.ramp[swatch == "way-back"], 3)


def of_orbits(scene: Scene, style: Style, *, dotted: bool = False) -> Iterator[Entry]:
    for index, start in enumerate(scene.view.starts):
        state = settings(dict(zip(scene.model.variables, start, strict=True)), 6)
        text, colour = style.words("{number}: from {state}", number=index + 1, state=state), style.orbit_colour(index)
        yield mark(text, "circle", colour, colour, 5) if dotted else stroke(text, colour)


def of_equilibria(drawn: Iterable[Equilibrium], style: Style) -> Iterator[Entry]:
    _, palette = style.words, style.palette
    present = {equilibrium.stability for equilibrium in drawn}
    for stability, (symbol, filled) in MARKERS.items():
        if stability in present:
            text = _("equilibrium: {stability}", stability=STABILITY[stability])
            fill = palette.ink if filled else palette.paper
            yield mark(text, symbol, fill, palette.ink, edge_width=0 if symbol == "x" else 1.8)
