"""The analyses that the cards declare, by name."""

from collections.abc import Iterable
from typing import Any

from app.analyses.analysis import Analysis
from app.cards.catalogue import CARDS
from app.figures.style import Json, Style
from app.page.scene import Scene

ANALYSES = {analysis.name: analysis for card in CARDS.values() for analysis in (*card.background, *card.analyses)}


def wanted(analyses: Iterable[Analysis[Any]], scene: Scene, style: Style) -> list[Json]:
    """Those that the view has a use for, each with the key of its result."""
    look = style.words.language, style.palette.paper, style.scale, style.touch
    return [
        {"name": analysis.name, "process": analysis.process, "key": question.digest(look, analysis.look(scene))}
        for analysis in analyses
        if (question := analysis.ask(scene))
    ]
