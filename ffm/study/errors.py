"""Mistakes that the user can put right."""


class UsageError(Exception):
    """A failure that is reported in one line."""
