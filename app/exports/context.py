"""All that an export is made from, and what it becomes."""

import functools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from app.analyses.analysis import Answer
from app.analyses.catalogue import ANALYSES
from app.analyses.diagram import Survey
from app.figures.style import Json, Style
from app.page.scene import Scene
from app.state.view import View
from app.text.names import title
from app.text.translation import Words, words
from dynamics.budget import Budget
from dynamics.files import file_name
from dynamics.messages import Message, ModelError
from dynamics.orbit import Orbit
from dynamics.simulation import simulate

EFFORT = 8.0
"""The engine's work allowance for one export, very roughly in seconds."""
_TOLERANCE = 1e-10


@dataclass(frozen=True)
class Download:
    """A file's text, or a figure for the page to render. `notes` are shown beside the button."""

    name: str
    text: str = ""
    figure: Json | None = None
    notes: list[str] = field(default_factory=list)


@dataclass
class ExportContext:
    view: View
    language: str
    results: Mapping[str, Any] = field(default_factory=dict)
    """By the name of a slow analysis, its result or its `ModelError`."""
    address: str = ""
    """The page's, without a query."""
    budget: Budget = field(default_factory=Budget)

    @property
    def words(self) -> Words:
        return words(self.language)

    @functools.cached_property
    def page(self) -> Scene:
        return Scene(self.view)

    @functools.cached_property
    def scene(self) -> Scene:
        """The page's scene and window, with orbits at full accuracy."""
        scene = Scene(self.view)
        scene.window  # noqa: B018  Fixed now, from the page's orbits, because the basins were computed for it.
        scene.ends  # noqa: B018  The same for the ends, since the long run was asked for only if some were open.
        scene.orbits = [self._accurate(start) for start in self.starts]
        return scene

    @property
    def starts(self) -> list[dict[str, float]]:
        return [dict(zip(self.view.model.variables, start, strict=True)) for start in self.view.starts]

    def _accurate(self, start: dict[str, float]) -> Orbit:
        if self.budget.spent:
            raise ModelError(Message("The orbits took too long. Shorten the time span, or remove some of them."))
        effort = EFFORT / max(len(self.view.starts), 2)
        return simulate(self.view.model, start, self.view.until, rtol=_TOLERANCE, effort=effort)

    def file_name(self, part: str, suffix: str) -> str:
        stem = file_name(self.view.origin.about.id or title(self.view.origin, self.words), "")
        return f"{stem}-{part}.{suffix}" if part else f"{stem}.{suffix}"

    def found(self, analysis: str) -> Any:
        """None if the view has no use for it, or it failed."""
        result = self.results.get(analysis)
        return None if isinstance(result, ModelError) else result

    def required(self, analysis: str) -> Any:
        if isinstance(result := self.results[analysis], ModelError):
            raise result
        return result

    def answer(self, analysis: str, style: Style) -> Answer:
        found = self.found(analysis)
        return Answer() if found is None else ANALYSES[analysis].present(self.page, style, found)

    def caveats(self, *analyses: str) -> list[str]:
        """What a reader must know before trusting these analyses."""
        sentences = []
        for result in (self.results[name] for name in analyses if name in self.results):
            if isinstance(result, ModelError):
                sentences.append(self.words(result.message))
            else:
                sentences += self.doubts(_parts(result))
        return list(dict.fromkeys(sentences))

    def doubts(self, results: Iterable[Any]) -> list[str]:
        _, sentences = self.words, []
        for result in results:
            notes = [_(note) for note in result.notes]
            if not result.complete:
                notes[:1] = [_("Incomplete: {reason}", reason=notes[0]) if notes else _("This result is incomplete.")]
            sentences += notes
        return sentences

    def orbit_caveats(self) -> list[str]:
        _, numbered = self.words, enumerate(self.scene.orbits, 1)
        own = [_("Orbit {number}: {message}", number=n, message=o.message) for n, o in numbered if o.message]
        pinned = dict.fromkeys(orbit.message for orbits in self.scene.ghosts for orbit in orbits if orbit.message)
        return own + [_("A pinned orbit: {message}", message=message) for message in pinned]


def _parts(result: Any) -> list[Any]:
    """The parts of a result that each have `complete` and `notes`."""
    if isinstance(result, Survey):
        return [result.diagram, *filter(None, [result.orbits])]
    return result if isinstance(result, list) else [result]
