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
from app.exports.context import Dossier, Download
from app.exports.print_layout import Sheet, laid_out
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
    sheet: Sheet
    height: int
    json: Markup


def report(dossier: Dossier) -> Download:
    _, scene = dossier.words, dossier.scene
    model, survey = scene.model, dossier.found("diagram")
    long_run = dossier.found("long-run")
    ends = scene.ends_with(long_run) if long_run else scene.ends
    plots = {
        figures.PORTRAIT: True,
        figures.SERIES: scene.orbits,
        figures.EIGENVALUES: any(equilibrium.eigenvalues.size for equilibrium in scene.equilibria),
        figures.DIAGRAM: survey,
        figures.REGIMES: dossier.found("regimes"),
    }
    caveats = {
        _("Orbits"): dossier.orbit_caveats(),
        _("Equilibria"): figures.equilibrium_caveats(dossier),
    }
    for analysis in ANALYSES.values():
        caveats.setdefault(_(analysis.title), []).extend(dossier.caveats(analysis.name))
    caveats = {subject: sentences for subject, sentences in caveats.items() if sentences}
    findings = {
        "verdict": verdict(scene, _, ends)[: 2 if scene.orbits else 1],
        "pictures": {plot.graph: _picture(plot, dossier) for plot, wanted in plots.items() if wanted},
        "outcomes": [orbit_clause(model, orbit, end, _) for orbit, end in zip(scene.orbits, ends, strict=True)],
        "eigenvalues": [figures.listed_eigenvalues(equilibrium) for equilibrium in scene.equilibria],
        "attractors": [(n, attractor_label(end, _)) for n, end in enumerate(ends, 1) if end and end.lasts],
        "basins": [entry.text for entry in legend.of_answer(dossier.answer("basins", Style(_)), Style(_))],
        "thresholds": [label(model, each, _) for each in survey.thresholds] if survey else [],
        "tipping": _tipping(dossier),
        "derivation": dossier.answer("work", Style(_)).slots
        and macros("analyses", _).derivation(dossier.found("work")),
        "caveats": caveats,
        "link": _link(dossier),
    }
    sections = [card.template(_).report(dossier, findings) for card in CARDS.values()]
    html = macros("report", _).document(dossier, findings, sections, _supplies())
    notes = [_("The report lists caveats on: {subjects}.", subjects=", ".join(caveats))] if caveats else []
    return Download(dossier.file_name("report", "html"), str(html).lstrip(), notes=notes)


def _picture(plot: figures.Plot, dossier: Dossier) -> Picture:
    style = plot.style(dossier)
    sheet = plot.draw(dossier, style)
    figure = laid_out(sheet, style)
    text = orjson.dumps(figure, default=str, option=orjson.OPT_SERIALIZE_NUMPY).decode()
    # Without a "<", no name can end the script element or open a comment in it.
    return Picture(sheet, figure["layout"]["height"], Markup(text.replace("<", "\\u003c")))


def _tipping(dossier: Dossier) -> str:
    """The sentence under the page's diagram, without its key."""
    summary = dossier.answer("tipping", Style(dossier.words)).slots.get("tipping-notes", "")
    return Markup(summary.partition("<strong>")[2].partition("</strong>")[0]).unescape()


def _link(dossier: Dossier) -> str:
    """Empty for a model that is too long to travel in a link."""
    try:
        return f"{dossier.address}?{write_link(dossier.view.displayed(pane='', present=False, embed=False))}"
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
