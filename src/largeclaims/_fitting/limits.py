"""Finds claims that pile up at one amount near the top, as they do at a policy limit."""

from collections.abc import Iterator

import numpy as np

from largeclaims import _words as words
from largeclaims._checks import Array
from largeclaims._listing.claims import Claims
from largeclaims._listing.marks import AT_LIMIT

_NEIGHBOURS = 5  # the next lower amounts, whose ties show how coarsely claims are rounded
_LARGEST_CLAIMS = 20_000  # no more are searched
_INNER_PILE = 5  # the fewest claims, and times the usual ties, in a pile below the largest claim
_FEWEST_CAPPED_YEARS = 3
_MOST_NAMED = 3


def about_limits(claims: Claims) -> Iterator[str]:
    """The amounts must be as listed: indexing would spread a pile out."""
    piles = _piles(claims.amounts) or _yearly_piles(claims)
    if not piles:
        return
    named = [
        f"{words.counted(size, 'claim')} at {words.amount(amount)}"
        for amount, size in piles[:_MOST_NAMED]
    ]
    more = f", and more at {words.counted(len(piles) - len(named), 'other amount')}"
    yield (
        f"The largest claims are tied: {', '.join(named)}{more * (len(piles) > len(named))}. "
        "That looks like a policy limit, yet the fit takes the claims as uncapped. Under a limit "
        "the tail is distorted, and any payment priced above the limit cannot occur. Mark them "
        "as censored, and give policy_limit."
    )


def _piles(amounts: Array, inner: bool = True) -> list[tuple[float, int]]:
    """Each amount with unusual ties, from the top, and how many claims it has.

    A pile below the largest claim is a limit that only some policies or years had. Round
    reserves pile up too, so it must be large, and at least half of the claims above it.
    """
    descending = np.sort(amounts)[::-1][:_LARGEST_CLAIMS]
    # Dense claims would chain into one pile, so only the top one allows for rounding.
    descending = np.where(descending > descending[0] * (1 - AT_LIMIT), descending[0], descending)
    _, above, sizes = np.unique(-descending, return_index=True, return_counts=True)
    large = inner & (sizes >= _INNER_PILE) & (2 * sizes >= above)
    piles = []
    for i in np.flatnonzero(large | (above == 0)):
        lower = sizes[i + 1 : i + 1 + _NEIGHBOURS]
        usual = np.median(lower) if lower.size else np.inf if i else 1
        if sizes[i] >= _INNER_PILE * usual if i else sizes[i] > usual:
            piles.append((float(descending[above[i]]), int(sizes[i])))
    return piles


def _yearly_piles(claims: Claims) -> list[tuple[float, int]]:
    """A limit that was raised, or a listing that came indexed, ties each year's own top."""
    years = np.unique(claims._years)
    piles = [
        pile
        for year in years
        for pile in _piles(claims.amounts[claims._years == year], inner=False)
    ]
    often = len(piles) >= max(_FEWEST_CAPPED_YEARS, len(years) / 3)
    return sorted(piles, reverse=True) if often else []
