"""POST /analysis: one slow analysis of the view in a link."""

import flask

from app.analyses.catalogue import ANALYSES
from app.analyses.results import is_kept, result_of
from app.page.scene import Scene
from app.page.theme import style_for
from app.server.requests import AnalysisRequest, checked
from app.server.streaming import Work, streamed
from app.state.links import read_link


def answer_analysis(threads: int) -> flask.Response:
    request = checked(AnalysisRequest, flask.request.get_json())
    analysis = ANALYSES.get(request.name) or flask.abort(400, "There is no such analysis.")
    scene = Scene(read_link(request.link)[0])
    style = style_for(scene.view, request.screen)
    question = analysis.ask(scene) or flask.abort(400, "This view has no use for that analysis.")

    def work() -> Work:
        return analysis.present(scene, style, (yield from result_of(analysis, question)))

    return streamed(work(), style.words, None if is_kept(analysis, question) else analysis.process, threads)
