from itertools import pairwise

import numpy as np
import pytest

from dynamics.kernels import screen, thinning

NAN = float("nan")
FRAME = np.array([[0.0, 0.0], [100.0, 100.0], [500.0, 500.0]])


def thin(points, tolerance=0.4):
    kept = np.empty(points.shape[1], dtype=np.int64)
    return kept[: thinning.thin(np.ascontiguousarray(points, dtype=float), tolerance, kept, np.zeros(len(points)))]


@pytest.mark.parametrize(
    ("xs", "kept"),
    [
        ([], []),
        ([1], [0]),
        ([NAN], [0]),
        ([1, 1, 1], [0, 2]),
        ([0, 5, 10, 15], [0, 3]),
        ([0, 5, 10, 7, 3], [0, 2, 4]),
        ([0, 5, 10, NAN, NAN, 20, 25, 30], [0, 2, 3, 5, 7]),
        ([NAN, 0, 5, 10, np.inf, 3, NAN, NAN], [0, 1, 3, 4, 5, 6, 7]),
    ],
)
def test_ends_turns_and_breaks_are_kept(xs, kept):
    assert thin(np.array([xs, np.zeros(len(xs))])).tolist() == kept


@pytest.mark.parametrize("seed", range(12))
def test_no_dropped_point_is_further_than_the_tolerance(seed):
    random = np.random.default_rng(seed)
    points = random.normal(size=(seed % 3 + 1, 1500)).cumsum(axis=1)
    points = 0.002 * points.cumsum(axis=1) if seed % 2 else 0.2 * points
    kept = thin(points, 0.4)
    assert (kept[0], kept[-1]) == (0, 1499)
    assert len(kept) < 750
    for first, last in pairwise(kept):
        offsets = points[:, first : last + 1] - points[:, [first]]
        chord = offsets[:, -1]
        nearest = np.outer(chord, np.clip(chord @ offsets / (chord @ chord), 0, 1))
        assert np.linalg.norm(offsets - nearest, axis=0).max() <= 0.4


def test_a_circle_needs_few_points():
    angles = np.linspace(0, 2 * np.pi, 10_000)
    # Chords that sag by 0.4 on a radius of 200 number 50.
    assert 50 <= len(thin(200 * np.array([np.cos(angles), np.sin(angles)]))) <= 75


def test_an_outline_keeps_breaks_and_stays_within_its_limit():
    points = np.array([[0, 1, 2, NAN, 3, 1e200], [0, 1, 2, NAN, 0, 0]])
    np.testing.assert_array_equal(screen.outline(points, FRAME, 100, 1e38), [[0, 2, NAN, 3, 1e38], [0, 2, NAN, 0, 0]])


def test_milestones_are_evenly_spaced_along_what_is_in_sight():
    line = np.array([np.linspace(-3, 4, 8), np.ones(8)])
    centres, headings = screen.milestones(line, FRAME, 150.0, 10.0, 5)
    np.testing.assert_allclose(centres, [75 + 100j, 225 + 100j, 375 + 100j])
    np.testing.assert_allclose(headings, 10)


def test_a_path_spells_its_numbers_as_python_does():
    random = np.random.default_rng(1)
    centres = (random.normal(size=200) + 1j * random.normal(size=200)) * 10.0 ** random.integers(-2, 6, 200)
    headings = np.where(np.arange(200) == 7, NAN, 2j)
    text = screen.path_text(centres, headings, np.array([0, 1 + 0j])).tobytes().decode()
    drawn = np.delete(centres, 7)
    assert text == "".join(f"M{z.real:.1f},{z.imag:.1f}L{z.real:.1f},{z.imag + 2:.1f}" for z in drawn)
