"""Errors whose message is written for the user: the cause, where it lies, and what to do."""


class DepmError(Exception):
    """Anything that the front ends show as a plain message, without a traceback."""


class InputError(DepmError):
    """The data or a parameter cannot be used."""


class LimitError(InputError):
    """The request is larger than a stated limit."""


class FitError(DepmError):
    """The data do not support the model."""


class EngineError(DepmError):
    """An optional engine is missing, or cannot do what was asked."""


class OutputError(DepmError):
    """A result cannot be written."""


class Cancelled(DepmError):
    """Raised by a progress callback to stop the work."""
