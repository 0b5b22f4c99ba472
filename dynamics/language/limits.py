"""How large a model may be. docs/language.md lists these."""

CHARACTERS = 20_000
NESTING = 50
EXPANDED_OPERATIONS = 5_000
VARIABLES = 6
PARAMETERS = 60
ARGUMENTS = 32
