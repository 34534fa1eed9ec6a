"""Whether a cover pays on claims too small for the model or the listing to hold.

A missing claim is at most the amount from which both are complete. So the test is what the
cover would pay on claims of that amount, in the ranks that the model leaves empty.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from largeclaims import _words as words
from largeclaims._checks import Array, Numbers
from largeclaims._kernels import core
from largeclaims._listing.claims import Claims, Integers
from largeclaims._model.cover_base import Bands, Cover
from largeclaims._model.covers import ExcessOfLoss
from largeclaims._portfolio.portfolio import Portfolio

_OFTEN = 0.1  # the share of years in which a rank is empty
_NEGLIGIBLE = 0.01  # shares of the burning cost
_MATERIAL = 0.05
_MOST_OVERSHOOT = 0.05  # of the smallest claim over the reporting threshold
_MOST_SPACINGS = 7
_CLAIMS_A_SPACING = 5


class Holdings(NamedTuple):
    """What a fit holds, and what its listing did. All amounts are in the money priced."""

    portfolio: Portfolio
    modelled: Claims
    listed_amounts: Array
    """Largest first, so that those left out come last."""
    listed_years: Integers
    floor: float
    cut: float
    """The threshold if the model has nothing below it, and otherwise 0."""
    exposure: float
    """Of the average year observed, over that of the year to be priced."""
    is_truncated: bool = False
    """Whether the model reaches down to the lowest year's threshold, which is then the floor."""

    @property
    def left_out(self) -> Array:
        return self.listed_amounts[len(self.modelled) :]

    def reported_from(self) -> float:
        """The floor, less the few spacings by which a smallest claim passes its threshold."""
        held = self.listed_amounts[self.listed_amounts >= self.floor][::-1]
        spacings = min(max(len(held) // _CLAIMS_A_SPACING, 1), _MOST_SPACINGS)
        overshoot = held[: spacings + 1].max(initial=self.floor) - self.floor
        return float(self.floor - min(overshoot, _MOST_OVERSHOOT * self.floor))


class Reach(NamedTuple):
    sentence: str
    amount: float
    """Below which claims are lacking."""


class _Lack(NamedTuple):
    """Arrays over the bands of all a cover's plain parts."""

    paid: Array
    """On one missing claim."""
    empty: Array
    chance: Array
    start: Array
    """The attachment of a band with no last rank, and inf for the others."""


def _empty_ranks(book: Portfolio, bands: Bands, amount: float) -> tuple[Array, Array]:
    """For each band, how many ranks have no claim from `amount` up, and how often its last has.

    An endless band is taken to lack as many claims as the model has.
    """
    endless = bands.last == np.inf
    depth = int(min(bands.last[~endless].max(initial=1), core.MAX_RANK))
    chances = np.append(0, book.rank_cdf(np.arange(1, depth + 1), np.nextafter(amount, 0)))
    before, last = (np.minimum(x, depth).astype(np.intp) for x in (bands.first - 1, bands.last))
    up_to = np.cumsum(chances)
    empty = np.where(endless, book.count.mean, up_to[last] - up_to[before])
    return empty, np.where(endless, 1.0, chances[last])


def _weighted_leaves(cover: Cover, weight: Numbers = 1.0) -> Iterator[tuple[Numbers, Cover]]:
    """The plain covers whose weighted sum the cover would be without its annual terms."""
    if not cover._parts:
        yield weight, cover
    for part in cover._parts:
        yield from _weighted_leaves(part, weight * cover._terms.share)


def _lacking(book: Portfolio, cover: Cover, amount: float) -> _Lack | None:
    """None where nothing is paid on a claim of that amount."""
    leaves = []
    for weight, leaf in _weighted_leaves(cover):
        bands = leaf._bands()
        layer = ExcessOfLoss(attachment=bands.attachment, limit=bands.limit).apply([amount])
        paid = np.where(bands.pays, bands.inside * layer + bands.outside * (amount - layer), 0.0)
        paid = paid * np.expand_dims(weight, -1) * np.ones((*cover._shape, 1))
        if paid.any():
            start = np.where(bands.last == np.inf, bands.attachment, np.inf)
            leaves.append(np.broadcast_arrays(paid, *_empty_ranks(book, bands, amount), start))
    return _Lack(*np.concatenate(leaves, axis=-1)) if leaves else None


def below(holdings: Holdings, cover: Cover) -> Reach | None:
    """The warning, if the cover or any of an array of covers draws it."""
    reported, left_out = holdings.reported_from(), holdings.left_out
    complete = max(reported, holdings.cut, left_out.max(initial=0))
    if (lack := _lacking(holdings.portfolio, cover, complete)) is None:
        return None
    paid, empty, chance, start = lack
    shift = (paid * empty).sum(axis=-1)
    costs = (share * holdings.modelled.burning_cost(x) for share, x in _weighted_leaves(cover))
    cost = np.abs(sum(costs)) / holdings.exposure
    by_threshold = left_out.size > 0 and holdings.cut >= reported
    often = ((paid != 0) & (chance > _OFTEN)).any(axis=-1)
    often &= by_threshold | (abs(shift) > _NEGLIGIBLE * cost)
    drawn = often | (abs(shift) > _MATERIAL * cost)
    if not drawn.any():
        return None

    which = "any" if holdings.is_truncated else "every"
    floor = f"{words.amount(holdings.floor)}, the least that {which} year could have reported"
    if by_threshold:
        where = f"the threshold of {words.amount(holdings.cut)}, which the model leaves out"
        remedy = "Lower the threshold, or let it be chosen"
        if ((paid != 0) & (start < reported)).any():
            remedy = f"No threshold mends that, as the cover also pays below {floor}"
    else:
        where = f"{floor}. The listing is not complete there"
        remedy = "It needs a listing that reaches lower"
        remedy += "" if left_out.size else ", unless there are no smaller claims"
    signs = set(np.sign(shift[drawn]).tolist())
    wrong = "too low" if signs == {1} else "too high" if signs == {-1} else "wrong"
    sentence = (
        f"{cover} would {'often' if often.any() else 'sometimes'} pay on claims below {where}, "
        f"so its price and burning cost may be {wrong}. {_evidence(holdings, cover)}{remedy}."
    )
    return Reach(sentence, max(holdings.cut, holdings.floor))


def _evidence(holdings: Holdings, cover: Cover) -> str:
    """What the listing's own claims show, if it has any that the model lacks."""
    if cover._shape or not holdings.left_out.size:
        return ""
    listing = holdings.modelled._holding(holdings.listed_amounts, holdings.listed_years)
    whole, part = (
        words.amount(float(claims.burning_cost(cover)), 4)
        for claims in (listing, holdings.modelled)
    )
    return f"With every listed claim the burning cost is {whole}, not {part}. " * (whole != part)
