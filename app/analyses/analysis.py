"""What every slow analysis consists of."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeVar

import orjson

from app.figures.style import Json, Style
from app.page.scene import Scene
from dynamics.language.system import System
from dynamics.messages import Message
from dynamics.model import Model

Result = TypeVar("Result")


class Question(NamedTuple):
    """All that a result depends on. The JSON of the arguments, or else their `repr`, must tell them apart."""

    model: Model
    arguments: tuple[Any, ...] = ()
    swept: tuple[str, ...] = ()
    """Parameters whose present values do not matter, because the analysis goes through their whole range."""

    def digest(self, *more: object) -> str:
        values = [value for name, value in self.model.values.items() if name not in self.swept]
        digest = self.model.system.derived(_text_digest).copy()
        digest.update(orjson.dumps((values, self.arguments, more), repr, orjson.OPT_PASSTHROUGH_DATACLASS))
        return digest.hexdigest()


def _text_digest(system: System) -> hashlib.blake2s:
    return hashlib.blake2s(system.text.encode(errors="replace") + b"\0", digest_size=12)


@dataclass(frozen=True)
class Answer:
    """Whole figures and traces to lay over other figures, by graph, and HTML by slot."""

    figures: Mapping[str, Json] = field(default_factory=dict)
    overlays: Mapping[str, list[Json]] = field(default_factory=dict)
    slots: Mapping[str, str] = field(default_factory=dict)
    panels: Mapping[str, str] = field(default_factory=dict)
    """HTML that takes the place of the frame's own, by slot, for as long as this answer is current."""
    experiment: Json | None = None
    """A run for the page to play."""


@dataclass(frozen=True)
class Analysis(Generic[Result]):
    name: str
    title: Message
    """What the report calls it, when it has a caveat."""
    ask: Callable[[Scene], Question | None]
    """None if the view has no use for this analysis. Called for every frame."""
    compute: Callable[..., Result]
    """Takes the question's model and arguments, and `budget`. Runs in another process."""
    present: Callable[[Scene, Style, Result], Answer]
    seconds: float
    process: str = "quick"
    look: Callable[[Scene], object] = lambda scene: None
    """What `present` reads from the view, beyond the question."""
