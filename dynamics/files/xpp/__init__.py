"""XPPAUT's .ode files, for differential equations and maps."""
