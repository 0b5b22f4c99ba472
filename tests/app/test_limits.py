"""What a request gets when it asks for more work than it may."""

import random

from app.page.frame import build_frame
from app.page.scene import Scene
from app.server.requests import FrameRequest
from app.state.links import read_link
from dynamics import equilibria, load
from dynamics.allowance import allowance


def test_edits_past_the_allowance_are_refused_but_the_first_is_made():
    with allowance(0):
        frame = build_frame(FrameRequest(link="model=fear", edits=[("par.f", "0.5"), ("par.f", "0.6")]))
    assert frame["link"] == "model=fear&f=0.5"
    assert ["too much work" in problem["text"] for problem in frame["problems"]] == [True]


def test_a_search_past_the_allowance_says_so_and_spoils_no_later_one():
    model = load("fear")
    with allowance(0):
        cut_short = equilibria(model)
    assert not cut_short.complete and "limit of work" in str(cut_short.notes[0])
    assert equilibria(model).complete


def test_a_huge_model_is_drawn_without_nullclines_and_says_so():
    chance = random.Random(0)
    terms = " + ".join(f"{chance.random():.6f}/(y + {number})" for number in range(1, 400))
    frame = build_frame(FrameRequest(edits=[("text", f"x' = {terms} - x\ny' = 1 - y")]))
    assert not frame["problems"]
    assert "too large for its nullclines" in frame["panels"]["portrait-notes"]["html"]
    assert not Scene(read_link(frame["link"])[0]).shows("nullclines")


def test_a_huge_screen_gets_the_picture_of_a_large_one():
    def portrait(pixels):
        request = FrameRequest(link="model=fear", screen={"sizes": {"phase-portrait": (pixels, pixels)}})
        return build_frame(request)["figures"]["phase-portrait"]["data"]

    assert portrait(20_000) == portrait(4000) != portrait(400)
