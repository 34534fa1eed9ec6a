"""The figures of a quote, in the shape of the JSON of `largeclaims price`."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, Literal

from largeclaims import _words as words
from largeclaims import credibility
from largeclaims._fitting.result import Fit
from largeclaims._model.covers import Cover, Retained, Total
from largeclaims._model.sizes.composite import Spliced
from largeclaims._portfolio.portfolio import Portfolio
from largeclaims._portfolio.questions import leading_rank
from largeclaims._quote import figures, risk, settings
from largeclaims._quote.names import loss_name

CONFIDENCE = 0.9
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


def _loss(book: Portfolio, loss: Cover, level: float, seed: int) -> dict[str, float]:
    edge, beyond = risk.at_risk(book, loss, level, seed)
    return {
        "mean": float(book.mean(loss)),
        "std": float(book.std(loss)),
        **figures.entries("value_at_risk", edge, figures.RISK_RTOL),
        **figures.entries("tail_value_at_risk", beyond, figures.RISK_RTOL),
    }


def _simulated(
    book: Portfolio, losses: Mapping[Cover, Mapping[str, float]], level: float
) -> Iterator[str]:
    named = [
        f"{loss_name(loss)} ({risk.years_to_simulate(book, loss, level):,} years)"
        for loss, entry in losses.items()
        if figures.is_simulated(entry)
    ]
    if named:
        yield (
            "A figure with a standard error is simulated, as there is no exact one for "
            f"{' or '.join(named)}."
        )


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


def steps(covers: Sequence[Cover]) -> int:
    """How many times `build` says what it starts on."""
    return 2 * len(covers) + 1


def build(
    fit: Fit,
    covers: Sequence[Cover],
    principle: Literal["expected", "std", "variance"],
    loading: float,
    level: float,
    seed: int,
    start: Callable[[str], None] = lambda step: None,
) -> dict[str, Any]:
    book, warnings = fit.portfolio, list(fit.warnings)
    if fit.goodness_of_fit.pvalue < 0.01:
        warnings.append("The tail fits its claims badly. Try a higher threshold or another tail.")
    warnings += (*settings.about_loading(loading, principle), *settings.about_level(level))
    losses = dict[Cover, dict[str, float]]()

    def measured(loss: Cover) -> dict[str, float]:
        start(f"pricing {loss_name(loss)}")
        return dict(losses.setdefault(loss, _loss(book, loss, level, seed)))

    priced = []
    for cover in covers:
        ceded = measured(cover)
        premium = book.premium(cover, principle, loading)
        warnings += (w.replace(str(cover), loss_name(cover)) for w in fit.price_warnings(cover))
        priced.append(
            {
                "cover": repr(cover),
                **ceded,
                "interval": fit.interval(cover, CONFIDENCE, seed=seed),
                "premium": premium,
                "burning_cost": fit.claims.burning_cost(cover),
                "total_corr": book.corr(cover, _TOTAL),
                "betterment": credibility.betterment(book, cover),
                "retained": measured(Retained(cover)),
            }
        )
    gross = measured(_TOTAL)
    return _model(fit) | {
        "principle": principle,
        "loading": float(loading),
        "level": float(level),
        "confidence": CONFIDENCE,
        "gross": gross | {"burning_cost": fit.claims.burning_cost(_TOTAL)},
        "covers": priced,
        "notes": [
            *_footing(fit),
            *_reasons(fit, [_TOTAL, *covers, *map(Retained, covers)]),
            *_simulated(book, losses, level),
        ],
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
    # Standard errors come last, so that the other columns keep their place.
    keys = sorted(dict.fromkeys(key for row in flat for key in row), key=figures.is_error_key)
    return [{key: row.get(key) for key in keys} for row in flat]
