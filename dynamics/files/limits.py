"""How large a model file may be. docs/files.md lists these."""

CHARACTERS = 100_000
BYTES = 4 * (CHARACTERS + 1)  # UTF-32, with its byte-order mark.
SCENARIOS = 50
STARTS = 24
PINNED = 4
ID_CHARACTERS = 60
TITLE_CHARACTERS = 200
PROSE_CHARACTERS = 2_000
ODE_LINES = 5_000
ODE_DEFINITIONS = 500
ODE_ARGUMENTS = 20  # XPPAUT's own limit.
