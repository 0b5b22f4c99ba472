"""Fuzz the readers of model files: only ModelError may come out, and whatever opens can be saved and opened again.

pip install -e ".[fuzz]"
python fuzz/model_files.py -max_total_time=120 $(mktemp -d) tests/dynamics/files/samples
"""

import contextlib
import sys

import atheris

with atheris.instrument_imports(include=["dynamics.files"]):
    from dynamics import ModelError
    from dynamics.files import model_file, ode_file, read_document, read_model, text_file
    from dynamics.language.printer import expression_text


def open_and_save(data: bytes) -> None:
    for name in ("model.toml", "model.ode", ""):
        try:
            model = read_model(data, name)
        except ModelError as error:
            str(error)
            continue
        again = read_document(model_file(model))
        assert (again.text, again.values) == (model.text, model.values)
        if name == "model.ode":  # Our language must read the translation just as it was printed.
            assert all(f"= {expression_text(each.right)}" in model.text for each in model.system.source.equations)
            assert all(f"{each} = " in model.text for each in model.parameters)
        for write in (ode_file, text_file):
            with contextlib.suppress(ModelError):
                write(model)


if __name__ == "__main__":
    atheris.Setup(sys.argv, open_and_save)
    atheris.Fuzz()
