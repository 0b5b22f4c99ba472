import pytest

from app.scene import Scene
from app.state.links import read_link
from app.verdict import verdict
from app.words import words


@pytest.mark.parametrize(
    ("link", "possible", "seen"),
    [
        ("model=double-allee", "x = 4, y = 0.933, or both populations die out", "start 2 both populations die out"),
        ("model=double-allee&eta=3.5", "one stable equilibrium: both populations die out", "every start"),
        ("model=double-allee&scenario=weak", "one stable equilibrium: the populations coexist", "coexist"),
        ("model=double-allee&scenario=cycle", "Beside the oscillation", "the oscillation goes on"),
        ("model=fear&f=0.7842&start=2,1", "one stable equilibrium: the prey dies out", "nothing has settled"),
        ("model=fear&f=0.7842&start=2,1&until=5000", "the prey dies out", "the prey dies out"),
        ("model=fear&start=2,0", "The start decides", "the predator dies out"),
        ("model=discrete-leslie-gower", "No equilibrium is stable", "the oscillation goes on"),
        ("model=discrete-leslie-gower&h=1.15", "No equilibrium is stable", "crashes through zero"),
        ("model=fractional-allee&until=200", "x = 0.614, y = 1.67", "the oscillation fades"),
        ("model=fractional-allee&alpha=0.95", "No equilibrium is stable", "the oscillation goes on"),
        ("model=two-prey-harvest&h=2&until=3000", "the predator dies out", "the predator dies out"),
    ],
)
def test_the_verdict_agrees_with_the_papers(link, possible, seen):
    first, second = (text.replace("\u00a0", " ") for text in verdict(Scene(read_link(link)[0]), words("en")))
    assert possible in first
    assert seen in second
