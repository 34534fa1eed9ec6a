"""A cover under the terms that a treaty puts on a whole year."""

import numpy as np
from numpy.typing import ArrayLike

from largeclaims import _checks as checks
from largeclaims._checks import Array, Numbers
from largeclaims._doubts import warn_if_percent
from largeclaims._model.cover_base import (
    Contract,
    Cover,
    Share,
    Sum,
    Terms,
    as_cover,
    checked_share,
)
from largeclaims._model.covers import ExcessOfLoss, Largest, always
from largeclaims._model.display import short
from largeclaims._words import counted

_AGREEMENT = 1e-9  # between an aggregate limit and what the reinstatements give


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
            share=checked_share(share),
            aggregate_deductible=checks.non_negative("aggregate_deductible", aggregate_deductible),
            aggregate_limit=checks.width("aggregate_limit", aggregate_limit),
            reinstatements=None if reinstatements is None else _rates(reinstatements),
        )
        if self.reinstatements is not None:
            self._check_limit(len(self.reinstatements))
            doubt = warn_if_percent("A reinstatement rate", reinstatements, self.reinstatements)
            self._freeze(_doubt=doubt)

    def _check_limit(self, reinstatements: int) -> None:
        given, implied = self.aggregate_limit, self._terms.limit
        wrong = np.asarray((given < np.inf) & (np.abs(given - implied) > _AGREEMENT * implied))
        if wrong.any():
            given, implied = (np.broadcast_to(x, wrong.shape)[wrong][0] for x in (given, implied))
            raise ValueError(
                f"aggregate_limit={given:.12g} contradicts "
                f"{counted(reinstatements, 'reinstatement')} of a limit of "
                f"{implied / (reinstatements + 1):.12g}, with which a year pays at most "
                f"{implied:.12g}: leave it out, or give aggregate_limit={implied:.12g}"
            )

    @property
    def _width(self) -> Numbers:
        """Of the layer that is reinstated."""
        if isinstance(self.cover, ExcessOfLoss | Largest) and always(self.cover.limit < np.inf):
            return self.cover.limit
        raise ValueError(
            f"reinstatements need a layer with a finite limit, such as ExcessOfLoss(attachment=5, "
            f"limit=10) or Largest(3, limit=10), got {short(self.cover)}. To cap its year, give "
            "aggregate_limit"
        )

    @property
    def _parts(self) -> tuple[Cover, ...]:
        return (self.cover,)

    @property
    def _terms(self) -> Terms:
        limit = self.aggregate_limit
        if self.reinstatements is not None:
            limit = (len(self.reinstatements) + 1) * self._width
        return Terms(self.share, self.aggregate_deductible, limit)

    @property
    def _is_charged(self) -> bool:
        return self.reinstatements is not None and any(self.reinstatements.tolist())

    def _charges(self) -> Cover | None:
        """A cover that pays the year's reinstatement premium, for an initial premium of 1."""
        if self.reinstatements is None or not self._is_charged:
            return None
        width, layers = self._width, []
        scale = 1 / (width + (width == 0))  # a layer of no width is never used
        for k, rate in enumerate(self.reinstatements.tolist()):
            start = self.aggregate_deductible + k * width
            used = Treaty(self.cover, aggregate_deductible=start, aggregate_limit=width)
            layers.append(Share(rate * scale, used))
        return Sum(tuple(layers))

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
        premium, nothing = checks.non_negative("premium", premium), 0 * self.apply(amounts)
        checks.common_shape({"premium": np.shape(premium), "the payment": np.shape(nothing)})
        charges = self._charges()
        return checks.unwrap(premium * (nothing + (charges.apply(amounts) if charges else 0.0)))


def _rates(reinstatements: ArrayLike) -> Array:
    allowed = "rates of 0 or more, such as [1, 0.5] for one at 100% and one at 50%"
    rates = checks.checked(
        "reinstatements", reinstatements, lambda x: (x >= 0) & (x < np.inf), allowed
    )
    if not isinstance(rates, np.ndarray) or rates.ndim != 1:
        raise ValueError(
            "reinstatements must be a list with one rate for each, such as [1, 1] for two at "
            f"100% or [] for none, got {short(reinstatements)}"
        )
    return rates
