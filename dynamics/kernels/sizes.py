"""The limit on variables. It stands among the kernels, so that a change to it makes their cache stale."""

VARIABLES = 6
