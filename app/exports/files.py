"""The exports that are text: tables, LaTeX, the script, and the model itself."""

import math
from dataclasses import replace

from app.exports.context import EFFORT, Dossier, Download
from dynamics.analysis.equilibria import equilibria
from dynamics.export.latex import latex_document
from dynamics.export.script import scipy_script
from dynamics.export.tables import csv_text, equilibria_frame, orbits_frame
from dynamics.files import model_file, ode_file, read_document, text_file
from dynamics.files.saving import changed_values
from dynamics.model import Model, Scenario
from dynamics.orbit import Orbit

MOST_ROWS = 300_000


def orbits_csv(dossier: Dossier) -> Download:
    orbits, notes = dossier.scene.orbits, dossier.orbit_caveats()
    stride = math.ceil(sum(len(orbit.t) for orbit in orbits) / MOST_ROWS)
    if stride > 1:
        orbits = [_thinned(orbit, stride) for orbit in orbits]
        notes.append(dossier.words("The file keeps one point in {count}, to stay a manageable size.", count=stride))
    return Download(dossier.file_name("orbits", "csv"), csv_text(orbits_frame(orbits)), notes=notes)


def _thinned(orbit: Orbit, stride: int) -> Orbit:
    last = len(orbit.t) - 1
    kept = [*range(0, last, stride), last]
    return replace(orbit, t=orbit.t[kept], states=orbit.states[:, kept])


def equilibria_csv(dossier: Dossier) -> Download:
    model = dossier.view.model
    found = equilibria(model, effort=EFFORT)
    text = csv_text(equilibria_frame(model, found))
    return Download(dossier.file_name("equilibria", "csv"), text, notes=dossier.doubts([found]))


def branches_csv(dossier: Dossier) -> Download:
    diagram = dossier.required("diagram").diagram
    return Download(dossier.file_name("branches", "csv"), csv_text(diagram.to_frame()), notes=dossier.doubts([diagram]))


def latex(dossier: Dossier) -> Download:
    model = dossier.view.model
    found = dossier.page.equilibria if model.system.autonomous else None
    text = latex_document(model, found, dossier.found("work"), dossier.words)
    notes = dossier.doubts([] if found is None else [found]) + dossier.caveats("work")
    return Download(dossier.file_name("", "tex"), text, notes=notes)


def script(dossier: Dossier) -> Download:
    text = scipy_script(dossier.view.model, dossier.starts, dossier.view.until)
    # With the suffix, a model called "numpy" or "random" cannot hide the module of that name from its own script.
    return Download(dossier.file_name("orbits", "py"), text)


def _as_shown(dossier: Dossier) -> tuple[Model, Scenario]:
    view = dossier.view
    model = replace(view.model, about=replace(view.model.about, headline=view.vary or ""))
    pinned = tuple(changed_values(pin.model) for pin in view.pins)
    return model, Scenario(starts=tuple(dossier.starts), until=view.until, window=dossier.page.window, pinned=pinned)


def toml(dossier: Dossier) -> Download:
    text = model_file(*_as_shown(dossier))
    read_document(text)  # What could not be opened again is refused now.
    return Download(dossier.file_name("", "toml"), text)


def ode(dossier: Dossier) -> Download:
    return Download(dossier.file_name("", "ode"), ode_file(*_as_shown(dossier)))


def plain_text(dossier: Dossier) -> Download:
    return Download(dossier.file_name("", "txt"), text_file(dossier.view.model))
