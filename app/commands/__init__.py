"""One module per command, listed in `app.cli.COMMANDS`."""


class UsageError(ValueError):
    """The command line cannot be understood. The message is one line."""
