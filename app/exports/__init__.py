"""What leaves the page as a file: figures for print, tables, LaTeX, a script, the model, and the report."""
