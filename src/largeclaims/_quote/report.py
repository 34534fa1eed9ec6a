"""The figures of a quote, in the shape of the JSON of `largeclaims price`."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from largeclaims import credibility
from largeclaims._fitting.result import Fit
from largeclaims._model.cover_base import Cover
from largeclaims._model.covers import Retained, Total
from largeclaims._portfolio import principles
from largeclaims._quote import figures, notes, risk
from largeclaims._quote.figures import Figure
from largeclaims._quote.names import loss_name
from largeclaims._quote.settings import Settings

CONFIDENCE = 0.9
_TOTAL = Total()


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
    means = np.transpose([fit.candidate_prices(cover) for cover in covers]).tolist()
    return [
        {
            "family": each.family,
            "threshold": float(each.threshold),
            "claims": int(each.claims),
            "weight": float(each.weight),
            "means": own,
        }
        for each, own in zip(fit.candidates, means, strict=True)
    ]


def _loss(fit: Fit, loss: Cover, edge: Figure, beyond: Figure) -> dict[str, float]:
    return {
        "mean": float(fit.portfolio.mean(loss)),
        "std": float(fit.portfolio.std(loss)),
        **figures.entries("value_at_risk", edge, figures.RISK_RTOL),
        **figures.entries("tail_value_at_risk", beyond, figures.RISK_RTOL),
        "burning_cost": float(fit.burning_cost(loss, "indexed")),
        "raw_burning_cost": float(fit.burning_cost(loss, "raw")),
        "scaled_burning_cost": float(fit.burning_cost(loss, "scaled")),
    }


def _premiums(fit: Fit, cover: Cover, edge: Figure, settings: Settings) -> dict[str, float]:
    """`edge` is the VaR at the quote's level. One that is simulated passes its error on."""
    book, loading = fit.portfolio, settings.capital_loading
    if settings.level != principles.CAPITAL_LEVEL:
        edge = risk.at_risk(book, cover, principles.CAPITAL_LEVEL, settings.seed)[0]
    mean = float(book.mean(cover))
    error = None if edge.std_error is None or math.isinf(mean) else loading * edge.std_error
    capital = Figure(float(principles.capital(mean, edge.value, loading)), error)
    rtol = figures.capital_rtol(capital.value, mean, loading)
    if settings.principle == "capital":
        chosen = figures.entries("premium", capital, rtol)
    else:
        chosen = {"premium": float(book.premium(cover, settings.principle, settings.loading))}
    return chosen | figures.entries("capital_premium", capital, rtol)


def steps(covers: Sequence[Cover]) -> int:
    """How many times `build` says what it starts on."""
    return 2 * len(covers) + 1


def build(
    fit: Fit, covers: Sequence[Cover], settings: Settings, start: Callable[[str], None]
) -> dict[str, Any]:
    book, warnings = fit.portfolio, [*notes.about_fit(fit), *settings.doubts()]
    losses = dict[Cover, dict[str, float]]()

    def measured(loss: Cover) -> Figure:
        """Enters the loss in `losses`, and gives its VaR with every digit."""
        start(f"pricing {loss_name(loss)}")
        edge, beyond = risk.at_risk(book, loss, settings.level, settings.seed)
        losses[loss] = _loss(fit, loss, edge, beyond)
        return edge

    measured(_TOTAL)
    priced = []
    for cover in covers:
        premiums = _premiums(fit, cover, measured(cover), settings)
        warnings += notes.about_price(fit, cover)
        if settings.principle == "capital" or premiums["premium"] == math.inf:
            rounding = 1 - figures.RISK_RTOL
            mean = losses[cover]["mean"]
            warnings += notes.about_capital(cover, premiums["capital_premium"], rounding * mean)
        entry = {
            "cover": repr(cover),
            **losses[cover],
            "interval": [*map(float, fit.interval(cover, CONFIDENCE, seed=settings.seed))],
            **premiums,
            "total_corr": book.corr(cover, _TOTAL),
            "betterment": credibility.betterment(book, cover),
        }
        measured(Retained(cover))
        priced.append(entry | {"retained": dict(losses[Retained(cover)])})
    in_order = dict.fromkeys([_TOTAL, *covers, *map(Retained, covers)])
    return _model(fit) | {
        "principle": settings.principle,
        "loading": float(settings.loading),
        "capital_loading": float(settings.capital_loading),
        "level": float(settings.level),
        "confidence": CONFIDENCE,
        "gross": losses[_TOTAL],
        "covers": priced,
        "candidates": _candidates(fit, covers),
        "notes": [
            *notes.footing(fit),
            *notes.infinite(book, in_order),
            *notes.simulated(book, losses, settings.level),
        ],
        "warnings": list(dict.fromkeys(warnings)),
        "left_out": dict(fit.claims.left_out),
        "columns": dict(fit.claims.columns),
        "sheet": fit.claims.sheet,
    }
