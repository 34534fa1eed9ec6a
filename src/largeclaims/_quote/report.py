"""The figures of a quote, in the shape of the JSON of `largeclaims price`."""

from collections.abc import Iterator, Sequence
from typing import Any, Literal

import numpy as np

from largeclaims import _words as words
from largeclaims import credibility
from largeclaims._fitting.result import Fit
from largeclaims._model.covers import Cover, Retained, Total
from largeclaims._model.sizes.composite import Spliced
from largeclaims._portfolio.portfolio import Portfolio
from largeclaims._portfolio.questions import leading_rank
from largeclaims._quote import settings
from largeclaims._quote.names import loss_name

CONFIDENCE = 0.9
_FINER = 100  # the chance beyond the VaR, over the error allowed in it
_TOTAL = Total()


def _model(fit: Fit) -> dict[str, Any]:
    count, law = fit.portfolio.count, fit.portfolio.size
    size = {"model": type(law).__name__, **fit.tail._arguments()}
    if isinstance(law, Spliced):
        size |= {"tail": type(fit.tail).__name__, "tail_weight": law.tail_weight}
    first, last = fit.claims.period
    return {
        "claims": len(fit.claims),
        "years": last - first + 1,
        "period": [first, last],
        "count": {"model": type(count).__name__, **count._arguments()},
        "size": size,
        "tail_claims": len(fit.tail_amounts),
        "threshold_method": fit.threshold_method,
        "floor": fit.floor,
        "inflation": fit.inflation,
        "goodness_of_fit": fit.goodness_of_fit._asdict(),
    }


def _loss(book: Portfolio, cover: Cover, level: float, warnings: list[str]) -> dict[str, float]:
    try:
        law = book.distribution(cover, min(level, 1 - level) / _FINER)
        at_risk, beyond = float(law.ppf(level)), float(law.tvar(level))
    except ValueError as error:
        at_risk = beyond = np.nan
        reason = str(error).replace(str(cover), "it").rstrip(".")
        warnings.append(f"No VaR or TVaR for {loss_name(cover)}: {reason}.")
    mean, std = float(book.mean(cover)), float(book.std(cover))
    return {"mean": mean, "std": std, "value_at_risk": at_risk, "tail_value_at_risk": beyond}


def _reasons(fit: Fit, losses: Sequence[Cover]) -> Iterator[str]:
    """Why moments are infinite, a sentence for the losses with the same first uncapped rank."""
    index, groups = float(fit.tail._tail_index), dict[float, list[str]]()
    for loss in losses:
        rank = float(leading_rank(loss))
        if rank * index <= 2:
            groups.setdefault(rank, []).append(loss_name(loss))
    for rank, names in groups.items():
        order, lacks = (1, "mean or variance") if rank * index <= 1 else (2, "variance")
        yield (
            f"No finite {lacks} for {', '.join(names)}: that needs alpha above "
            f"{words.amount(order / rank, 3)}, and the tail's alpha is {index:.3f}. What rests on "
            "it is infinite or n/a."
        )


def _footing(fit: Fit) -> Iterator[str]:
    """What the figures take in, where that is not the whole listing as it stands."""
    if "below the threshold" in fit.claims.left_out:
        yield "The gross and retained losses, like all figures, omit the small claims left out."
    if isinstance(fit.portfolio.size, Spliced):
        yield "The intervals take the chosen threshold as known, so they are somewhat too narrow."
    if fit.inflation:
        yield (
            f"Amounts are in the money of {fit.claims.period[1]}, at "
            f"{words.percent(fit.inflation)} a year. In that money the listing is complete only "
            f"from its floor of {words.amount(fit.floor)}."
        )
    if (fit.relative_exposure != 1).any():
        yield (
            "Burning costs are not scaled for exposure: the year priced has "
            f"{words.amount(1 / fit.relative_exposure.mean(), 3)} times that of the average year "
            "observed."
        )


def build(
    fit: Fit,
    covers: Sequence[Cover],
    principle: Literal["expected", "std", "variance"],
    loading: float,
    level: float,
    seed: int,
) -> dict[str, Any]:
    book, warnings = fit.portfolio, list(fit.warnings)
    if fit.goodness_of_fit.pvalue < 0.01:
        warnings.append("The tail fits its claims badly. Try a higher threshold or another tail.")
    warnings += (*settings.about_loading(loading, principle), *settings.about_level(level))
    priced = []
    for cover in covers:
        premium = book.premium(cover, principle, loading)
        warnings += (w.replace(str(cover), loss_name(cover)) for w in fit.price_warnings(cover))
        priced.append(
            {
                "cover": repr(cover),
                **_loss(book, cover, level, warnings),
                "interval": fit.interval(cover, CONFIDENCE, seed=seed),
                "premium": premium,
                "burning_cost": fit.claims.burning_cost(cover),
                "total_corr": book.corr(cover, _TOTAL),
                "betterment": credibility.betterment(book, cover),
                "retained": _loss(book, Retained(cover), level, warnings),
            }
        )
    gross = _loss(book, _TOTAL, level, warnings)
    return _model(fit) | {
        "principle": principle,
        "loading": float(loading),
        "level": float(level),
        "confidence": CONFIDENCE,
        "gross": gross | {"burning_cost": fit.claims.burning_cost(_TOTAL)},
        "covers": priced,
        "notes": [*_footing(fit), *_reasons(fit, [_TOTAL, *covers, *map(Retained, covers)])],
        "warnings": warnings,
        "left_out": dict(fit.claims.left_out),
        "columns": dict(fit.claims.columns),
        "sheet": fit.claims.sheet,
    }


def rows(report: dict[str, Any]) -> list[dict[str, Any]]:
    """One flat row for each cover."""
    flat = []
    for entry in report["covers"]:
        row = {key: value for key, value in entry.items() if key not in ("interval", "retained")}
        row["interval_low"], row["interval_high"] = entry["interval"]
        for prefix, loss in [("retained", entry["retained"]), ("gross", report["gross"])]:
            row |= {f"{prefix}_{key}": value for key, value in loss.items()}
        flat.append(row)
    return flat
