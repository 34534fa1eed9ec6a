"""The library's own exception."""


class ToleranceError(ValueError, ArithmeticError):
    """A result cannot be had to the accuracy promised. The message says what was reached."""

    __module__ = "largeclaims"
