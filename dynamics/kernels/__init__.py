"""Compiled inner loops. A file here imports only other files of this folder."""
