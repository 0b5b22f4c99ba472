"""How large a model may be. docs/language.md lists these."""

from dynamics.kernels import sizes

CHARACTERS = 20_000
NAME_LENGTH = 64
NESTING = 50
TREE_DEPTH = 2 * NESTING + 10
"""A bracket usually adds a sum and a product. Printers recurse on the tree, with a few frames a level."""
EXPANDED_DEPTH = 150
EXPANDED_OPERATIONS = 5_000
REQUIREMENT_OPERATIONS = 500
ARGUMENTS = 32
VARIABLES = sizes.VARIABLES
PARAMETERS = 60
NOTICES = 20
