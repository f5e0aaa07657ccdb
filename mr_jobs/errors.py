"""The errors that reach a user as one message. Tasks import this before anything heavy."""


class SocialmrError(Exception):
    """A failure that a message explains without a traceback (exit status 1)."""


class InputError(SocialmrError):
    """A wrong call or bad input (exit status 2). The message names the remedy."""
