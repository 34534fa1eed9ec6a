"""Pickles name the public home of a function or class, which never moves."""

from types import FunctionType


def rehome(home: str, *values: object) -> None:
    """Make functions, classes and their methods say that they are from the module `home`."""
    for value in values:
        if isinstance(value, type | FunctionType):
            value.__module__ = home
        if isinstance(value, type):
            rehome(home, *(each for each in vars(value).values() if _is_method(each, value)))


def _is_method(member: object, owner: type) -> bool:
    return isinstance(member, FunctionType) and member.__qualname__.startswith(f"{owner.__name__}.")
