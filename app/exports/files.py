"""The exports that are text: tables, LaTeX, the script, and the model itself."""

import math
from dataclasses import replace

from app.exports.context import EFFORT, Download, ExportContext
from dynamics.analysis.equilibria import equilibria
from dynamics.export.latex import latex_document
from dynamics.export.script import scipy_script
from dynamics.export.tables import csv_text, equilibria_frame, orbits_frame
from dynamics.files import model_file, ode_file, read_document, text_file
from dynamics.files.saving import changed_values
from dynamics.model import Model, Scenario
from dynamics.orbit import Orbit

MOST_ROWS = 300_000


def orbits_csv(context: ExportContext) -> Download:
    orbits, notes = context.scene.orbits, context.orbit_caveats()
    stride = math.ceil(sum(len(orbit.t) for orbit in orbits) / MOST_ROWS)
    if stride > 1:
        orbits = [_thinned(orbit, stride) for orbit in orbits]
        notes.append(context.words("The file keeps one point in {count}, to stay a manageable size.", count=stride))
    return Download(context.file_name("orbits", "csv"), csv_text(orbits_frame(orbits)), notes=notes)


def _thinned(orbit: Orbit, stride: int) -> Orbit:
    last = len(orbit.t) - 1
    kept = [*range(0, last, stride), last]
    return replace(orbit, t=orbit.t[kept], states=orbit.states[:, kept])


def equilibria_csv(context: ExportContext) -> Download:
    model = context.view.model
    found = equilibria(model, effort=EFFORT)
    text = csv_text(equilibria_frame(model, found))
    return Download(context.file_name("equilibria", "csv"), text, notes=context.doubts([found]))


def branches_csv(context: ExportContext) -> Download:
    diagram = context.required("diagram").diagram
    return Download(context.file_name("branches", "csv"), csv_text(diagram.to_frame()), notes=context.doubts([diagram]))


def latex(context: ExportContext) -> Download:
    model = context.view.model
    found = context.page.equilibria if model.system.autonomous else None
    text = latex_document(model, found, context.found("work"), context.words)
    notes = context.doubts([] if found is None else [found]) + context.caveats("work")
    return Download(context.file_name("", "tex"), text, notes=notes)


def script(context: ExportContext) -> Download:
    text = scipy_script(context.view.model, context.starts, context.view.until)
    # With the suffix, a model called "numpy" or "random" cannot hide the module of that name from its own script.
    return Download(context.file_name("orbits", "py"), text)


def _as_shown(context: ExportContext) -> tuple[Model, Scenario]:
    view = context.view
    model = replace(view.model, about=replace(view.model.about, headline=view.vary or ""))
    pinned = tuple(changed_values(pin.model) for pin in view.pins)
    return model, Scenario(starts=tuple(context.starts), until=view.until, window=context.page.window, pinned=pinned)


def toml(context: ExportContext) -> Download:
    text = model_file(*_as_shown(context))
    read_document(text)  # What could not be opened again is refused now.
    return Download(context.file_name("", "toml"), text)


def ode(context: ExportContext) -> Download:
    return Download(context.file_name("", "ode"), ode_file(*_as_shown(context)))


def plain_text(context: ExportContext) -> Download:
    return Download(context.file_name("", "txt"), text_file(context.view.model))
