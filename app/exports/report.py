"""The report: one HTML file that needs no server and asks no host for anything."""

import base64
import functools
import hashlib
from importlib import resources
from typing import NamedTuple

import orjson
from markupsafe import Markup

from app.analyses.attractors import attractor_label
from app.analyses.catalogue import ANALYSES
from app.cards.catalogue import CARDS
from app.exports import figures, legend
from app.exports.context import Download, ExportContext
from app.exports.print_layout import PrintLayout, laid_out
from app.figures.style import Style
from app.page.markup import macros
from app.server.http import ASSETS
from app.state.links import write_link
from app.text.thresholds import label
from app.text.verdict import orbit_clause, verdict
from dynamics.messages import ModelError

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data: blob:; font-src data:"
# A figure becomes an image, which shrinks with the window and the paper as a live plot would not.
_DRAWING = """
(async () => {
  for (const data of document.querySelectorAll("figure script")) {
    const figure = { ...JSON.parse(data.textContent), config: { plotGlPixelRatio: 3 } };
    const { width, height } = figure.layout;
    const show = (source) => (data.previousElementSibling.src = source);
    await Plotly.toImage(figure, { format: "svg", width, height }).then(show, console.error);
  }
  document.documentElement.dataset.drawn = "";
})();
"""


class Picture(NamedTuple):
    printed: PrintLayout
    height: int
    json: Markup


def report(context: ExportContext) -> Download:
    _, scene = context.words, context.scene
    model, survey = scene.model, context.found("diagram")
    long_run = context.found("long-run")
    ends = scene.ends_with(long_run) if long_run else scene.ends
    plots = {
        figures.PORTRAIT: True,
        figures.SERIES: scene.orbits,
        figures.EIGENVALUES: any(equilibrium.eigenvalues.size for equilibrium in scene.equilibria),
        figures.DIAGRAM: survey,
        figures.REGIMES: context.found("regimes"),
    }
    caveats = {
        _("Orbits"): context.orbit_caveats(),
        _("Equilibria"): figures.equilibrium_caveats(context),
    }
    for analysis in ANALYSES.values():
        caveats.setdefault(_(analysis.title), []).extend(context.caveats(analysis.name))
    caveats = {subject: sentences for subject, sentences in caveats.items() if sentences}
    findings = {
        "verdict": verdict(scene, _, ends)[: 2 if scene.orbits else 1],
        "pictures": {plot.graph: _picture(plot, context) for plot, wanted in plots.items() if wanted},
        "outcomes": [orbit_clause(model, orbit, end, _) for orbit, end in zip(scene.orbits, ends, strict=True)],
        "eigenvalues": [figures.listed_eigenvalues(equilibrium) for equilibrium in scene.equilibria],
        "attractors": [(n, attractor_label(end, _)) for n, end in enumerate(ends, 1) if end and end.lasts],
        "basins": [entry.text for entry in legend.of_answer(context.answer("basins", Style(_)), Style(_))],
        "thresholds": [label(model, each, _) for each in survey.thresholds] if survey else [],
        "tipping": _tipping(context),
        "derivation": context.answer("work", Style(_)).slots
        and macros("analyses", _).derivation(context.found("work")),
        "caveats": caveats,
        "link": _link(context),
    }
    sections = [card.template(_).report(context, findings) for card in CARDS.values()]
    html = macros("report", _).document(context, findings, sections, _supplies())
    notes = [_("The report lists caveats on: {subjects}.", subjects=", ".join(caveats))] if caveats else []
    return Download(context.file_name("report", "html"), str(html).lstrip(), notes=notes)


def _picture(plot: figures.Plot, context: ExportContext) -> Picture:
    style = plot.style(context)
    printed = plot.draw(context, style)
    figure = laid_out(printed, style)
    text = orjson.dumps(figure, default=str, option=orjson.OPT_SERIALIZE_NUMPY).decode()
    # Without a "<", no name can end the script element or open a comment in it.
    return Picture(printed, figure["layout"]["height"], Markup(text.replace("<", "\\u003c")))


def _tipping(context: ExportContext) -> str:
    """The sentence under the page's diagram, without its key."""
    summary = context.answer("tipping", Style(context.words)).slots.get("tipping-notes", "")
    return Markup(summary.partition("<strong>")[2].partition("</strong>")[0]).unescape()


def _link(context: ExportContext) -> str:
    """Empty for a model that is too long to travel in a link."""
    try:
        return f"{context.address}?{write_link(context.view.displayed(pane='', present=False, embed=False))}"
    except ModelError:
        return ""


@functools.cache
def _supplies() -> dict[str, str]:
    """What the file carries in place of requests, and the policy that lets only those scripts run."""
    plotly = (resources.files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
    digests = (base64.b64encode(hashlib.sha256(script.encode()).digest()).decode() for script in (plotly, _DRAWING))
    scripts = " ".join(f"'sha256-{digest}'" for digest in digests)
    return {
        "plotly": Markup(plotly),
        "drawing": Markup(_DRAWING),
        "font": base64.b64encode((ASSETS / "fonts" / "stix-two-math.woff2").read_bytes()).decode(),
        "policy": f"{_POLICY}; script-src {scripts}",
    }
