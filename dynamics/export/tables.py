"""Orbits and equilibria as pandas frames, and any frame as CSV that is safe to open in a spreadsheet."""

import math
import re
from collections.abc import Collection, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from dynamics.model import Model
from dynamics.orbit import Orbit

if TYPE_CHECKING:
    from dynamics.analysis.equilibria.equilibrium import Equilibrium

# A spreadsheet that splits at semicolons or tabs starts a new cell after each.
_FORMULA_START = re.compile(r"""(^|[;\t\r\n])(?=[\s"]*[-=+@＝＋－＠])""")


def column_name(wanted: str, taken: Collection[str]) -> str:
    """With as many trailing underscores as it takes to differ from the taken names, such as the model's variables."""
    while wanted in taken:
        wanted += "_"
    return wanted


def orbits_frame(orbits: Sequence[Orbit]) -> pd.DataFrame:
    """One row for each point: the orbit's number from 1, t, the variables, and how the orbit ended."""
    variables = orbits[0].variables if orbits else ()
    number, outcome = (column_name(name, variables) for name in ("orbit", "outcome"))
    frames = [
        pd.DataFrame({number: count, **orbit.to_frame().to_dict("series"), outcome: str(orbit.outcome)})
        for count, orbit in enumerate(orbits, 1)
    ]
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=[number, "t", outcome])


def equilibria_frame(model: Model, found: Iterable["Equilibrium"]) -> pd.DataFrame:
    """One row for each equilibrium. Where the model is singular, the eigenvalues are missing values."""
    size = len(model.variables)
    parts = [f"eigenvalue{place}_{part}" for place in range(1, size + 1) for part in ("real", "imag")]
    own = [column_name(name, model.variables) for name in ("stability", "type", *parts, "note")]
    # Notes on the whole search go into the rows too, since a CSV file has no other place for them.
    doubts = () if getattr(found, "complete", True) else getattr(found, "notes", ())
    rows = []
    for point in found:
        spectrum = [part for value in point.eigenvalues.tolist() for part in (value.real, value.imag)]
        words, note = (str(point.stability), str(point.type)), " ".join([point.note, *doubts]).strip()
        rows.append([*point.state.values(), *words, *spectrum, *[math.nan] * (len(parts) - len(spectrum)), note])
    return pd.DataFrame(rows, columns=[*model.variables, *own])


def csv_text(frame: pd.DataFrame) -> str:
    """Numbers read back exactly. Text that a spreadsheet would run as a formula gets an apostrophe before it."""
    safe = frame.copy()
    for place, kind in enumerate(frame.dtypes):
        if not pd.api.types.is_numeric_dtype(kind):
            safe.isetitem(place, np.array([_escaped_formula(cell) for cell in frame.iloc[:, place]], dtype=object))
    return safe.to_csv(index=False, header=[_escaped_formula(str(name)) for name in frame.columns], lineterminator="\n")


def _escaped_formula(cell: Any) -> Any:
    return _FORMULA_START.sub(r"\1'", cell.replace("\r", "\n")) if isinstance(cell, str) else cell
