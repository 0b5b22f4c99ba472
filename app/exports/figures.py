"""Each figure of the page, with the legend and the caption that it needs away from the page."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from app.exports import legend
from app.exports.context import Download, ExportContext
from app.exports.print_layout import Entry, PrintLayout, laid_out, print_style
from app.figures.canvas import Canvas
from app.figures.labels import label_sides
from app.figures.live import phase_portrait
from app.figures.marks import markers
from app.figures.series import time_series
from app.figures.spectrum import spectrum
from app.figures.style import Json, Style
from app.text.names import settings, title
from app.text.numerals import conjugates_joined
from app.text.thresholds import label
from dynamics.analysis.equilibria.equilibrium import Equilibrium
from dynamics.language.symbols import symbol
from dynamics.messages import Message, ModelError

PORTRAIT_ANALYSES = ("cycles", "attractors", "basins")
_MOST_LISTED = 12
_COVERING, _STRIP = 9, 145  # Pixels.


class Plot(NamedTuple):
    graph: str
    draw: Callable[[ExportContext, Style], PrintLayout]
    height: int
    """Of the plot area, in pixels."""

    def style(self, context: ExportContext) -> Style:
        strips = len(context.view.model.variables) if self.graph == "time-series" else 0
        return print_style(context.words, self.graph, max(self.height, _STRIP * strips))

    def download(self, context: ExportContext) -> Download:
        style = self.style(context)
        printed = self.draw(context, style)
        heading = f"{title(context.view.origin, style.words)} · {printed.title}"
        figure = laid_out(printed, style, heading, settings(context.view.model.values))
        return Download(context.file_name(self.graph, "svg"), figure=figure, notes=printed.caveats)


def _portrait(context: ExportContext, style: Style) -> PrintLayout:
    _, scene = style.words, context.scene
    model, axes = scene.model, scene.view.axes
    figure = phase_portrait(scene, style)
    orbits = [_("orbit {number}", number=number) for number in range(1, len(scene.orbits) + 1)]
    dotted = model.kind.discrete and len(axes) > 1
    items = [*legend.of_orbits(scene, style, dotted=dotted)] if scene.shows("orbits") else []
    items += legend.of_equilibria(scene.equilibria, style) if scene.shows("equilibria") else []
    items += legend.of_traces(figure["data"], without=[*orbits, _("starts"), _("equilibria")])
    if len(axes) == 1 and model.kind.discrete:
        items.append(legend.stroke(f"{symbol(axes[0])}(t+1) = {symbol(axes[0])}(t)", style.palette.muted, 1))
    caption = []
    for name in PORTRAIT_ANALYSES:
        answer = context.answer(name, style)
        entries, overlays = legend.of_answer(answer, style), answer.overlays.get("phase-portrait", [])
        figure["data"] += overlays
        if overlays:
            items += entries
        else:  # A finding with no mark of its own.
            caption += [f"{entry.text}." for entry in entries]
    if context.found("basins"):
        caption.append(_("Shading shows where each start leads."))
    if scene.slice and len(axes) == 2 and model.system.autonomous:
        caption.append(_("Arrows, nullclines and basins are for the slice {state}.", state=settings(scene.slice, 3)))
    if scene.shows("orbits") and scene.orbits:
        caption.append(_("The orbits run to {end}.", end=settings({"t": scene.view.until})))
    caveats = context.orbit_caveats() + equilibrium_caveats(context) + context.caveats(*PORTRAIT_ANALYSES)
    name = _("Phase portrait") if axes[1:] else _("Cobweb") if model.kind.discrete else _("Phase line")
    return PrintLayout(figure, name, items, caption, caveats)


def equilibrium_caveats(context: ExportContext) -> list[str]:
    return context.doubts([context.page.equilibria]) if context.view.model.system.autonomous else []


def _series(context: ExportContext, style: Style) -> PrintLayout:
    figure = time_series(context.scene, style)
    ghosts = legend.of_traces(trace for trace in figure["data"] if trace["showlegend"])
    items = [*legend.of_orbits(context.scene, style), *ghosts]
    return PrintLayout(figure, style.words("Time series"), items, [], context.orbit_caveats())


def _eigenvalues(context: ExportContext, style: Style) -> PrintLayout:
    _, scene, palette = style.words, context.page, style.palette
    figure = spectrum(scene, style)
    if not figure["data"]:
        raise ModelError(Message("There are no eigenvalues to show."))
    points = figure["data"][-1]
    spans = [figure["layout"][axis]["range"] for axis in ("xaxis", "yaxis")]
    _name_every_point(points, Canvas(spans, style.plot_area("eigenvalues")), style)
    items = [legend.patch(_("stable region"), palette.stable_region, style)]
    items += legend.of_equilibria((e for e in scene.equilibria if e.eigenvalues.size), style)
    if "arrow" in points["marker"]["symbol"]:
        items.append(legend.mark(_("beyond the edge"), "arrow", palette.paper, palette.muted))
    caption = []
    if scene.focus and scene.focus.eigenvalues.size:
        listed = ", ".join(listed_eigenvalues(scene.focus))
        where = {"number": scene.focus_number, "state": settings(scene.focus.state, 5)}
        caption.append(_("In colour, E{number} at {state} has λ = {eigenvalues}.", eigenvalues=listed, **where))
    return PrintLayout(figure, _("Eigenvalues"), items, caption, equilibrium_caveats(context))


def listed_eigenvalues(equilibrium: Equilibrium) -> list[str]:
    return [text.replace("-", "−") for text in conjugates_joined(equilibrium.eigenvalues.tolist())]


def _name_every_point(points: Json, canvas: Canvas, style: Style) -> None:
    """Paper has no hovering. Points that cover each other share one label."""
    places = np.array([points["x"], points["y"]])
    pixels = canvas.to_pixels(places)
    groups: list[list[str]] = [[] for _point in points["x"]]
    for index, text in enumerate(points["hovertext"]):
        first = np.flatnonzero(np.hypot(*(pixels - pixels[:, [index]])) < _COVERING)[0]
        groups[first].append(text.partition(":")[0])
    points["text"] = [", ".join(dict.fromkeys(names)) for names in groups]
    points["textposition"] = label_sides(canvas, places, points["text"], None, style.scale)


def _diagram(context: ExportContext, style: Style) -> PrintLayout:
    _, view = style.words, context.view
    diagram = context.required("diagram").diagram
    figure, tipping = context.answer("diagram", style).figures["bifurcation-diagram"], context.answer("tipping", style)
    items = [*_diagram_legend(figure, style), *legend.of_answer(tipping, style)]
    figure["data"] += tipping.overlays.get("bifurcation-diagram", [])
    if exponents := figure["layout"].get("yaxis2"):  # On paper, that strip has room for a scale.
        exponents |= {"tickmode": "auto", "nticks": 4}
    value = view.model.values[diagram.parameter]
    text = _("current value, {value}", value=settings({diagram.parameter: value}))
    now = legend.stroke(text, style.palette.nullclines[1], 1.6, "9px,3px,2px,3px")
    cursor = {"type": "line", "x0": value, "x1": value, "yref": "paper", "y0": 0, "y1": 1, "line": now.look["line"]}
    figure["layout"]["shapes"] = [cursor | {"layer": "below"}]
    labels = [label(view.model, threshold, _) for threshold in context.required("diagram").thresholds]
    points = [f"{each.says} ({each.name}, {each.where(diagram.parameter, 6)})" for each in labels]
    listed = ", ".join(points[:_MOST_LISTED] + ["…"] * (len(points) > _MOST_LISTED))
    caption = [_("Thresholds: {points}.", points=listed)] if points else []
    return PrintLayout(figure, _("Bifurcation diagram"), [*items, now], caption, context.caveats("diagram", "tipping"))


def _diagram_legend(figure: Json, style: Style) -> list[Entry]:
    """On the page a name is shared by several kinds of line, which a legend must tell apart."""
    _, traces = style.words, []
    for trace in figure["data"]:
        name, line = trace.get("name"), trace.get("line", {})
        if name is None or (name == _("thresholds") and not trace["x"]):
            continue
        if name == _("non-hyperbolic"):
            name = _("non-hyperbolic or undefined")
        if name == _("cycle"):
            name = (
                _("stable cycle, min and max")
                if line["dash"] == "solid"
                else _("cycle that is not stable, min and max")
            )
        elif trace.get("yaxis") == "y2":
            name = f"Λ: {name}"
        elif line.get("color") == style.palette.muted:
            name = _("{stability}, a species absent", stability=name)
        elif line:
            name = _("equilibrium: {stability}", stability=name)
        traces.append(trace | {"name": name})
    return legend.of_traces(traces)


def _regimes(context: ExportContext, style: Style) -> PrintLayout:
    _, values = style.words, context.view.model.values
    context.required("regimes")
    answer = context.answer("regimes", style)
    figure = answer.figures["regime-map"]
    boundaries = [trace for trace in figure["data"] if trace.get("mode") == "lines"]
    here = {name: values[name] for name in figure["layout"]["meta"]["parameters"]}
    text = _("current value, {value}", value=settings(here))
    now = legend.mark(text, "star", style.palette.paper, style.palette.ink, 14)
    figure["data"].append(markers(np.array([[*here.values()]]).T) | now.look)
    items = [*legend.of_answer(answer, style), *legend.of_traces(boundaries), now]
    return PrintLayout(figure, _("Regime map"), items, [], context.caveats("regimes"))


PORTRAIT = Plot("phase-portrait", _portrait, 500)
SERIES = Plot("time-series", _series, 340)
EIGENVALUES = Plot("eigenvalues", _eigenvalues, 380)
DIAGRAM = Plot("bifurcation-diagram", _diagram, 420)
REGIMES = Plot("regime-map", _regimes, 480)
