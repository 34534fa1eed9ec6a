"""Censoring and reporting thresholds in a file: each is a column, or one amount for all claims."""

import numpy as np

from largeclaims._checks import Array
from largeclaims._listing.body import Body
from largeclaims._listing.choice import Choice, Options
from largeclaims._listing.marks import AT_LIMIT, Flags, Marks, answers_or_limits, censoring
from largeclaims._listing.numbers import parse_numbers


def read_marks(
    body: Body, choice: Choice, options: Options, amount_at: int, amounts: Array
) -> Marks:
    """Only the rows with an amount above 0 are read."""
    rows = np.flatnonzero(amounts > 0).tolist()
    censored: Flags | None = None
    thresholds: float | Array | None = None
    # The amounts follow each column, as they show whether 500,000 has a decimal comma.
    if indices := choice.marks["censored"]:
        column = body.stacked([*indices, amount_at], rows)
        censored = np.zeros(len(amounts), dtype=bool)
        values = answers_or_limits(column, options.decimal)[: len(rows)]
        censored[rows] = censoring(amounts[rows], values, column.place)
    elif options.censored is not None:
        censored = amounts >= float(options.censored) * (1 - AT_LIMIT)
    if indices := choice.marks["reporting_threshold"]:
        column = body.stacked([*indices, amount_at], rows)
        read = parse_numbers(column, options.decimal, "reporting threshold")
        thresholds = np.zeros(len(amounts))
        thresholds[rows] = read.values[: len(rows)]
    elif options.reporting_thresholds is not None:
        thresholds = float(options.reporting_thresholds)
    return Marks(censored, thresholds)
