"""What jssp raises, and what it warns with."""


class JsspError(Exception):
    """Something that jssp could not do."""


class InputError(JsspError, ValueError):
    """A file, a table or an argument is wrong. The message names the place and the cause."""


class InputNotFoundError(InputError, FileNotFoundError):
    """A file that was named does not exist."""


class JsspWarning(UserWarning):
    """The input may have a mistake, but the task goes on."""
