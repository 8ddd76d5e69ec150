"""The two errors that callers are meant to catch."""


class InputError(ValueError):
    """The input makes no sense as given. The message names the place and the value."""


class NoSolutionError(LookupError):
    """A solution was asked of a result that has none. The message is the result's reason."""
