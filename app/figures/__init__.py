"""Plain results → Plotly figures, as dicts: building `go.Figure` objects costs more than all the mathematics."""
