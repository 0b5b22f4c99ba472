"""The exports by name. templates/exports.html has their buttons."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from app.analyses.analysis import Analysis, Question
from app.analyses.catalogue import ANALYSES
from app.exports import figures, files
from app.exports.context import Download, ExportContext
from app.exports.report import report
from app.page.scene import Scene
from app.state.view import View


@dataclass(frozen=True)
class Export:
    make: Callable[[ExportContext], Download]
    needs: tuple[str, ...] = ()
    """The slow analyses that it shows, where the view has a use for them."""
    applies: Callable[[View], object] = lambda view: True
    instant: bool = False
    """Whether it takes no longer than a frame, and so need not queue."""

    def questions(self, view: View) -> Iterator[tuple[Analysis[Any], Question]]:
        scene = Scene(replace(view, work=True))  # A document has its derivation even while the page hides it.
        for analysis in (ANALYSES[name] for name in self.needs):
            if question := analysis.ask(scene):
                yield analysis, question


def _has_orbits(view: View) -> object:
    return view.starts


def _has_equilibria(view: View) -> object:
    return view.model.system.autonomous


def _has_diagram(view: View) -> object:
    return view.vary and _has_equilibria(view)


EXPORTS = {
    "portrait": Export(figures.PORTRAIT.download, figures.PORTRAIT_ANALYSES),
    "series": Export(figures.SERIES.download, applies=_has_orbits),
    "eigenvalues": Export(figures.EIGENVALUES.download, applies=_has_equilibria),
    "diagram": Export(figures.DIAGRAM.download, ("diagram", "tipping"), _has_diagram),
    "regimes": Export(figures.REGIMES.download, ("regimes",), lambda view: view.versus and _has_diagram(view)),
    "orbits": Export(files.orbits_csv, applies=_has_orbits),
    "equilibria": Export(files.equilibria_csv, applies=_has_equilibria),
    "branches": Export(files.branches_csv, ("diagram",), _has_diagram),
    "latex": Export(files.latex, ("work",)),
    "script": Export(files.script, applies=_has_orbits, instant=True),
    "toml": Export(files.toml, instant=True),
    "text": Export(files.plain_text, instant=True),
    "ode": Export(files.ode, instant=True),
    "report": Export(report, tuple(ANALYSES)),
}
