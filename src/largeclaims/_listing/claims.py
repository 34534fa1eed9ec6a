"""A listing of claims: amounts, calendar years, and an account of what was left out."""

import calendar
import datetime
import numbers
from collections.abc import Mapping, Sequence
from functools import partial
from types import MappingProxyType
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from largeclaims import _checks as checks
from largeclaims._checks import Array, Numbers
from largeclaims._listing import burning
from largeclaims._listing.arrays import amounts_of, years_of
from largeclaims._listing.cells import Flags
from largeclaims._listing.cells import Integers as Integers
from largeclaims._listing.findings import weighed
from largeclaims._listing.marks import Marks, check_thresholds, given_marks
from largeclaims._model import display
from largeclaims._model.cover_base import Cover
from largeclaims._model.value import Value, literal
from largeclaims._portfolio.lists import Covers, one_by_one

_BY_THE_READER = ("total", "unreadable", "earlier valuation", "added to another row")
REASONS = ("blank", "nil", "negative", *_BY_THE_READER, "outside the period", "below the threshold")
_MOST_YEARS = 1000  # a larger number is a calendar year


class Origin(NamedTuple):
    """What a listing was read from, and the reader's doubts."""

    columns: Mapping[str, tuple[str, ...]] = MappingProxyType({})
    sheet: str | None = None
    warnings: tuple[str, ...] = ()


_NO_FILE = Origin()
_NO_MARKS = Marks()


class Claims(Value):
    """Claim amounts with their calendar years.

    Entries that are missing, nil or negative are left out, and listed in `left_out`.

    Parameters
    ----------
    amounts : array_like
        One number a claim: a list, an array, or a pandas or polars column.
    years : array_like or int
        One whole year, date, datetime or text of a date for each amount. Two pandas columns
        are paired by their index, and anything else by position. For amounts with no dates,
        the number of years observed.
    period : (int, int), optional
        The first and last year observed. By default it is the span of all dated entries,
        including those left out. Claims outside it are left out.
    censored : bool, float or array_like, optional
        Whether a claim was cut off at a policy limit, so that the loss was at least its amount.
        Or that limit: a claim at or above it is censored. One for all, or one a claim.
    reporting_thresholds : float or array_like, optional
        The amount below which a claim would not have been listed, in the money of `amounts`.
        One for all, or one a claim.

    Attributes
    ----------
    amounts : ndarray of float64
        The amounts kept, in the order given.
    years : ndarray of int64 or None
        The calendar year of each, or None for amounts with no dates.
    censored : ndarray of bool or None
    reporting_thresholds : float, ndarray or None
    period : (int, int)
        Both years are included, and every year between them counts, with claims or without.
    sheet : str or None
        The sheet of a workbook that `read_claims` read.
    warnings : tuple of str
        The doubts about what was read and left out, as sentences. A fit passes them on.

    Examples
    --------
    >>> claims = lc.Claims([4, 9, 0, 5], [2020, 2020, 2021, 2023])
    >>> len(claims), claims.period, dict(claims.left_out)
    (3, (2020, 2023), {'nil': (3,)})
    """

    amounts: Array
    years: Integers | None
    period: tuple[int, int]
    censored: Flags | None
    reporting_thresholds: Numbers | None
    sheet: str | None
    warnings: tuple[str, ...]
    _columns: dict[str, tuple[str, ...]]
    _years: Integers
    """As `years`, with undated claims in the first year of the period."""
    _lines: Integers
    """The line or position of each amount."""
    _left_out: dict[str, tuple[int, ...]]
    _last_date_fraction: float | None
    """How much of the period's last year had passed at the latest date, if that is in it."""

    def __init__(
        self,
        amounts: ArrayLike,
        years: ArrayLike,
        *,
        period: tuple[int, int] | None = None,
        censored: ArrayLike | None = None,
        reporting_thresholds: ArrayLike | None = None,
    ) -> None:
        amounts, years, censored, reporting_thresholds = checks.aligned(
            amounts=amounts,
            years=years,
            censored=censored,
            reporting_thresholds=reporting_thresholds,
        )
        values = amounts_of(amounts)
        if years is None or isinstance(years, numbers.Real):
            dated, latest, warnings = None, None, _NO_FILE.warnings
            period = _undated_period(years, period)
        else:
            dated, latest, warnings = years_of(years)
            if len(values) != len(dated):
                raise ValueError(
                    "amounts and years must be equally long, got "
                    f"{len(values):,} and {len(dated):,}"
                )
        marks = given_marks(values, censored, reporting_thresholds)
        lines = np.arange(1, len(values) + 1, dtype=np.int64)
        weights = weighed(values, dated, lines, "position")
        notes = Origin(warnings=(*warnings, *weights)), marks
        vars(self).update(vars(self._from_rows(values, dated, lines, latest, {}, period, *notes)))

    @classmethod
    def _from_rows(
        cls,
        amounts: Array,
        years: Array | None,
        lines: Integers,
        latest: datetime.date | None,
        earlier: Mapping[str, Sequence[int]],
        period: tuple[int, int] | None = None,
        origin: Origin = _NO_FILE,
        marks: Marks = _NO_MARKS,
    ) -> Self:
        """From parsed rows, with nan for what is missing."""
        is_dated = years is not None
        years = np.full(len(amounts), period[0] if period else np.nan) if years is None else years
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
            "_years": years[kept].astype(np.int64),
            "_lines": lines[kept].astype(np.int64),
        }
        for array in arrays.values():
            array.flags.writeable = False
        fraction = None
        if latest is not None and latest.year == last:
            fraction = latest.timetuple().tm_yday / (365 + calendar.isleap(last))
        marks = marks.of(kept)
        if marks.thresholds is not None:
            unit = "line" if origin.columns else "position"
            check_thresholds(amounts[kept], marks.thresholds, lines[kept], unit)
        claims = object.__new__(cls)
        vars(claims).update(
            arrays,
            years=arrays["_years"] if is_dated else None,
            censored=marks.censored,
            reporting_thresholds=marks.thresholds,
            period=(first, last),
            _left_out={reason: tuple(sorted(rows)) for reason, rows in left_out.items() if rows},
            _last_date_fraction=fraction,
            _shape=(),
            _columns=dict(origin.columns),
            sheet=origin.sheet,
            warnings=origin.warnings,
        )
        return claims

    @property
    def _marks(self) -> Marks:
        return Marks(self.censored, self.reporting_thresholds)

    @property
    def _length(self) -> int:
        """The number of years in the period."""
        return self.period[1] - self.period[0] + 1

    def _holding(self, amounts: Array, years: Integers) -> Self:
        """Other claims over the same period, which are undated if these are."""
        dated = None if self.years is None else years.astype(np.float64)
        return self._from_rows(amounts, dated, np.arange(len(amounts)), None, {}, self.period)

    @property
    def _origin(self) -> Origin:
        return Origin(self.columns, self.sheet, self.warnings)

    def _within(self, period: tuple[int, int]) -> Self:
        """The same listing over another period, with its lines and all that it left out."""
        if self.years is None:
            raise ValueError("period needs the year of each claim, and these amounts have no dates")
        years = self.years.astype(np.float64)
        notes = self._left_out, period, self._origin, self._marks
        claims = self._from_rows(self.amounts, years, self._lines, None, *notes)
        if claims.period[1] == self.period[1]:
            claims.__dict__["_last_date_fraction"] = self._last_date_fraction
        return claims

    @property
    def left_out(self) -> Mapping[str, tuple[int, ...]]:
        """The lines of a file, or the positions in an array, that were left out, counted from 1.

        The keys are the reasons that occur, out of ``"blank"``, ``"nil"``, ``"negative"``,
        ``"total"``, ``"unreadable"``, ``"earlier valuation"``, ``"added to another row"`` and
        ``"outside the period"``. The claims of a `Fit` may also have ``"below the threshold"``.
        """
        return MappingProxyType(self._left_out)

    @property
    def columns(self) -> Mapping[str, tuple[str, ...]]:
        """The headings of the columns that `read_claims` read, by what it read from them.

        The keys are ``"amount"`` and ``"date"``, and also ``"claim"`` and ``"valuation"`` where
        they were used to make one claim of several rows. ``"censored"`` and
        ``"reporting_threshold"`` name those columns. It is empty for claims from arrays.
        """
        return MappingProxyType(self._columns)

    def burning_cost(self, cover: Covers) -> Numbers:
        """What a cover would have paid in the average year of the period.

        For amounts with no dates it is the average over all ways to date them. Under annual
        terms that is estimated from random datings, with a fixed seed.

        Parameters
        ----------
        cover : cover or list of covers
            Its parameters may be arrays.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> claims = lc.Claims([4, 9, 5], [2020, 2020, 2023])
        >>> claims.burning_cost(lc.Largest(1))
        3.5
        >>> claims.burning_cost([lc.Largest(1), lc.Total()])
        array([3.5, 4.5])
        """
        return one_by_one(lambda each: self._cost(each).value, cover)

    def _cost(self, cover: Cover) -> burning.Cost:
        if self.years is None:
            paid = burning.paid_undated(cover, self.amounts, self._length)
        else:
            paid = burning.paid_by_year(cover, self.amounts, self.years)[..., None]
        return burning.Cost.of(paid, self._length)

    def _key(self) -> tuple[object, ...]:
        return *super()._key(), *self._arguments()

    def _arguments(self) -> dict[str, Any]:
        given = super()._arguments() | ({"years": self._length} if self.years is None else {})
        return {name: value for name, value in given.items() if value is not None}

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
        amounts, years, *others = self._arguments().items()
        shown = [literal(amounts[1]), literal(years[1]), *(f"{k}={literal(x)}" for k, x in others)]
        return f"Claims({', '.join(shown)})"


def _span(years: Array) -> tuple[int, int]:
    if np.isnan(years).all():
        raise ValueError("no claim has a year, so give the years observed as period=(first, last)")
    return int(np.nanmin(years)), int(np.nanmax(years))


def number_of_years(years: Any) -> int:
    allowed = f"the number of years observed, a whole number from 1 to {_MOST_YEARS:,}"
    if isinstance(years, numbers.Real) and years in range(1, _MOST_YEARS + 1) and years is not True:
        return int(float(years))
    raise ValueError(f"years must be {allowed}, where the claims have no dates; got {years!r:.60}")


def _undated_period(years: Any, period: tuple[int, int] | None) -> tuple[int, int]:
    if period is None:
        return 1, number_of_years(years)
    first, last = _checked_period(period)
    if years is not None and years != last - first + 1:
        raise ValueError(
            f"years must be one for each claim, or the number of years from {first} to {last}, "
            f"which is {last - first + 1}; got {years}"
        )
    return first, last


def _checked_period(period: tuple[int, int]) -> tuple[int, int]:
    ends = np.asarray(checks.whole("period", period, 0, datetime.MAXYEAR))
    if ends.shape != (2,) or ends[0] > ends[1]:
        raise ValueError(f"period must be (first year, last year), got {period!r:.60}")
    return int(ends[0]), int(ends[1])
