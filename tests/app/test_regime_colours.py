"""One colour for each outcome, sharp edges, and a key whose entries can all be found."""

import base64
import re

import numpy as np
import pytest

from app.analyses.catalogue import ANALYSES
from app.figures.raster import refined
from app.figures.regions import basin_traces, regime_figure
from app.figures.style import PALETTES, Style
from app.page.scene import Scene
from app.state.links import read_link
from app.text.translation import words
from dynamics import Budget
from dynamics.analysis.basins import Basins
from dynamics.analysis.regimes.results import Boundary, Regime, RegimeMap

COLOUR = r"rgba\([^)]*\)"
CENTRES = (np.arange(49) + 0.5) / 49
RED, GREEN, BLUE = "rgba(255,0,0,0.50)", "rgba(0,255,0,0.50)", "rgba(0,0,255,0.50)"


def answer(name, link, theme):
    scene, analysis = Scene(read_link(link)[0]), ANALYSES[name]
    question = analysis.ask(scene)
    found = analysis.compute(question.model, *question.arguments, budget=Budget())
    return analysis.present(scene, Style(words("en"), PALETTES[theme]), found)


def key(html):
    return {text: shade.split() for shade, text in re.findall(r'data-shade="([^"]+)"[^>]*></span>([^<]*)', html)}


@pytest.mark.parametrize("theme", PALETTES)
def test_an_outcome_has_one_colour_in_every_model_window_and_picture(theme):
    links = (
        "model=fear",
        "model=fear&f=0.9",
        "model=double-allee",
        "model=double-allee&eta=3.025",
        "model=double-allee&eta=3.5",
    )
    colours = {}
    for link in links:
        for text, shade in key(answer("basins", link, theme).slots["basin-key"]).items():
            assert [colours.setdefault(text, shade[0])] == shade and "%" not in text
    assert len(set(colours.values())) == len(colours) >= 4
    steady, lost = colours["the populations hold steady"], colours["the prey dies out"]
    rail = answer("diagram", "model=fear", theme).slots["thresholds"].partition("<svg")[0]
    assert re.findall(COLOUR, rail) == [steady, lost, lost]
    regimes = answer("regimes", "model=fear&versus=k&range=k:1.4:1.6", theme)
    assert list(key(regimes.slots["regime-key"]).values()) == [[steady, lost], [lost]]
    assert {colour for _, colour in regimes.figures["regime-map"]["data"][0]["colorscale"]} == {steady, lost}


def banded(width):
    """Regime 2 is a band of this width above the line y = 0.2 + 0.5x, between regimes 0 and 1."""

    def truth(x, y):
        above = y[:, None] - 0.2 - 0.5 * x
        return np.select([above < 0, above < width], [0, 2], 1), np.minimum(abs(above), abs(above - width))

    x = np.linspace(CENTRES[0], CENTRES[-1], 80)
    banks = Boundary(x, 0.2 + 0.5 * x, (0, 2), None), Boundary(x, 0.2 + width + 0.5 * x, (1, 2), None)
    return RegimeMap("f", "k", CENTRES, CENTRES, truth(CENTRES, CENTRES)[0], (Regime(),) * 3, banks), truth


@pytest.mark.parametrize("width", [0.3, 0.008, 1e-4])
def test_the_colours_end_on_the_boundaries_and_not_on_the_cells(width):
    found, truth = banded(width)
    x, y, labels = refined(found)
    expected, distance = truth(x, y)
    traced = (abs(x - 0.5) < 0.489) & (abs(y[:, None] - 0.5) < 0.489)  # Between the outermost centres.
    assert (labels == expected)[(distance > 1e-5) & traced].all()


def test_a_band_thinner_than_a_pixel_has_its_colour_and_its_number_in_the_map():
    scene = Scene(read_link("model=fear&versus=k&range=k:0:1")[0])
    figure = regime_figure(scene, Style(words("en")), banded(1e-4)[0], [(RED,), (GREEN,), (BLUE,)])
    (leader,) = figure["layout"]["annotations"]
    assert leader["text"] == "<b>3</b>" and leader["y"] == pytest.approx(0.2 + 0.5 * leader["x"], abs=1e-3)
    assert figure["data"][-1]["text"] == ["1", "2"]
    assert any(trace.get("line", {}).get("color") == "#8080ff" for trace in figure["data"])


def test_a_basin_of_one_cell_is_marked():
    labels = np.zeros((49, 49), dtype=int)
    labels[10, 30] = 1
    shading, mark = basin_traces(Style(words("en")), Basins(("x", "y"), CENTRES, CENTRES, labels, ()), [RED, BLUE])
    assert sum(base64.b64decode(shading["z"]["bdata"])) == 1 and shading["zsmooth"] is False
    assert (mark["x"], mark["y"], mark["marker"]["color"]) == ([CENTRES[30]], [CENTRES[10]], ["#8080ff"])
