"""The lazy import must not hide the public names from a type checker."""

import ast
import subprocess
import sys
from pathlib import Path

import dynamics


def test_type_checkers_are_shown_every_public_name_from_its_real_home():
    tree = ast.parse(Path(dynamics.__file__).read_text(encoding="utf-8"))
    imports = [node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom) and "dynamics" in node.module]
    shown = {alias.asname: node.module.removeprefix("dynamics.") for node in imports for alias in node.names}
    assert shown == dynamics._HOMES


def test_mypy_knows_the_results_and_refuses_a_misspelt_name(tmp_path):
    code = "import dynamics\nreveal_type(dynamics.attractor(dynamics.load('fear')).survivors)\ndynamics.simulat"
    command = [
        sys.executable,
        "-m",
        "mypy",
        "--no-error-summary",
        "-c",
        code,
        "--config-file",
        "",
        "--follow-imports=silent",
    ]
    output = subprocess.run(command, cwd=Path(dynamics.__file__).parents[1], capture_output=True, text=True).stdout
    assert "tuple[str, ...]" in output.replace("builtins.", "") and 'no attribute "simulat"' in output


def test_importing_the_package_loads_no_solver():
    code = "import sys, dynamics; dynamics.parse(\"x' = x\"); sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=Path(dynamics.__file__).parents[1]).returncode == 0
