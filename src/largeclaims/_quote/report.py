"""The figures of a quote, in the shape of the JSON of `largeclaims price`."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from largeclaims._fitting.result import Fit
from largeclaims._fitting.verdicts import retention
from largeclaims._model.cover_base import Cover
from largeclaims._model.covers import Total
from largeclaims._portfolio.simulated.estimate import Estimate
from largeclaims._portfolio.simulated.losses import Loss, Simulations
from largeclaims._quote import figures, notes, underwriting
from largeclaims._quote.figures import RISK_RTOL
from largeclaims._quote.names import Programme, loss_name
from largeclaims._quote.settings import Settings

CONFIDENCE = 0.9
_TOTAL = Total()
_BURNING_COSTS = {
    "burning_cost": "indexed",
    "raw_burning_cost": "raw",
    "scaled_burning_cost": "scaled",
}


def _size(fit: Fit) -> dict[str, Any]:
    law, tail = fit.portfolio.size, fit.tail
    size: dict[str, Any] = {"model": type(law).__name__}
    if fit.candidates:
        size |= {"alpha": fit.alpha, "threshold": fit.threshold}
    size |= {name: np.asarray(value).tolist() for name, value in tail._arguments().items()}
    if fit.candidates or law != tail:
        size |= {"tail": type(tail).__name__, "tail_weight": fit.tail_weight}
    return size


def _model(fit: Fit) -> dict[str, Any]:
    count, claims = fit.portfolio.count, fit.claims
    first, last = claims.period
    return {
        "claims": len(claims),
        "years": last - first + 1,
        "period": [first, last],
        "dated": claims.years is not None,
        "censored_claims": 0 if claims.censored is None else int(claims.censored.sum()),
        "unreported_claims": float(fit.unreported),
        "count": {"model": type(count).__name__, **count._arguments()},
        "count_weights": dict(fit.count_weights),
        "size": _size(fit),
        "tail_claims": len(fit.tail_amounts),
        "threshold_method": fit.threshold_method,
        "floor": fit.floor,
        "inflation": fit.inflation,
        "to_year": None if claims.years is None else fit.to_year,
        "policy_limit": fit.policy_limit,
        "goodness_of_fit": fit.goodness_of_fit._asdict(),
    }


def _candidates(fit: Fit, covers: Sequence[Cover]) -> list[dict[str, Any]]:
    if not fit.candidates:
        return []
    prices = (
        [Estimate.of(row) for rows in fit._candidate_means(cover) for row in rows]
        for cover in covers
    )
    return [
        {
            "family": each.family,
            "threshold": float(each.threshold),
            "claims": int(each.claims),
            "weight": float(each.weight),
            **figures.listed("means", own),
        }
        for each, *own in zip(fit.candidates, *prices, strict=True)
    ]


def _loss(fit: Fit, loss: Loss, level: float) -> dict[str, float]:
    entry = {
        **figures.entries("mean", Estimate.of(loss.mean)),
        **figures.entries("std", Estimate.of(loss.std)),
        **figures.entries("value_at_risk", loss.value_at_risk(level), RISK_RTOL),
        **figures.entries("tail_value_at_risk", loss.tail_value_at_risk(level), RISK_RTOL),
    }
    for key, basis in _BURNING_COSTS.items():
        cost, error = fit._cost(loss.cover, basis)
        entry |= figures.entries(
            key, Estimate(float(cost), None if error is None else float(error))
        )
    return entry


def _premiums(loss: Loss, settings: Settings) -> dict[str, float]:
    """With what an underwriter reads, some of which rests on the premium."""

    def charged(principle: str, loading: float) -> tuple[Estimate, float]:
        premium = loss.premium(principle, loading)
        return premium, figures.premium_rtol(principle, loading, premium.value, loss.mean[0])

    chosen = charged(settings.principle, settings.loading)
    return {
        **figures.entries("premium", *chosen),
        **figures.entries("capital_premium", *charged("capital", settings.capital_loading)),
        **underwriting.entries(loss, *chosen),
    }


class _Pricing:
    """Prices covers one after another, and gathers what there is to say of them."""

    def __init__(self, fit: Fit, settings: Settings, start: Callable[[str], None]) -> None:
        self.fit, self.settings, self.start = fit, settings, start
        self.warnings = [*notes.about_fit(fit), *settings.doubts()]
        self.years = dict[Cover, int]()
        """Of each loss that has simulated figures."""
        self.gross, self.gross_entry = self._measured(
            Simulations(fit.portfolio, settings.seed), _TOTAL
        )
        self._note(self.gross)

    def _measured(self, years: Simulations, cover: Cover) -> tuple[Loss, dict[str, Any]]:
        self.start(f"pricing {loss_name(cover)}")
        loss = Loss(years, cover)
        return loss, _loss(self.fit, loss, self.settings.level)

    def _note(self, loss: Loss) -> None:
        if loss.simulated_years:
            self.years[loss.cover] = loss.simulated_years
        if loss.is_seldom_reached and loss.cover._parts:
            self.warnings.append(notes.seldom_reached(loss.cover))

    def entry(self, cover: Cover) -> dict[str, Any]:
        fit, settings = self.fit, self.settings
        net = retention(cover)
        together = tuple(filter(None, [cover, net, _TOTAL])) if cover._parts else ()
        years = Simulations(fit.portfolio, settings.seed, together)
        ceded, measures = self._measured(years, cover)
        entry = {
            "cover": "programme" if isinstance(cover, Programme) else repr(cover),
            **measures,
            "interval": [*map(float, fit.interval(cover, CONFIDENCE, seed=settings.seed))],
            **_premiums(ceded, settings),
            **figures.entries("total_corr", Estimate.of(ceded.total_corr())),
        }
        self.warnings += *notes.about_terms(cover), *notes.about_price(fit, cover)
        if settings.principle == "capital" or entry["premium"] == math.inf:
            least = (1 - RISK_RTOL) * entry["mean"]
            self.warnings += notes.about_capital(cover, entry["capital_premium"], least)
        self._note(ceded)
        if net is None:
            self.warnings.append(notes.no_retention(cover))
            return entry | {"retained": {}}
        retained, measures = self._measured(years, net)
        self._note(retained)
        betterment = figures.entries("betterment", Estimate.of(retained.betterment(self.gross)))
        return entry | betterment | {"retained": measures}


def steps(covers: Sequence[Cover], programme: Programme | None) -> int:
    """How many times `build` says what it starts on."""
    return 2 * (len(covers) + bool(programme)) + 1


def build(
    fit: Fit,
    covers: Sequence[Cover],
    programme: Programme | None,
    settings: Settings,
    start: Callable[[str], None],
) -> dict[str, Any]:
    pricing, every = _Pricing(fit, settings, start), [*covers, *filter(None, [programme])]
    priced = [pricing.entry(cover) for cover in every]
    losses = dict.fromkeys([_TOTAL, *every, *filter(None, map(retention, every))])
    return _model(fit) | {
        "principle": settings.principle,
        "loading": float(settings.loading),
        "capital_loading": float(settings.capital_loading),
        "level": float(settings.level),
        "confidence": CONFIDENCE,
        "gross": pricing.gross_entry,
        "covers": priced[: len(covers)],
        "programme": priced[-1] if programme else None,
        "candidates": _candidates(fit, covers),
        "notes": [
            *notes.footing(fit),
            *notes.net_covers(covers),
            *notes.reinstatement_premiums(covers),
            *notes.infinite(fit, losses),
            *notes.infinite_premiums(fit.portfolio, every, settings),
            *notes.simulated(pricing.years),
            *notes.random_datings(priced),
        ],
        "warnings": list(dict.fromkeys(pricing.warnings)),
        "left_out": dict(fit.claims.left_out),
        "columns": dict(fit.claims.columns),
        "sheet": fit.claims.sheet,
    }
