"""Drives the compiled quadrature: refines each problem until its error estimate is met."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from largeclaims._checks import Array
from largeclaims._errors import ToleranceError
from largeclaims._kernels import core

Rows = NDArray[Any]

_WANTED = 3e-11  # the estimates are cautious, so results are well inside the promise
_PROMISED = 1e-9
_LEVELS = 7
_MOST_PANELS = 2**22  # of one problem: 1 GB of nodes
_SLICE = 8192  # panels that a size is asked for at once


def _amounts(quantile: Callable[[Rows, Array], Array], rows: Rows, hazards: Array) -> Array:
    with np.errstate(all="ignore"):
        if len(rows) <= _SLICE:
            return np.ascontiguousarray(quantile(rows, hazards))
        amounts = np.empty_like(hazards)
        for start in range(0, len(rows), _SLICE):
            part = slice(start, start + _SLICE)
            amounts[part] = quantile(rows[part], hazards[part])
        return amounts


def integrate(
    order: int,
    counts: Array,
    bands: tuple[Array, Array],
    breaks: tuple[Array, Array],
    quantile: Callable[[Rows, Array], Array],
    rows: Rows,
    floor: Callable[[], Array] | None = None,
) -> Array:
    """The cumulant of each of those rows, and 0 in the others.

    `quantile(rows, hazards)` gives the claim amounts, for a column of rows. See
    ``core.Quadrature`` for the other arrays. `floor()` gives scales against which to judge
    the errors of results near 0, and is called only if some result needs it.
    """
    tables = (np.ascontiguousarray(table) for table in (counts, *bands, *breaks))
    problems = core.Quadrature(order, *tables)
    values, errors, floors = np.zeros((3, len(counts)))
    measures = np.zeros((len(counts), 2))
    for level in range(_LEVELS):
        done = panels = 0
        while done < len(rows):
            laid, hazards, owners = problems.lay(rows[done:], level)
            problems.integrate(_amounts(quantile, owners[:, None], hazards), values, measures)
            done += laid
            panels = max(panels, len(owners))
        with np.errstate(all="ignore"):
            if floor and level:
                floors, floor = floor(), None
            error, scale = measures[rows].T
            errors[rows] = error / (np.maximum(scale, floors[rows]) + 1e-280)
        rows = rows[~(errors[rows] <= _WANTED)]
        if not rows.size or 2 * panels > _MOST_PANELS:
            break
    worst = errors.max(initial=0.0)
    if np.isnan(worst):
        raise ToleranceError("the moment exists, but its integrand overflows a double")
    if worst > _PROMISED:
        raise ToleranceError(
            f"the quadrature reached a relative error of {worst:.1e}, not {_PROMISED:g}: the "
            "claim size may be too rough, or its tail too near the edge of having this moment"
        )
    return values
