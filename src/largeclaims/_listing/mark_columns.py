"""Censoring and reporting thresholds in a file: each is a column, or one amount for all claims."""

from collections.abc import Callable

import numpy as np

from largeclaims._checks import Array
from largeclaims._listing.body import Body
from largeclaims._listing.cells import Column
from largeclaims._listing.choice import Choice, Options
from largeclaims._listing.marks import AT_LIMIT, Flags, Marks, answers_or_limits, censoring
from largeclaims._listing.numbers import parse_numbers


def read_marks(
    body: Body,
    choice: Choice,
    options: Options,
    amounts: Array,
    added: Callable[[Array], Array] | None = None,
) -> Marks:
    """Only the rows with an amount above 0 are read.

    Where a claim's rows were added, `added` adds other values over those rows too.
    """
    rows = np.flatnonzero(amounts > 0)
    censored: Flags | None = None
    thresholds: float | Array | None = None

    def column(purpose: str, rows: list[int]) -> Column:
        whole = body.columns[choice.marks[purpose][0]]
        cells = [whole.cells[row] for row in rows]
        return whole._replace(cells=cells, place=lambda i: whole.place(rows[i]))

    if "censored" in choice.marks:
        cells = column("censored", rows.tolist())
        censored = np.zeros(len(amounts), dtype=bool)
        values = answers_or_limits(cells, options.decimal)
        censored[rows] = censoring(amounts[rows], values, cells.place)
        if added:
            censored = added(np.where(np.isnan(amounts), np.nan, censored)) > 0
    elif options.censored is not None:
        censored = amounts >= float(options.censored) * (1 - AT_LIMIT)
    if "reporting_threshold" in choice.marks:
        cells = column("reporting_threshold", rows.tolist())
        thresholds = np.zeros(len(amounts))
        thresholds[rows] = parse_numbers(cells, options.decimal, "reporting threshold").values
    elif options.reporting_thresholds is not None:
        thresholds = float(options.reporting_thresholds)
    return Marks(censored, thresholds)
