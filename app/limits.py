"""What one request may ask of the server. docs/hosting.md lists these."""

ORBITS = 24
PINS = 4
TIME_SPAN = 1e6
MAP_STEPS = 20_000
EDITS = 50
LINK_CHARACTERS = 48_000
PACKED_MODEL_CHARACTERS = 30_000
FILE_BYTES = 150_000
# Processor seconds for one request. The search for equilibria gets a share, and edits stop at half.
REQUEST_SECONDS = 1.5
# A plot that is said to be wider or higher is drawn for this size.
PLOT_PIXELS = 4000
# Nullclines evaluate the model tens of thousands of times.
NULLCLINE_OPERATIONS = 1000
# The engine's work allowance for one live picture, shared between its orbits.
LIVE_EFFORT = 0.2
LIVE_TOLERANCE = 1e-7
# The share of a worker's threads that may wait for each process of slow analyses. The rest stay free for sliders.
WAITING_SHARES = {"quick": 0.5, "heavy": 0.25}
