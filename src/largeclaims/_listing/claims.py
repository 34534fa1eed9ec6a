"""A listing of claims: amounts, calendar years, and an account of what was left out."""

import calendar
import datetime
import math
from collections.abc import Mapping
from functools import partial
from types import MappingProxyType
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from largeclaims import _checks as checks
from largeclaims._checks import Array, Numbers
from largeclaims._listing.arrays import amounts_of, years_of
from largeclaims._model import display
from largeclaims._model.covers import Cover, as_cover
from largeclaims._model.value import Value, blocks

Integers: TypeAlias = NDArray[np.int64]

REASONS = (
    "blank",
    "nil",
    "negative",
    "total",
    "unreadable",
    "earlier valuation",
    "added to another row",
    "outside the period",
    "below the threshold",
)
_LAST_YEAR = 9999
_PAYMENTS_AT_ONCE = 1 << 20


class Origin(NamedTuple):
    """What a listing was read from, and the reader's doubts."""

    columns: Mapping[str, tuple[str, ...]] = MappingProxyType({})
    sheet: str | None = None
    warnings: tuple[str, ...] = ()


_NO_FILE = Origin()


class Claims(Value):
    """Claim amounts with their calendar years.

    Entries that are missing, nil or negative are left out, and listed in `left_out`.

    Parameters
    ----------
    amounts : array_like
        One number a claim: a list, an array, or a pandas or polars column.
    years : array_like
        One whole year, date, datetime or text of a date for each amount. Two pandas columns
        are paired by their index, and anything else by position.
    period : (int, int), optional
        The first and last year observed. By default it is the span of all dated entries,
        including those left out. Claims outside it are left out.

    Attributes
    ----------
    amounts : ndarray of float64
        The amounts kept, in the order given.
    years : ndarray of int64
        The calendar year of each.
    period : (int, int)
        Both years are included, and every year between them counts, with claims or without.
    sheet : str or None
        The sheet of a workbook that `read_claims` read.
    warnings : tuple of str
        The doubts of `read_claims`, as sentences. A fit passes them on.

    Examples
    --------
    >>> claims = lc.Claims([4, 9, 0, 5], [2020, 2020, 2021, 2023])
    >>> len(claims), claims.period, dict(claims.left_out)
    (3, (2020, 2023), {'nil': (3,)})
    """

    amounts: Array
    years: Integers
    period: tuple[int, int]
    sheet: str | None
    warnings: tuple[str, ...]
    _columns: dict[str, tuple[str, ...]]
    _lines: Integers
    """The line or position of each amount."""
    _left_out: dict[str, tuple[int, ...]]
    _last_date_fraction: float | None
    """How much of the period's last year had passed at the latest date, if that is in it."""

    def __init__(
        self, amounts: ArrayLike, years: ArrayLike, *, period: tuple[int, int] | None = None
    ) -> None:
        amounts, years = checks.aligned(amounts=amounts, years=years)
        values = amounts_of(amounts)
        dated, latest, warnings = years_of(years)
        if len(values) != len(dated):
            raise ValueError(
                f"amounts and years must be equally long, got {len(values):,} and {len(dated):,}"
            )
        self._sift(values, dated, np.arange(1, len(values) + 1), latest, period, {})
        self._keep(Origin(warnings=warnings))

    @classmethod
    def _from_rows(
        cls,
        amounts: Array,
        years: Array,
        lines: Integers,
        latest: datetime.date | None,
        left_out: Mapping[str, tuple[int, ...]],
        period: tuple[int, int] | None = None,
        origin: Origin = _NO_FILE,
    ) -> Self:
        """From parsed rows, with nan for what is missing."""
        claims = object.__new__(cls)
        claims._sift(amounts, years, lines, latest, period, left_out)
        claims._keep(origin)
        return claims

    def _keep(self, origin: Origin) -> None:
        columns, sheet, warnings = origin
        self.__dict__.update(_columns=dict(columns), sheet=sheet, warnings=warnings)

    @property
    def _origin(self) -> Origin:
        return Origin(self.columns, self.sheet, self.warnings)

    def _within(self, period: tuple[int, int]) -> Self:
        """The same listing over another period, with its lines and all that it left out."""
        years = self.years.astype(np.float64)
        claims = self._from_rows(
            self.amounts, years, self._lines, None, self._left_out, period, self._origin
        )
        if claims.period[1] == self.period[1]:
            claims.__dict__["_last_date_fraction"] = self._last_date_fraction
        return claims

    def _sift(
        self,
        amounts: Array,
        years: Array,
        lines: Integers,
        latest: datetime.date | None,
        period: tuple[int, int] | None,
        earlier: Mapping[str, tuple[int, ...]],
    ) -> None:
        first, last = _span(years) if period is None else _checked_period(period)
        faults = {
            "blank": np.isnan(amounts) | np.isnan(years),
            "nil": amounts == 0,
            "negative": amounts < 0,
            "outside the period": (years < first) | (years > last),
        }
        kept = np.ones(len(amounts), dtype=bool)
        left_out = {reason: list(earlier.get(reason, ())) for reason in REASONS}
        for reason, fault in faults.items():
            left_out[reason] += lines[kept & fault].tolist()
            kept &= ~fault
        arrays = {
            "amounts": amounts[kept],
            "years": years[kept].astype(np.int64),
            "_lines": lines[kept].astype(np.int64),
        }
        for array in arrays.values():
            array.flags.writeable = False
        fraction = None
        if latest is not None and latest.year == last:
            fraction = latest.timetuple().tm_yday / (365 + calendar.isleap(last))
        self.__dict__.update(
            arrays,
            period=(first, last),
            _left_out={reason: tuple(sorted(rows)) for reason, rows in left_out.items() if rows},
            _last_date_fraction=fraction,
            _shape=(),
        )

    @property
    def left_out(self) -> Mapping[str, tuple[int, ...]]:
        """The lines of a file, or the positions in an array, that were left out, counted from 1.

        The keys are the reasons that occur, out of ``"blank"``, ``"nil"``, ``"negative"``,
        ``"total"``, ``"unreadable"``, ``"earlier valuation"``, ``"added to another row"`` and
        ``"outside the period"``.
        """
        return MappingProxyType(self._left_out)

    @property
    def columns(self) -> Mapping[str, tuple[str, ...]]:
        """The headings of the columns that `read_claims` read, by what it read from them.

        The keys are ``"amount"`` and ``"date"``, and also ``"claim"`` and ``"valuation"`` where
        they were used to make one claim of several rows. It is empty for claims from arrays.
        """
        return MappingProxyType(self._columns)

    def burning_cost(self, cover: Cover) -> Numbers:
        """What a cover would have paid in the average year of the period.

        Parameters
        ----------
        cover : cover
            Its parameters may be arrays.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> lc.Claims([4, 9, 5], [2020, 2020, 2023]).burning_cost(lc.Largest(1))
        3.5
        """
        cover = as_cover(cover)
        bands = cover._bands()
        deepest = np.where(bands.pays, bands.last, 0).max(initial=0)
        order = np.argsort(self.years.astype(np.int16), kind="stable")
        starts = np.flatnonzero(np.diff(self.years[order])) + 1
        paid = np.zeros(cover._shape)
        for year in np.split(self.amounts[order], starts):
            if deepest < len(year):
                year = np.sort(year)[len(year) - int(deepest) :]
            if len(year) and paid.size:
                for index in blocks(cover._shape, math.ceil(_PAYMENTS_AT_ONCE / len(year)))[0]:
                    paid[index] += cover._part(index).apply(year)
        return checks.unwrap(paid / (self.period[1] - self.period[0] + 1))

    def __len__(self) -> int:
        return len(self.amounts)

    def __reduce__(self) -> tuple[Any, ...]:
        notes = ("_left_out", "_last_date_fraction", "_lines", "_columns", "sheet", "warnings")
        state = {name: self.__dict__[name] for name in notes}
        return partial(type(self), **self._arguments()), (), state

    _repr_pretty_ = display.pretty

    def __repr__(self) -> str:
        if len(self) > np.get_printoptions()["threshold"] or display.too_long(len(self)):
            return f"<Claims: {len(self):,} from {self.period[0]} to {self.period[1]}>"
        return f"Claims({self.amounts.tolist()}, {self.years.tolist()}, period={self.period})"


def _span(years: Array) -> tuple[int, int]:
    if np.isnan(years).all():
        raise ValueError("no claim has a year, so give the years observed as period=(first, last)")
    return int(np.nanmin(years)), int(np.nanmax(years))


def _checked_period(period: tuple[int, int]) -> tuple[int, int]:
    ends = np.asarray(checks.whole("period", period, 0, _LAST_YEAR))
    if ends.shape != (2,) or ends[0] > ends[1]:
        raise ValueError(f"period must be (first year, last year), got {period!r:.60}")
    return int(ends[0]), int(ends[1])
