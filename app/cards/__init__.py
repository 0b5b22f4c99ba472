"""The cards of the page. Each is a module here that defines `CARD`, and a template of its name in templates/cards/."""
