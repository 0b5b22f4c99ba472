"""Guided lessons: Markdown files that set the page up step by step. docs/lessons.md has the format."""
