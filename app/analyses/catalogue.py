"""The analyses by name, in the order in which a page asks for them."""

from typing import Any

from app.analyses.analysis import Analysis
from app.analyses.attractors import CYCLES, MAP_ATTRACTORS
from app.analyses.basins import BASINS
from app.analyses.diagram import DIAGRAM
from app.analyses.long_run import LONG_RUN
from app.analyses.regimes import REGIMES
from app.analyses.tipping import TIPPING
from app.analyses.work import WORK
from app.figures.style import Json, Style
from app.page.scene import Scene

_IN_ORDER: list[Analysis[Any]] = [LONG_RUN, DIAGRAM, TIPPING, CYCLES, MAP_ATTRACTORS, BASINS, WORK, REGIMES]
ANALYSES = {analysis.name: analysis for analysis in _IN_ORDER}


def wanted(scene: Scene, style: Style) -> list[Json]:
    look = style.words.language, style.palette.paper, style.scale, style.touch
    return [
        {"name": name, "lane": analysis.lane, "key": question.digest(look, analysis.look(scene))}
        for name, analysis in ANALYSES.items()
        if (question := analysis.ask(scene))
    ]
