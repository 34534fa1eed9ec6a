"""The columns that `largeclaims sweep` can write, and how a chunk of them is computed."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from largeclaims._grids import UFUNC_AXES, Axes, Results, closed_form, naming_failures, shape_of
from largeclaims._model.counts import Poisson
from largeclaims._model.cover_base import Cover
from largeclaims._model.covers import Ecomor, Largest, Retained, Total
from largeclaims._model.sizes.parametric import Pareto
from largeclaims._portfolio.portfolio import Portfolio

SERIES = "total_corr_series"
_LOSSES: dict[str, Callable[[Any], Cover]] = {
    "gross": lambda n: Total(),
    "retained": lambda n: Retained(Largest(n)),
    "largest": Largest,
    "ecomor": Ecomor,
}
RISKS = {
    f"{loss}_{question}": (loss, question)
    for loss in _LOSSES
    for question in ("value_at_risk", "tail_value_at_risk")
}
AXES_OF = UFUNC_AXES | {
    name: ("n",) * (loss != "gross") + ("alpha", "t", "level") for name, (loss, _) in RISKS.items()
}
_ON_REQUEST = {
    SERIES,
    *(name for name, (loss, _) in RISKS.items() if loss in ("largest", "ecomor")),
}
# The work in a chunk, which keeps the bar moving and the workers all busy.
_SERIES_TERMS = 2**27
_VALUES_AT_RISK = 2**9


def chosen(given: Sequence[str], asked: Sequence[str] | None) -> list[str]:
    """The quantities to write, for the axes given."""
    possible = [name for name, axes in AXES_OF.items() if set(axes) <= set(given)]
    names = list(dict.fromkeys(asked)) if asked else [x for x in possible if x not in _ON_REQUEST]
    if not names:
        raise ValueError("give --n, or --level for the gross values at risk alone")
    for name in names:
        for axis in AXES_OF[name]:
            if axis not in given:
                raise ValueError(f"{name} needs --{axis}")
    for axis in given:
        if axis != "n" and not any(axis in AXES_OF[name] for name in names):
            raise ValueError(f"--{axis} is used by none of the quantities {', '.join(names)}")
    return names


def rows_at_once(quantities: Sequence[str], axes: Axes, most: int) -> int:
    if SERIES in quantities:
        most = min(most, int(_SERIES_TERMS / max(axes["t"].max(), 1)))
    risks = len(RISKS.keys() & quantities)
    return min(most, _VALUES_AT_RISK // risks) if risks else most


def _quantity(name: str, /, **at: Any) -> Any:
    if name not in RISKS:
        return closed_form(name, at)
    loss, question = RISKS[name]
    book = Portfolio(Poisson(at["t"]), Pareto(at["alpha"]))
    return getattr(book, question)(_LOSSES[loss](at.get("n")), at["level"])


def computed(quantities: Sequence[str], axes: Axes) -> Results:
    return {
        name: np.broadcast_to(naming_failures(partial(_quantity, name), axes, {}), shape_of(axes))
        for name in quantities
    }
