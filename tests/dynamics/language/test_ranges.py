import random

import pytest

import dynamics


@pytest.mark.parametrize(
    ("text", "ends"),
    [
        ("x' = a x", (0, 2)),
        ("x' = a x; a = 2.95", (0, 6)),
        ("x' = a x; a = 0.0034", (0, 0.008)),
        ("x' = a x; a = 0", (0, 1)),
        ("x' = a x; a = -0.2", (-0.4, 0.2)),
        ("x' = x/a; a = 100", (10, 200)),
        ("x' = x/(a + x); a = 100", (0, 200)),
        ("x' = a x; a = 0.6; require 0 <= a < 1", (0, 0.99)),
        ("x' = a x; a = 3; b = 2.5; require a > b", (2.6, 6)),
        ("x' = a x; a = 1; require 0.999 <= a <= 1.001", (0.999, 1.001)),
        ("D^a x = -x; a = 0.9", (0.5, 1)),
        ("D^a x = -x", (0.5, 1)),
        ("D^a x = -x; a = 0.3", (0.01, 1)),
    ],
)
def test_round_ranges(text, ends):
    assert dynamics.parse(text).parameters["a"].range == ends


def test_a_range_holds_the_value_and_meets_the_requirements():
    chance = random.Random(1)
    for _ in range(200):
        low, value, high = sorted(chance.choice((-1, 1)) * 10 ** chance.uniform(-8, 8) for _ in range(3))
        model = dynamics.parse(f"x' = a x\na = {value}\nrequire {low} < a < {high}")
        start, end = model.parameters["a"].range
        assert low < start <= value <= end < high
        assert start < end


@pytest.mark.parametrize("value", [1.7e308, -1.7e308, 5e-324, 1e299, 2e-300])
def test_extreme_values_have_a_range(value):
    start, end = dynamics.parse(f"x' = x/a\na = {value}").parameters["a"].range
    assert start <= value <= end
    assert 0 < end - start < float("inf")
