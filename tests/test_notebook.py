"""The examples in docs/notebook.md. Its equilibria and thresholds are closed forms, and its period is from SciPy."""

import doctest
import re
from pathlib import Path

PAGE = Path(__file__).parents[1] / "docs" / "notebook.md"


def test_the_examples_print_what_the_page_shows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = PAGE.read_text(encoding="utf-8")
    session = "\n".join(re.findall(r"```pycon\n(.*?)```", text, re.DOTALL))
    examples = doctest.DocTestParser().get_doctest(session, {}, PAGE.name, str(PAGE), 0)
    failed, attempted = doctest.DocTestRunner(verbose=False).run(examples)
    assert (failed, attempted) == (0, text.count(">>> "))
    assert {file.name for file in tmp_path.iterdir()} == {"equilibria.csv", "model.tex", "enriched.toml"}
