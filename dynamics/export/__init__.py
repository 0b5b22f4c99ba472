"""Results in forms that other programs read: tables, LaTeX and a SciPy script."""
