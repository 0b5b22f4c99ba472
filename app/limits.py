"""What one request may ask of the server. docs/hosting.md lists these."""

ORBITS = 24
PINS = 4
TIME_SPAN = 1e6
MAP_STEPS = 20_000
EDITS = 50
LINK_CHARACTERS = 16_000
# The engine's work allowance for one live picture, shared between its orbits.
LIVE_EFFORT = 0.2
LIVE_TOLERANCE = 1e-7
