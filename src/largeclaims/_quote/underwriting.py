"""What an underwriter reads of a layer or a treaty. A figure with no meaning is left out."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from largeclaims._checks import Array
from largeclaims._model.cover_base import Cover, Share
from largeclaims._model.covers import ExcessOfLoss, Largest
from largeclaims._model.treaty import ReinstatementPremium, Treaty
from largeclaims._portfolio.portfolio import Portfolio
from largeclaims._portfolio.questions import exactly
from largeclaims._portfolio.simulated import means
from largeclaims._portfolio.simulated.estimate import Estimate
from largeclaims._portfolio.simulated.losses import Loss
from largeclaims._quote import figures

_JUST_BELOW = 1 - 1e-9  # of the most that a year can pay
_CLEARANCE = 100  # a chance that is given is so many times the error of its distribution
_FINER = 1e-10  # the tolerance for one that is not

_Entries: TypeAlias = dict[str, float]


class _Slip(NamedTuple):
    """A cover without its shares."""

    share: float
    annual: Treaty | None
    """The outermost treaty that has annual terms."""
    layer: ExcessOfLoss | Largest | None
    """Of each claim, if that is what the terms are on."""
    layer_share: float

    @property
    def most(self) -> float:
        """That a year can pay under its annual limit."""
        return self.share * float(self.annual._terms.limit) if self.annual else math.inf

    @property
    def line(self) -> float:
        """The reinsurer's share of the limit: of one claim for a layer, and else of the year."""
        width = self.share * self.layer_share * float(self.layer.limit) if self.layer else math.inf
        return min(width, self.most)


def _without_shares(cover: Cover) -> tuple[float, Cover]:
    if isinstance(cover, Share | Treaty) and not cover._terms.are_annual:
        share, inner = _without_shares(cover.cover)
        return share * float(cover.share), inner
    return 1.0, cover


def _slip(cover: Cover) -> _Slip:
    (share, cover), annual, layer_share = _without_shares(cover), None, 1.0
    if isinstance(cover, Treaty):
        share, annual = share * float(cover.share), cover
        layer_share, cover = _without_shares(cover.cover)
    is_whole = isinstance(cover, Largest) and cover == Largest(cover.n)
    layer = cover if isinstance(cover, ExcessOfLoss | Largest) and not is_whole else None
    return _Slip(share, annual, layer, layer_share)


def _chance(name: str, chance: Estimate, rtol: float = 0.0) -> _Entries:
    """With its return period, which a chance that is simulated as 0 does not give."""
    value, error = chance
    period = Estimate(1 / value if value else math.inf)
    if error is not None:
        period = Estimate(period.value, error / value**2) if value else Estimate(math.nan)
    return {
        **figures.entries(f"{name}_chance", chance, rtol),
        **figures.entries(f"{name}_return_period", period, rtol),
    }


def _of_paying_over(loss: Loss, amounts: dict[str, float]) -> Iterator[_Entries]:
    law = exactly(loss.book.distribution, loss.cover)
    if law and min(map(law.sf, amounts.values())) < _CLEARANCE * law.error:
        law = exactly(loss.book.distribution, loss.cover, _FINER) or law
    for name, amount in amounts.items():
        if law is None:
            paid = loss.years().paid[loss.cover]
            value = float(np.mean(paid > amount))
            error = math.sqrt(max(value * (1 - value), 1 / len(paid)) / len(paid))
            yield _chance(name, Estimate(value, error))
        elif (value := float(law.sf(amount))) > _CLEARANCE * law.error:
            yield _chance(name, Estimate(value), max(law.error / value, figures.MOMENT_RTOL))
        else:
            most = exactly(law.ppf, 1.0)
            yield _chance(name, Estimate(0.0 if most is not None and most <= amount else math.nan))


def _claims_to(book: Portfolio, layer: ExcessOfLoss | Largest) -> float:
    if isinstance(layer, Largest):
        return float(np.sum(book.rank_sf(np.arange(1, int(layer.n) + 1), layer.attachment)))
    return float(book.count.mean * book._size.sf(layer.attachment))


def _chances(loss: Loss, slip: _Slip) -> Iterator[_Entries]:
    layer, amounts = slip.layer, dict[str, float]()

    def of_a_claim_over(name: str, amount: float) -> _Entries:
        return _chance(name, Estimate(float(loss.book.rank_sf(1, amount))))

    if layer and not (slip.annual and slip.annual.aggregate_deductible):
        yield of_a_claim_over("attachment", float(layer.attachment))
    elif slip.annual:
        amounts["attachment"] = 0.0
    if slip.most < math.inf:
        amounts["exhaustion"] = _JUST_BELOW * slip.most
    if amounts:
        yield from _of_paying_over(loss, amounts)
    if layer and not slip.annual and layer.limit < math.inf:
        top = float(layer.attachment + layer.limit)
        yield of_a_claim_over("exhaustion", math.nextafter(top, 0))
    if layer:
        yield {"claims_to_layer": _claims_to(loss.book, layer)}


def _reinstatement_premium(book: Portfolio, cover: Cover, seed: Any) -> Array:
    if (exact := exactly(book.reinstatement_premium, cover)) is not None:
        return np.array([exact])
    if isinstance(cover, Treaty) and cover.reinstatements is not None:
        charges = ReinstatementPremium(cover)
        mean, charged = (means.replicates(book, each, seed) for each in (cover, charges))
        return np.asarray(mean * charged / (1 + charged))
    parts = sum(_reinstatement_premium(book, part, seed) for part in cover._parts)
    return np.asarray(cover._terms.share * parts)


def _premiums(loss: Loss, line: float, premium: Estimate, rtol: float) -> Iterator[_Entries]:
    """The loaded initial premium is to the premium as the pure one is to the mean."""
    pure = Estimate.of(loss.mean)
    if loss.cover._is_charged:
        try:
            later = _reinstatement_premium(loss.book, loss.cover, loss.seed)
        except ValueError:  # annual terms lie over the reinstatements, and leave it unclear
            return
        mean, pure = pure.value, Estimate.of(loss.mean - later)
        share = pure.value / mean if 0 < mean < math.inf else 1.0
        premium = premium.times(share)
        if (error := Estimate.of(later).std_error) and premium.value < math.inf:
            error *= premium.value / pure.value
            premium = Estimate(premium.value, error + (premium.std_error or 0))
        yield figures.entries("initial_premium", pure)
        yield figures.entries("reinstatement_premium", Estimate.of(later))
        yield figures.entries("loaded_initial_premium", premium, rtol)
    if 0 < line < math.inf:
        yield figures.entries("rate_on_line", pure.times(1 / line))
        yield figures.entries("loaded_rate_on_line", premium.times(1 / line), rtol)


def entries(loss: Loss, premium: Estimate, rtol: float) -> _Entries:
    """`rtol` is what the premium is rounded by, if it is exact."""
    slip = _slip(loss.cover)
    pays = slip.line > 0 and not (isinstance(slip.layer, Largest) and slip.layer.n == 0)
    found = *(_chances(loss, slip) if pays else ()), *_premiums(loss, slip.line, premium, rtol)
    return {key: value for each in found for key, value in each.items()}
