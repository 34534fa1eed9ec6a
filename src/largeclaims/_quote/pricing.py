"""From a listing, in any form, to a quote."""

import inspect
import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from largeclaims._fitting import fitting
from largeclaims._fitting.result import Fit
from largeclaims._listing.claims import Claims
from largeclaims._listing.read import DataFrame, read_claims
from largeclaims._listing.source import Source
from largeclaims._model.cover_base import Cover, as_cover
from largeclaims._model.display import short
from largeclaims._portfolio.portfolio import Principle
from largeclaims._quote import report
from largeclaims._quote.names import Programme
from largeclaims._quote.quote import Quote
from largeclaims._quote.settings import Settings

FIT_OPTIONS = tuple(inspect.signature(fitting.fit).parameters)[1:]
_READING_OPTIONS = tuple(inspect.signature(read_claims).parameters)[1:]


def price(
    claims: Claims | Fit | DataFrame | Source,
    covers: Cover | Sequence[Cover] = (),
    *,
    programme: bool | str | os.PathLike[str] = False,
    principle: Principle = "std",
    loading: float | None = None,
    level: float = 0.995,
    seed: int = 0,
    **options: Any,
) -> Quote:
    """Fit a listing and price covers on it, as ``largeclaims price`` does.

    The fit has ``size="auto"``, unless `size`, `threshold` or `k` is given. With that size it has
    ``count="auto"``, unless `count` is given. Otherwise it has the defaults of `fit`.

    Parameters
    ----------
    claims : Claims, Fit, data frame, path or file
        A data frame or a file goes through `read_claims`. A `Fit` is priced as it is.
    covers : cover or sequence of covers
        With scalar parameters. ``Largest(3, attachment=2.5e6, limit=5e6)`` is a layer on the
        three largest claims. A figure of a `Treaty` or a sum that has no exact value is simulated,
        and comes with its standard error.
    programme : bool or path, optional
        If true, the covers are also priced together, with their net. A path names a TOML file of
        covers, which come before any in `covers`.
    principle : {"std", "expected", "variance", "capital", "proportional_hazards", "wang"}, optional
        As in `Portfolio.premium`.
    loading : float, optional
        The default is 0.06 for ``"capital"``, 0.1 for ``"proportional_hazards"``, and 0.2 for
        the others.
    level : float, optional
        Of the VaR and the TVaR. The capital is always set at 0.995.
    seed : int, optional
        Of the intervals, and of any simulated figure.
    **options
        Those of `fit`, such as `inflation`, and of `read_claims`, such as `amount`.

    Returns
    -------
    Quote

    Examples
    --------
    >>> quote = lc.price("examples/synthetic_claims.csv", lc.Largest(3), threshold=2e6)
    >>> [entry] = quote.to_dict()["covers"]
    >>> entry["mean"] == quote.fit.portfolio.mean(lc.Largest(3))
    True
    """
    listed, doubts = _with_file(_listed(covers), programme)
    if not listed:
        raise ValueError("covers must have at least one cover, such as Largest(3)")
    together = Programme.checked(listed) if programme else None
    settings = Settings.checked(principle, loading, level, seed)
    if unknown := [name for name in options if name not in FIT_OPTIONS + _READING_OPTIONS]:
        raise TypeError(f"price() got an unexpected keyword argument {unknown[0]!r}")
    reading, model = (
        {name: value for name, value in options.items() if name in names and value is not None}
        for names in (_READING_OPTIONS, FIT_OPTIONS)
    )
    if isinstance(claims, Fit) and (unused := [*model, *reading]):
        raise ValueError(f"a Fit is priced as it is, so it takes no {unused[0]}: give its listing")
    if isinstance(claims, Claims) and reading:
        raise ValueError(
            f"{next(iter(reading))} is an option for reading a file or a data frame, and these "
            "claims are read already"
        )
    if isinstance(claims, list | tuple | np.ndarray):
        raise ValueError(
            "give amounts as Claims(amounts, years), with the year of each or the number of years"
        )
    if not isinstance(claims, Claims | Fit):
        claims = read_claims(claims, **reading)
    fit = claims if isinstance(claims, Fit) else fitted(claims, model)
    return quoted(fit, listed, together, settings, doubts)


def _with_file(covers: Sequence[Cover], programme: object) -> tuple[Sequence[Cover], list[str]]:
    """The covers with those of a programme's file, and the doubts about that."""
    if isinstance(programme, bool | np.bool_):
        return covers, []
    if not isinstance(programme, str | os.PathLike):
        raise ValueError(
            f"programme must be True, False or the path of a TOML file, got {short(programme)}: "
            "give its covers as covers"
        )
    from largeclaims._quote.wording import amounts, contracts, programme_file

    with amounts.doubts() as doubts:
        written = programme_file.read(programme)
    written += (contracts.Written("cover", cover, {}, None) for cover in covers)
    return contracts.placed(written, is_programme=True), doubts


def _listed(covers: Cover | Sequence[Cover]) -> tuple[Cover, ...]:
    given = covers if isinstance(covers, Sequence) and not isinstance(covers, str) else [covers]
    listed = tuple(map(as_cover, given))
    for cover in listed:
        if cover._shape:
            raise ValueError(f"covers must have scalar parameters, got {cover}: list each one")
    return listed


def fitted(claims: Claims, options: Mapping[str, Any]) -> Fit:
    """The fit with a quote's own defaults. An option of None is not given."""
    given = {name: value for name, value in options.items() if value is not None}
    if not given.keys() & {"size", "threshold", "k"}:
        given["size"] = "auto"
    if given.get("size") == "auto":
        given.setdefault("count", "auto")
    return fitting.fit(claims, **given)


def quoted(
    fit: Fit,
    covers: Sequence[Cover],
    programme: Programme | None,
    settings: Settings,
    doubts: Sequence[str] = (),
    start: Callable[[str], None] = lambda step: None,
) -> Quote:
    """`doubts` are the caller's own warnings, and `start` is told of each step."""
    figures = report.build(fit, covers, programme, settings, start)
    figures["warnings"][:0] = doubts
    return Quote(fit, covers, figures)
