"""The plain covers, and what any cover leaves."""

from abc import abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from largeclaims import _checks as checks
from largeclaims._checks import Array, Numbers
from largeclaims._doubts import warn_if_percent
from largeclaims._kernels import core
from largeclaims._model.cover_base import NOTHING, Band, Bands, Cover, Share, as_cover
from largeclaims._model.overlap import overlap_in
from largeclaims._model.structures import CoverStructure, Form
from largeclaims._words import counted


class _FewBands(Cover):
    """A cover whose parameters go to the core as they are, with no array made of its bands."""

    @property
    def _has_own_bands(self) -> bool:
        """Whether a subclass has replaced them, so that the rows are no longer the cover."""
        return type(self)._bands is not _FewBands._bands

    @abstractmethod
    def _rows(self) -> tuple[Form, tuple[Band, ...]]: ...

    def _bands(self) -> Bands:
        return Bands.of(*self._rows()[1])

    def _describe(self) -> CoverStructure:
        if self._has_own_bands:
            return super()._describe()
        form, rows = self._rows()
        fields: tuple[Numbers, ...] = ()
        for last, share, attachment, limit in rows:
            fields += last, share, 0.0, attachment, limit, 0.0
        return form, fields


def always(condition: Any) -> bool:
    return condition if isinstance(condition, bool) else bool(condition.all())


class Total(_FewBands):
    """All of the year's claims."""

    def __init__(self) -> None:
        self._freeze()

    def _rows(self) -> tuple[Form, tuple[Band, ...]]:
        return Form.TOTAL, ((np.inf, 1.0, 0.0, np.inf),)


class NthLargest(_FewBands):
    """The year's n-th largest claim.

    Parameters
    ----------
    n : array_like
        The rank, from 1 for the largest claim up to 1,000,000.
    """

    n: Numbers

    def __init__(self, n: ArrayLike) -> None:
        self._freeze(n=checks.whole("n", n, 1))

    def _rows(self) -> tuple[Form, tuple[Band, ...]]:
        rows = (self.n - 1, 0.0, 0.0, np.inf), (self.n, 1.0, 0.0, np.inf), NOTHING
        return Form.NTH_LARGEST, rows


class Largest(_FewBands):
    """The year's n largest claims, or a layer of each of them.

    Parameters
    ----------
    n : array_like
        How many claims, from 0 to 1,000,000.
    attachment : array_like, optional
        The cover pays the part of each of those claims above this amount.
    limit : array_like, optional
        The most that it pays on one claim: the layer's width.
    """

    n: Numbers
    attachment: Numbers
    limit: Numbers

    def __init__(
        self, n: ArrayLike, *, attachment: ArrayLike = 0, limit: ArrayLike = np.inf
    ) -> None:
        self._freeze(
            n=checks.whole("n", n),
            attachment=checks.non_negative("attachment", attachment),
            limit=checks.width("limit", limit),
        )

    def _rows(self) -> tuple[Form, tuple[Band, ...]]:
        whole = always(self.attachment == 0) and always(self.limit == np.inf)
        rows = (self.n, 1.0, self.attachment, self.limit), NOTHING
        return Form.LARGEST if whole else Form.BANDED, rows


class Ecomor(_FewBands):
    """The year's n largest claims in excess of the next one.

    Parameters
    ----------
    n : array_like
        How many claims are paid on, from 0 to 1,000,000. This is Ammeter's count: Kremer's
        ECOMOR(p) is ``Ecomor(p - 1)``.
    """

    n: Numbers

    def __init__(self, n: ArrayLike) -> None:
        self._freeze(n=checks.whole("n", n))

    def _rows(self) -> tuple[Form, tuple[Band, ...]]:
        rows = (self.n, 1.0, 0.0, np.inf), (self.n + 1, -self.n, 0.0, np.inf), NOTHING
        return Form.ECOMOR, rows


class ExcessOfLoss(_FewBands):
    """One layer of every claim, with no aggregate limit: `limit` xs `attachment`.

    Parameters
    ----------
    attachment : array_like
        The cover pays the part of each claim above this amount.
    limit : array_like, optional
        The most that it pays on one claim: the layer's width, not its top.
    """

    attachment: Numbers
    limit: Numbers

    def __init__(self, *, attachment: ArrayLike, limit: ArrayLike = np.inf) -> None:
        self._freeze(
            attachment=checks.non_negative("attachment", attachment),
            limit=checks.width("limit", limit),
        )

    def _rows(self) -> tuple[Form, tuple[Band, ...]]:
        form = Form.UNLIMITED_LAYER if always(self.limit == np.inf) else Form.PER_CLAIM
        return form, ((np.inf, 1.0, self.attachment, self.limit),)


class Ranked(Cover):
    """A share of a layer of each rank: Berliner's (20), and Kremer's generalised cover.

    Parameters
    ----------
    shares : array_like
        One entry per rank along the last axis, the largest claim first. A share may be
        negative: ``Ranked([1, 1, -2])`` is ``Ecomor(2)``.
    attachments, limits : array_like, optional
        The layer of each rank, or one for them all.

    Examples
    --------
    >>> lc.Ranked([1, 0.5], attachments=[4, 2]).apply([3, 10, 1, 6])
    8.0
    """

    _listed = ("shares", "attachments", "limits")
    shares: Array
    attachments: Numbers
    limits: Numbers

    def __init__(
        self, shares: ArrayLike, *, attachments: ArrayLike = 0, limits: ArrayLike = np.inf
    ) -> None:
        terms = {
            "shares": checks.finite("shares", shares),
            "attachments": checks.non_negative("attachments", attachments),
            "limits": checks.width("limits", limits),
        }
        shapes = {name: np.shape(value) for name, value in terms.items()}
        if not shapes["shares"] or shapes["shares"][-1] > core.MAX_RANK:
            raise ValueError(
                f"shares must be a list with one entry per rank, at most {core.MAX_RANK:,}, "
                f"got shape {shapes['shares']}"
            )
        for name, shape in shapes.items():
            if shape and shape[-1] not in (1, shapes["shares"][-1]):
                raise ValueError(
                    f"{name} must be one number, or one for each of the "
                    f"{counted(shapes['shares'][-1], 'share')}, got {shape[-1]}"
                )
        self._freeze(**terms, _doubt=warn_if_percent("A share", shares, terms["shares"]))

    def _bands(self) -> Bands:
        ranks = self.shares.shape[-1]
        bands = Bands(*np.zeros((5, *self._shape, ranks + 1)))
        columns = bands.last, bands.inside, bands.attachment, bands.limit
        entries = np.arange(1, ranks + 1), self.shares, self.attachments, self.limits
        for column, entry, end in zip(columns, entries, NOTHING, strict=True):
            column[..., :-1], column[..., -1] = entry, end
        return bands


class Retained(Cover):
    """What is left of the year's claims after a cover has paid.

    Parameters
    ----------
    cover : cover
        ``Retained(Largest(n))`` is the papers' loss without its n largest claims, and
        ``Retained(a + b)`` is the net of a programme. A programme that could pay more than the
        claims is refused. It holds claims alone, and no reinstatement premium.
    """

    cover: Cover

    def __init__(self, cover: Cover) -> None:
        if as_cover(cover)._parts and (reason := overlap_in(cover)):
            raise ValueError(f"{reason}, as in a + Treaty(Retained(a), aggregate_deductible=200)")
        self._freeze(cover=cover)

    @property
    def _parts(self) -> tuple[Cover, ...]:
        return (Total(), Share(-1.0, self.cover)) if self.cover._parts else ()

    def _bands(self) -> Bands:
        bands = self.cover._bands()
        return bands._replace(inside=1 - bands.inside, outside=1 - bands.outside)

    def _describe(self) -> CoverStructure:
        if not isinstance(self.cover, _FewBands) or self.cover._has_own_bands:
            return super()._describe()
        form, rows = self.cover._rows()
        fields: tuple[Numbers, ...] = ()
        for last, share, attachment, limit in rows:
            fields += last, 1 - share, 1.0, attachment, limit, 0.0
        if len(rows) == 1:
            return Form.PER_CLAIM, fields
        return Form.RETAINED_LARGEST if form is Form.LARGEST else Form.BANDED, fields
