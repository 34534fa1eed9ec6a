"""A cover under the terms that a treaty puts on a whole year."""

import numpy as np
from numpy.typing import ArrayLike

from largeclaims import _checks as checks
from largeclaims._checks import Array, Numbers
from largeclaims._doubts import warn_if_percent
from largeclaims._model.cover_base import Contract, Cover, as_cover
from largeclaims._model.covers import ExcessOfLoss, Largest
from largeclaims._model.display import short
from largeclaims._model.structures import Charges
from largeclaims._model.terms import Term, Terms, reinstated_limit


class Treaty(Contract):
    """A cover with a share, annual terms and reinstatements.

    In a year in which the cover pays S, the treaty pays
    ``share * min(max(S - aggregate_deductible, 0), aggregate_limit)``. Every term but the list of
    rates broadcasts.

    Parameters
    ----------
    cover : cover
        Any cover. On ``Total()`` a treaty is a quota share or a gross stop loss, and on
        ``Retained(cover)`` it protects the retention.
    share : array_like, optional
        From 0 to 1. The other terms are for 100%.
    aggregate_deductible : array_like, optional
        It comes first, and does not use up the limit.
    aggregate_limit : array_like, optional
        The most that is paid in a year.
    reinstatements : list of float, optional
        For an `ExcessOfLoss` or a `Largest` with a finite limit: the rate of each reinstatement,
        as a share of the initial premium. ``[1, 0.5]`` is one at 100% and one at 50%, so a year
        pays at most three limits. ``[]`` is none. The default is unlimited and free. A rate
        above 5 draws a warning, as it may be in percent.

    Examples
    --------
    >>> layer = lc.Treaty(lc.ExcessOfLoss(attachment=20, limit=30), reinstatements=[1])
    >>> layer.apply([83.7, 100, 52.4])
    60.0
    """

    _listed = ("reinstatements",)
    cover: Cover
    share: Numbers
    aggregate_deductible: Numbers
    aggregate_limit: Numbers
    reinstatements: Array | None
    _limit: Numbers | None = None  # that the reinstatements give

    def __init__(
        self,
        cover: Cover,
        *,
        share: ArrayLike = 1,
        aggregate_deductible: ArrayLike = 0,
        aggregate_limit: ArrayLike = np.inf,
        reinstatements: ArrayLike | None = None,
    ) -> None:
        self._freeze(
            cover=as_cover(cover),
            share=Term.share.checked(share),
            aggregate_deductible=Term.aggregate_deductible.checked(aggregate_deductible),
            aggregate_limit=Term.aggregate_limit.checked(aggregate_limit),
            reinstatements=None if reinstatements is None else _rates(reinstatements),
        )
        if self.reinstatements is not None:
            limit = self._reinstated_limit(len(self.reinstatements))
            doubt = warn_if_percent("A reinstatement rate", reinstatements, self.reinstatements)
            self._freeze(_limit=limit, _doubt=doubt)

    def _reinstated_limit(self, reinstatements: int) -> Numbers:
        width = self.cover.limit if isinstance(self.cover, ExcessOfLoss | Largest) else np.nan
        try:
            return reinstated_limit(self.aggregate_limit, width, reinstatements)
        except ValueError as error:
            got = "" if np.all(width < np.inf) else f", got {short(self.cover)}"
            raise ValueError(f"{error}{got}") from None

    @property
    def _parts(self) -> tuple[Cover, ...]:
        return (self.cover,)

    @property
    def _terms(self) -> Terms:
        limit = self.aggregate_limit if self._limit is None else self._limit
        return Terms(self.share, self.aggregate_deductible, limit)

    @property
    def _charges(self) -> Charges | None:
        return None if self.reinstatements is None else (self.reinstatements, False)

    def reinstatement_premium(self, amounts: ArrayLike, premium: ArrayLike = 1) -> Numbers:
        """The reinstatement premium on one year's actual claims, pro rata to amount.

        Parameters
        ----------
        amounts : array_like
            The year's claims, as for `apply`.
        premium : array_like, optional
            The initial premium, for the treaty's share.

        Examples
        --------
        >>> layer = lc.Treaty(lc.ExcessOfLoss(attachment=10, limit=10), reinstatements=[1, 0.5])
        >>> round(layer.reinstatement_premium([22, 12], premium=2), 10)
        2.2
        """
        premium = checks.non_negative("premium", premium)
        charged = ReinstatementPremium(self).apply(amounts)
        checks.common_shape({"premium": np.shape(premium), "the payment": np.shape(charged)})
        return checks.unwrap(premium * charged)


class ReinstatementPremium(Contract):
    """What a treaty's reinstatements cost in a year, for an initial premium of 1."""

    treaty: Treaty

    def __init__(self, treaty: Treaty) -> None:
        self._freeze(treaty=treaty)

    @property
    def _parts(self) -> tuple[Cover, ...]:
        return self.treaty._parts

    @property
    def _terms(self) -> Terms:
        return self.treaty._terms._replace(share=float(self._charges is not None))

    @property
    def _charges(self) -> Charges | None:
        return None if self.treaty.reinstatements is None else (self.treaty.reinstatements, True)


def _rates(reinstatements: ArrayLike) -> Array:
    rates = Term.reinstatements.checked(reinstatements)
    if not isinstance(rates, np.ndarray) or rates.ndim != 1:
        raise ValueError(
            "reinstatements must be a list with one rate for each, such as [1, 1] for two at "
            f"100% or [] for none, got {short(reinstatements)}"
        )
    return rates
