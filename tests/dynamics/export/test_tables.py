import csv
import io

import numpy as np
import pandas as pd
import pytest

import dynamics
from dynamics.analysis.equilibria import Equilibria
from dynamics.export.tables import csv_text, equilibria_frame, orbits_frame


def read_back(frame):
    """With Python's own reading of numbers, since that of pandas may be off in the last bit."""
    exact = {name: lambda cell: float(cell or "nan") for name in frame.select_dtypes("float")}
    return pd.read_csv(io.StringIO(csv_text(frame)), converters=exact)


def test_orbits_read_back_to_the_last_bit():
    model = dynamics.parse("x' = y\ny' = -x\ndomain real")
    orbits = dynamics.simulate_many(model, [{"x": -1 / 3}, {"y": 1e-200}], 7)
    table = read_back(orbits_frame(orbits))
    assert list(table) == ["orbit", "t", "x", "y", "outcome"]
    for number, orbit in enumerate(orbits, 1):
        assert np.array_equal(table[table.orbit == number][["t", "x", "y"]].T, [orbit.t, *orbit.states])


def test_equilibria_have_the_papers_values_and_a_singular_one_has_gaps():
    model = dynamics.load("two-prey-harvest")
    table = read_back(equilibria_frame(model, dynamics.equilibria(model)))
    assert list(table.stability) == ["undefined", "stable", "saddle"]
    assert list(table.iloc[1, :3]) == pytest.approx([3.891928, 4.114245, 6.012347])
    assert list(table.eigenvalue3_real.isna()) == [True, False, False]


def test_an_unfinished_search_says_so_in_the_table():
    model = dynamics.load("fear")
    found = Equilibria(dynamics.equilibria(model).items, complete=False, notes=("There may be more.",))
    assert set(equilibria_frame(model, found).note) == {"There may be more."}


def test_no_column_takes_a_variables_name():
    names = ["orbit", "orbit_", "outcome", "stability", "type", "note"]
    model = dynamics.parse("\n".join(f"{name}' = 2 - {name}" for name in names))
    frames = equilibria_frame(model, dynamics.equilibria(model)), orbits_frame([dynamics.simulate(model, until=50)])
    for frame in frames:
        assert frame.columns.is_unique and list(frame[names].iloc[-1]) == pytest.approx([2] * 6)


def test_empty_results_keep_their_headings():
    assert csv_text(orbits_frame([])) == "orbit,t,outcome\n"
    assert csv_text(equilibria_frame(dynamics.load("fear"), [])).startswith("x,y,stability")


@pytest.mark.parametrize("text", ["=1+1", "+a", "-a", "@a", " =a", "\t=a", "\r=a", "a;=b", 'a;"=b"', "a\n=b", "＝a"])
@pytest.mark.parametrize("kind", [object, "string", "category"])
def test_text_never_becomes_a_formula_and_numbers_stay_numbers(text, kind):
    frame = pd.DataFrame({text: pd.Series([text], dtype=kind), "n": [-1.5], "mixed": pd.Series([-2], dtype=object)})
    written = csv_text(frame)
    for delimiter in ",;\t":
        cells = [cell for row in csv.reader(io.StringIO(written), delimiter=delimiter) for cell in row]
        assert [cell for cell in cells if cell.strip().startswith(tuple("=+-@＝"))] in ([], ["-1.5", "-2"])
    assert written.endswith(",-1.5,-2\n") and frame.iloc[0, 0] == text
