"""What the package raises."""


class Error(Exception):
    """A program failed. The message is its own."""


class UsageError(Error, ValueError):
    """A campaign or an option was refused, or names something that does not exist."""


class ArchiveError(Error):
    """A folder is no archive, or a file of it is damaged, missing or not finished."""


class RunWarning(UserWarning):
    """Something about a campaign or its results that the user should act on."""
