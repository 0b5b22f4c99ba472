"""Start afresh after compiling. The compiler keeps some 300 MB, which every forked worker would inherit."""

import os
import sys
from pathlib import Path

_MARK = "_ECOPHASE_RESTARTED"


def has_restarted() -> bool:
    return _MARK in os.environ


def restart_if_useful() -> None:
    """Run the same command in this same process, once, if it can then load the kernels from the cache."""
    from dynamics.kernels.jit import cache_folder

    if hasattr(os, "fork") and _is_our_command() and not has_restarted() and os.access(cache_folder(), os.W_OK):
        os.execve(sys.executable, [sys.executable, *sys.orig_argv[1:]], os.environ | {_MARK: "1"})


def _is_our_command() -> bool:
    """A program that merely calls the server must not be run twice."""
    program = Path(sys.argv[0])
    return program.name == "ecophase" or program == Path(__file__).parents[1] / "__main__.py"
