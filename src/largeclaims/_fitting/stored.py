"""What a pickle of a Fit holds. A keyword that is added needs a default, for earlier pickles."""

from typing import Any

import numpy as np

from largeclaims._fitting import indexing
from largeclaims._model.sizes.composite import Spliced

_PUBLIC = (
    "portfolio",
    "tail",
    "threshold",
    "threshold_method",
    "tail_amounts",
    "claims",
    "warnings",
    "inflation",
    "relative_exposure",
    "floor",
    "to_year",
    "index",
    "policy_limit",
)
_PRIVATE = (
    "listed_amounts",
    "listed_years",
    "listed_thresholds",
    "listed_censored",
    "reported",
    "dispersions",
    "choice",
    "given_threshold",
)
ATTRIBUTES = {key: key for key in _PUBLIC} | {key: f"_{key}" for key in _PRIVATE}
"""By the keyword that is passed to Fit."""


def defaults(given: dict[str, Any]) -> dict[str, Any]:
    """Those of a fit with no censoring, reporting thresholds or weighing."""
    period, listed = given["claims"].period, len(given["listed_amounts"])
    is_spliced = isinstance(given["portfolio"].size, Spliced)
    return {
        "to_year": period[1],
        "index": indexing.at_rate(given["inflation"], period, period[1]),
        "policy_limit": None,
        "listed_thresholds": np.zeros(listed),
        "listed_censored": np.zeros(listed, dtype=bool),
        "reported": np.ones(given["claims"]._length),
        "dispersions": None,
        "choice": None,
        "given_threshold": 0.0 if is_spliced else given["threshold"],
    }
