import pytest

from app.analyses.long_run import LONG_RUN
from app.page.scene import Scene
from app.state.links import read_link
from app.text.translation import words
from app.text.verdict import verdict
from dynamics import Budget


def headlines(link, language="en"):
    """While the slider moves, and once it is at rest."""
    scene = Scene(read_link(link)[0])
    ends = scene.ends
    if question := LONG_RUN.ask(scene):
        ends = scene.ends_with(LONG_RUN.compute(question.model, *question.arguments, budget=Budget()))
    return [" ".join(verdict(scene, words(language), each)).replace("\u00a0", " ") for each in (None, ends)]


@pytest.mark.parametrize(
    ("link", "possible", "seen"),
    [
        ("model=double-allee", "x = 4, y = 0.933, or both populations die out", "start 2 both populations die out"),
        ("model=double-allee&eta=3.5", "one stable equilibrium: both populations die out", "every start"),
        ("model=double-allee&scenario=weak", "one stable equilibrium: the populations hold steady", "hold steady"),
        ("model=double-allee&scenario=cycle", "keep cycling, or both populations die out", "keep cycling"),
        ("model=fear&f=0.7842&start=2,1", "one stable equilibrium: the prey dies out", "shown, the prey dies out"),
        ("model=fear&f=0.7842&start=2,1&until=5000", "the prey dies out", "From the start shown, the prey dies out"),
        ("model=fear&start=2,0", "The start decides", "the predator dies out"),
        ("model=discrete-leslie-gower", "No equilibrium is stable", "the swings are chaotic"),
        (
            "model=discrete-leslie-gower&h=0.915",
            "There is one stable equilibrium",
            "shown, the populations hold steady",
        ),
        ("model=discrete-leslie-gower&h=0.916", "No equilibrium is stable", "keep cycling"),
        ("model=discrete-leslie-gower&h=1.15", "No equilibrium is stable", "crashes through zero"),
        ("model=fractional-allee&until=200", "x = 0.614, y = 1.67", "shown, the populations hold steady"),
        ("model=fractional-allee&alpha=0.95", "No equilibrium is stable", "keep cycling"),
        ("model=two-prey-harvest&h=2&until=3000", "the predator dies out", "the predator dies out"),
        ("model=rosenzweig-macarthur&K=5.99&start=2,2.5", "There is one stable", "shown, the populations hold steady"),
        ("model=rosenzweig-macarthur&K=6.01&start=2,2.5", "No equilibrium is stable", "keep cycling"),
        ("model=hastings-powell&b1=3", "No equilibrium is stable", "the swings are chaotic"),
    ],
)
def test_the_verdict_agrees_with_the_papers(link, possible, seen):
    text = headlines(link)[1]
    assert possible in text and seen in text and "not yet known" not in text


@pytest.mark.parametrize(
    ("link", "trend"),
    [
        ("model=fear&f=0.7842&start=2,1", "up to t = "),
        ("model=rosenzweig-macarthur&K=5.99&start=2,2.5", "the swings"),
        ("model=fractional-allee&until=200", "the swings shrink up to t = 200"),
    ],
)
def test_until_the_long_run_is_known_the_verdict_speaks_only_of_the_span(link, trend):
    moving, at_rest = headlines(link)
    assert trend in moving and moving.endswith("The long run is not yet known.") and "cycling" not in moving
    assert "In the long run" in at_rest


def test_equations_that_change_with_time_get_no_word_on_the_long_run():
    assert all("up to t = " in text and "long run" not in text for text in headlines("model=seasonal-harvest"))
