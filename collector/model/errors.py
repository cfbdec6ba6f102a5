"""Errors that reach the user as one clear message. Each says what is wrong, where, and how to mend it."""


class RfdriftError(Exception):
    """The work failed."""

    exit_code = 1


class InputError(RfdriftError):
    """The usage, the config or an input file is wrong."""

    exit_code = 2


class PollError(RfdriftError):
    """A controller gave nothing usable."""


class LoginError(PollError):
    """A controller refused our credentials or changed its identity. Trying again soon may lock an account."""
