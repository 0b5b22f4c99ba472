"""What to show of a model that does not say: the window, the starts and the time span."""
