"""Doubts about a rate that may be out by a factor of 100: 20 for 20%, or 0.2% for 0.2."""

import inspect
import warnings

import numpy as np

from largeclaims import _words as words
from largeclaims._checks import Numbers

HIGHEST_BARE_RATE = 5  # a higher rate, share or loading has lost its percent sign


class Doubt(UserWarning):
    """About a value that is taken as it was given. The command adds it to its report."""


class Percentage(float):
    """A fraction that is meant as it stands, however large: one typed with a percent sign."""


def advice(meant: float) -> str:
    return f"If {words.percent(meant)} was meant, give {words.amount(meant)}."


def warn_if_percent(
    subject: str, given: object, rates: Numbers, highest: float = HIGHEST_BARE_RATE
) -> str | None:
    """Warn at the user's own line, and return the sentence. `rates` are `given`, checked."""
    rate = rates if isinstance(rates, float) else float(np.asarray(rates).max(initial=0))
    if rate <= highest:
        return None
    entries = given if isinstance(given, list) else [given]
    if any(isinstance(entry, Percentage) and entry == rate for entry in entries):
        return None
    sentence = (
        f"{subject} of {words.amount(rate)} is taken as {words.percent(rate)}. {advice(rate / 100)}"
    )
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("largeclaims."):
        frame, level = frame.f_back, level + 1
    warnings.warn(sentence, Doubt, stacklevel=level)
    return sentence
