"""The warnings about one cover's price, from its experience. Each function yields sentences."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from largeclaims import _words as words
from largeclaims._fitting.comparison import Experience
from largeclaims._model.cover_base import Cover
from largeclaims._model.covers import Retained
from largeclaims._model.sizes.base import Size
from largeclaims._portfolio.portfolio import Portfolio
from largeclaims._portfolio.simulated import means

UNLIKELY = 0.05  # the chance of an experience as low, or of one as high
_LEAST_CHANCE_SHOWN = 0.001
_DISAGREEMENT = 1.3  # of a single tail's price over both the weighted one's and the burning cost
_MATERIAL = 0.02  # of a burning cost


class Advice(NamedTuple):
    """What the fit has not tried, and what it knows of its listing."""

    is_size_weighed: bool
    is_count_weighed: bool
    is_cut_short: bool
    """Whether censored claims could have cost more in the year priced."""

    def on(self, is_retained: bool) -> str:
        untried = ['size="auto"'] * (not self.is_size_weighed)
        untried += ['count="auto"'] * (is_retained and not self.is_count_weighed)
        if untried:
            return f"Try {' and '.join(untried)}."
        return "Look for a trend, or for years or claims that are unlike the rest."


def _chance(chance: float) -> str:
    if chance < _LEAST_CHANCE_SHOWN:
        return f"under {words.percent(_LEAST_CHANCE_SHOWN)}"
    return words.percent(chance, 1 if chance < 0.01 else 2)


def retention(cover: Cover) -> Retained | None:
    """None for a programme that could pay more than the claims."""
    try:
        return Retained(cover)
    except ValueError:
        return None


def about_experience(past: Experience, cover: Cover, advice: Advice) -> Iterator[str]:
    losses, completed = [cover, *filter(None, [retention(cover)])], past.completed()
    costs = np.array([completed.burning_cost(loss) for loss in losses])
    names = str(cover), f"The loss retained after {cover}"
    for loss, name, cost, low, high in zip(
        losses, names, costs, *past.chances(losses, costs), strict=False
    ):
        far, remedy = f"{name} is far from experience", advice.on(loss is not cover)
        is_low = low < UNLIKELY and not advice.is_cut_short
        if loss is not cover and not (is_low or high < UNLIKELY):
            continue
        mean = float(past.expected(loss))
        if mean == np.inf:
            yield f"{far}: under this tail it has no finite mean. {remedy}"
        elif mean > 0 and cost == 0:
            unlikely = f" The chance of that under the model is {_chance(low)}. {remedy}"
            yield f"{far}: it never paid, so the tail alone prices it.{unlikely * bool(is_low)}"
        elif cost and (is_low or high < UNLIKELY):
            yield (
                f"{far}: the model's mean is {words.amount(mean / cost, 3)} times the burning "
                f"cost, and the chance of so {'low' if is_low else 'high'} an experience under the "
                f"model is {_chance(low if is_low else high)}. {remedy}"
            )
    listed = float(past.claims.burning_cost(cover))
    if abs(costs[0] - listed) > _MATERIAL * abs(listed):
        yield (
            f"The burning cost of {cover} lacks the claims that were below their year's reporting "
            f"threshold, which the price includes. With them it would be about "
            f"{words.amount(costs[0], 3)}, not {words.amount(listed, 3)}."
        )


def about_rival(past: Experience, weighed: Size, cover: Cover) -> Iterator[str]:
    """Under a very heavy tail no experience is unlikely, yet the tail may well be too heavy."""
    price, other = float(past.expected(cover)), float(past.expected(cover, weighed))
    cost = float(past.claims.burning_cost(cover))
    if min(price, other, cost) > 0 and price > _DISAGREEMENT * max(other, cost):
        yield (
            f"{cover} rests on one heavy tail: the model's mean is {words.amount(price / cost, 3)} "
            f'times the burning cost, and with size="auto" it is {words.amount(other / cost, 3)} '
            "times."
        )


def about_level(book: Portfolio, latest: Portfolio, year: int, cover: Cover) -> Iterator[str]:
    price, then = (float(means.mean(each, cover)) for each in (book, latest))
    if 0 < price < np.inf:
        counts = (words.amount(float(each.count.mean), 3) for each in (latest, book))
        yield (
            f"At the level that the trend in counts reached in {year}, {cover} would cost "
            f"{words.amount(then, 4)}, not {words.amount(price, 4)}. That level is "
            f"{next(counts)} claims a year, and the average is {next(counts)}."
        )
