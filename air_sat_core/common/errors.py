"""The errors that callers are meant to catch."""


class InputError(ValueError):
    """A file, setting or request cannot be used. The message names the place and the cause."""
