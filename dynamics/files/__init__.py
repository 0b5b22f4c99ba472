"""Opening and saving models: TOML model files, XPPAUT's .ode files and plain text. See docs/files.md."""

from dynamics.files.document import read_document
from dynamics.files.encoding import decode
from dynamics.files.formats import read_model, save
from dynamics.files.names import file_name
from dynamics.files.plain import text_file
from dynamics.files.saving import model_file
from dynamics.files.xpp.writer import ode_file

__all__ = ["decode", "file_name", "model_file", "ode_file", "read_document", "read_model", "save", "text_file"]
