"""What can be said about a model beyond single orbits."""
