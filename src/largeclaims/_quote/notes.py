"""The notes and warnings of a quote. Each function yields plain sentences."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from largeclaims import _words as words
from largeclaims._fitting.result import Fit
from largeclaims._listing.cells import option
from largeclaims._model.cover_base import Cover
from largeclaims._model.covers import Retained
from largeclaims._model.treaty import Treaty
from largeclaims._portfolio.portfolio import Portfolio
from largeclaims._portfolio.principles import CAPITAL_LEVEL
from largeclaims._portfolio.questions import leading_rank
from largeclaims._portfolio.simulated import distortions, risk
from largeclaims._portfolio.simulated.sampling import tail_index
from largeclaims._quote import figures
from largeclaims._quote.names import cover_name, loss_name
from largeclaims._quote.settings import Settings

_BAD_FIT = 0.01
_ADVICE = re.compile(r"""(?<![(\w'])(?:(?:size|count)="auto"|(?:to_year|policy_limit)\b(?![=']))""")


def footing(fit: Fit) -> Iterator[str]:
    """What the figures take in, where that is not the whole listing as it stands."""
    if "below the threshold" in fit.claims.left_out:
        yield (
            "The gross and retained losses, like all figures but a burning cost as listed, omit "
            "the small claims left out."
        )
    if fit.threshold_method.startswith(("Guillou", "fallback")):
        yield "The intervals take the chosen threshold as known, so they are somewhat too narrow."
    if (fit.index != 1).any():
        yield (
            f"Amounts are in the money of {fit.to_year}, at {words.percent(fit.inflation, 4)} a "
            f"year. In that money the listing is complete only from its floor of "
            f"{words.amount(fit.floor)}."
        )
    if round(fit.unreported):
        yield (
            f"The count allows for about {words.counted(round(fit.unreported), 'claim')} below "
            "the reporting thresholds, which the burning costs lack."
        )
    if (fit.relative_exposure != 1).any():
        yield (
            f"The year priced has {words.amount(1 / fit.relative_exposure.mean(), 3)} times the "
            "exposure of the average year observed, so compare a mean with the scaled burning cost."
        )


def infinite(fit: Fit, losses: Iterable[Cover]) -> Iterator[str]:
    """Why moments are infinite, a sentence for the losses with the same first uncapped rank."""
    index, groups = float(fit.portfolio._size._tail_index), dict[float, list[str]]()
    where = " far beyond the largest claim" * bool(fit.candidates)
    for loss in losses:
        rank = float(leading_rank(loss))
        if rank * index <= 2:
            groups.setdefault(rank, []).append(loss_name(loss))
    for rank, names in groups.items():
        order, lacks = (1, "mean or variance") if rank * index <= 1 else (2, "variance")
        yield (
            f"No finite {lacks} for {_joined(names)}: that needs alpha above "
            f"{words.amount(order / rank, 3)}, and the tail's alpha{where} is {index:.3f}. "
            "What rests on it is infinite or n/a."
        )


def infinite_premiums(
    book: Portfolio, covers: Iterable[Cover], settings: Settings
) -> Iterator[str]:
    """Where the mean is finite, and the premium's own distortion is the reason."""
    principle, loading = settings.principle, settings.loading
    for cover in covers if principle in distortions.PRINCIPLES else ():
        index = tail_index(book, cover)
        if index > 1 and distortions.is_infinite(index, principle, loading):
            yield (
                f"No finite premium for {loss_name(cover)}: under proportional hazards that needs "
                f"a loading below {words.amount(index - 1, 3)}."
            )


def net_covers(covers: Iterable[Cover]) -> Iterator[str]:
    for cover in covers:
        if isinstance(cover, Treaty) and isinstance(cover.cover, Retained):
            yield f"The {cover_name(cover)} is on {loss_name(cover.cover)}."


def _with_parts(cover: Cover) -> list[Cover]:
    return [cover, *(each for part in cover._parts for each in _with_parts(part))]


def reinstatement_premiums(covers: Iterable[Cover]) -> Iterator[str]:
    parts = (part for cover in covers for part in _with_parts(cover))
    if any(isinstance(part, Treaty) and part._is_charged for part in parts):
        yield (
            "The retained figures, such as the VaR and the TVaR, are of claims alone. They leave "
            "out the reinstatement premiums, which make a bad year cost more."
        )


def simulated(losses: Mapping[Cover, int]) -> Iterator[str]:
    """From the number of years simulated for each."""
    groups = dict[int, list[str]]()
    for loss, years in losses.items():
        groups.setdefault(years, []).append(loss_name(loss))
    for years, names in groups.items():
        yield (
            f"A figure with a standard error is simulated, from {years:,} years for "
            f"{_joined(names)}. There is no exact one."
        )


def random_datings(entries: Iterable[Mapping[str, Any]]) -> Iterator[str]:
    if any(figures.figure_in(entry, "burning_cost").std_error is not None for entry in entries):
        yield (
            "The claims have no dates, so a burning cost under annual terms is simulated: it is "
            "the average over random ways to date them."
        )


def seldom_reached(loss: Cover) -> str:
    return (
        f"Under {risk.FEWEST_BEYOND} of the simulated years pay anything on {loss_name(loss)}, so "
        "its simulated figures may be wrong by more than their standard errors suggest."
    )


def no_retention(cover: Cover) -> str:
    return f"{cover_name(cover)} could pay more than the claims, so it has no retained figures."


def _joined(names: Sequence[str]) -> str:
    """A name may have commas of its own."""
    return ("; " if any(", " in name for name in names) else ", ").join(names)


def about_fit(fit: Fit) -> Iterator[str]:
    yield from _with_flags(fit.warnings)
    if fit.goodness_of_fit.pvalue < _BAD_FIT:
        yield "The tail fits its claims badly. Try a higher threshold or another tail."


def about_terms(cover: Cover) -> Iterator[str]:
    yield from (part._doubt for part in _with_parts(cover) if part._doubt)


def about_price(fit: Fit, cover: Cover) -> Iterator[str]:
    for sentence in _with_flags(fit.price_warnings(cover)):
        named = sentence.replace(str(cover), loss_name(cover))
        yield named[0].upper() + named[1:] if named.startswith("the programme") else named


def about_capital(cover: Cover, premium: float, mean: float) -> Iterator[str]:
    if premium < mean:
        yield (
            f"The capital premium of {loss_name(cover)} is below its mean, because the mean rests "
            f"on years beyond the VaR at {words.percent(CAPITAL_LEVEL)}. Use another principle."
        )


def _with_flags(sentences: Sequence[str]) -> Iterator[str]:
    """A fit advises in Python's terms, and a quote may be read from the command too."""

    def both(match: re.Match[str]) -> str:
        keyword, _, value = match[0].partition("=")
        return option(keyword, f"{keyword} auto" if value else None, value)

    return (_ADVICE.sub(both, sentence) for sentence in sentences)
