"""`python -m app` does the same as `ecophase`."""

import sys
from pathlib import Path

# `-m` puts the current folder first on the path, where a user's own dynamics.py or numpy.py may lie.
if not sys.flags.safe_path and Path(sys.path[0]).resolve() != Path(__file__).resolve().parents[1]:
    del sys.path[0]

from app.cli import main

sys.exit(main())
