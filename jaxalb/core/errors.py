"""The two ways in which a request can fail, and the warning that it can carry."""


class InputError(ValueError):
    """A file, flag or argument is wrong. The message names the place and the cause."""


class NoPlanError(RuntimeError):
    """The input is sound, but no valid plan exists or none was found. The message says why."""


class InputWarning(UserWarning):
    """Part of the input has no effect on this problem."""
