"""A fitted portfolio, with what is needed to defend it."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property, partial
from typing import Any, Literal, NamedTuple

import numpy as np

from largeclaims import _checks as checks
from largeclaims import _words as words
from largeclaims._checks import Array, Numbers
from largeclaims._fitting import (
    comparison,
    counting,
    diagnostics,
    experience,
    goodness,
    intervals,
    reach,
    resampling,
    stored,
    summary,
    verdicts,
)
from largeclaims._fitting.candidates import Candidate, TailChoice
from largeclaims._fitting.sample import Sample
from largeclaims._listing.burning import Cost
from largeclaims._listing.claims import Claims, Integers
from largeclaims._listing.marks import AT_LIMIT, Flags
from largeclaims._model import display
from largeclaims._model.counts import Count, Poisson
from largeclaims._model.cover_base import Cover, as_cover
from largeclaims._model.sizes.base import Size
from largeclaims._model.sizes.composite import Spliced
from largeclaims._model.value import Value
from largeclaims._portfolio.lists import Covers, one_by_one
from largeclaims._portfolio.portfolio import Portfolio
from largeclaims._portfolio.seeds import seed_sequence
from largeclaims._portfolio.simulated import means
from largeclaims._public import rehome

BASES = ("raw", "indexed", "scaled")
_DRAWS, _WEIGHED_DRAWS, _MOST_DRAWS = 1000, 400, 100_000
_CANDIDATE_STEPS = 300  # of a candidate's body


def scalar_cover(cover: Cover) -> Cover:
    if as_cover(cover)._shape:
        raise ValueError(f"cover must have scalar parameters, got shape {cover._shape}")
    return cover


class GoodnessOfFit(NamedTuple):
    """Kolmogorov's distance between the tail and its claims, and the chance of one so large."""

    statistic: float
    pvalue: float


rehome("largeclaims", GoodnessOfFit)


class Fit(Value):
    """What `fit` returns. It prints as a summary with its warnings.

    Attributes
    ----------
    portfolio : Portfolio
        The model of the year to be priced.
    tail : Pareto, GeneralizedPareto or PiecewisePareto
        The size above the threshold, before any policy limit. For ``size="auto"`` it is the
        weighted average of the `candidates`.
    threshold : float
        Where the tail starts. For ``size="auto"``, that is once thresholds with three quarters
        of the weight are passed.
    threshold_method : str
        ``"given"``, ``"k largest"``, ``"auto"`` or ``"Guillou-Hall"``. Where that rule gives no
        tail, or one of under 10 claims, it is ``"fallback: two thirds"``,
        ``"fallback: 10 largest"`` or ``"fallback: all but the smallest"``.
    tail_amounts : ndarray
        The claims to which the tail was fitted, largest first.
    claims : Claims
        The claims that the portfolio models, in the money of `to_year` and capped at
        `policy_limit`. Its ``left_out`` includes those below the threshold.
    warnings : tuple of str
        About the data. `price_warnings` has those about a cover.
    inflation : float
        The yearly rate at which the amounts were indexed. For an index, its average.
    to_year : int
    index : ndarray
        The factor that brought each year of the period to the money of `to_year`.
    policy_limit : float or None
    relative_exposure : ndarray
        Each year's exposure over that of the year to be priced.
    floor : float
        The least that every year could have reported: the highest reporting threshold after
        indexing. Where none is stated, the smallest claim listed stands for it.
    """

    portfolio: Portfolio
    tail: Any
    threshold: float
    threshold_method: str
    tail_amounts: Array
    claims: Claims
    warnings: tuple[str, ...]
    inflation: float
    to_year: int
    index: Array
    policy_limit: float | None
    relative_exposure: Array
    floor: float
    _listed_amounts: Array  # those below the threshold too, largest first and not capped
    _listed_years: Integers
    _listed_thresholds: Array  # 0 where the fit takes no account of them
    _listed_censored: Flags
    _reported: Array  # the share of each year's claims
    _dispersions: Array | None  # and their weights, for count="auto"
    _choice: dict[str, Any] | None  # for size="auto"
    _given_threshold: float  # below which the model has nothing, or 0

    def __init__(self, **attributes: object) -> None:
        for name, value in (stored.defaults(attributes) | attributes).items():
            if isinstance(value, np.ndarray):
                value = value.view()
                value.flags.writeable = False
            self.__dict__[stored.ATTRIBUTES.get(name, name)] = value
        self.__dict__["_shape"] = ()

    def __reduce__(self) -> tuple[Callable[[], Any], tuple[()]]:
        attributes = {key: getattr(self, name) for key, name in stored.ATTRIBUTES.items()}
        return partial(Fit, **attributes), ()

    def _key(self) -> tuple[object, ...]:
        return self.portfolio, self.claims, self.relative_exposure.tobytes()

    def __repr__(self) -> str:
        claims = words.counted(len(self.claims), "claim")
        return f"<Fit of {claims}: {self.portfolio.count!r}, tail {self.tail!r}>"

    def __str__(self) -> str:
        first, last = self.claims.period
        years = f"from {first} to {last}" if first < last else f"of {first}"
        if self.claims.years is None:
            years = f"over {words.counted(self.claims._length, 'year')}"
        title = f"Fit of {words.counted(len(self.claims), 'claim')} {years}"
        return summary.laid_out(title, self._summary_lines())

    _repr_pretty_ = display.pretty

    def _summary_lines(self) -> Iterator[tuple[str, str]]:
        yield "count", summary.count_words(self.portfolio.count, self.count_weights)
        claims = words.counted(len(self.tail_amounts), "claim")
        start = f"from {words.amount(self.threshold)} ({self.threshold_method})"
        yield "size", f"{summary.tail_words(self.tail, self.tail_amounts[0])}, on {claims} {start}"
        yield from summary.weights(self._weighing).items() if self._weighing else ()
        if (self.index != 1).any():
            yield "money", f"of {self.to_year}, at {words.percent(self.inflation, 3)} a year"
        if self.policy_limit is not None:
            yield "limit", words.amount(self.policy_limit)
        if self._listed_censored.any():
            yield "censored", words.counted(self._listed_censored.sum(), "claim")
        if round(self.unreported):
            yield "unreported", f"about {words.counted(round(self.unreported), 'claim')}"
        yield from (("warning", text) for text in self.warnings)

    @property
    def alpha(self) -> float:
        """The tail's index far out. Without a policy limit, only moments of lower order exist.

        It is the Pareto's alpha, 1 / xi of a generalized Pareto (inf unless xi is above 0), or
        the alpha of a weighted tail's last piece. That piece lies beyond the largest claim, and
        its alpha can be far from what the claims show.
        """
        return float(self.tail._tail_index)

    @property
    def tail_weight(self) -> float:
        """The chance that a modelled claim is from the tail. It is 1 where there is no body."""
        size = intervals.uncapped(self.portfolio.size)
        return float(size.tail_weight) if isinstance(size, Spliced) else 1.0

    @property
    def unreported(self) -> float:
        """How many modelled claims the period is expected to have had below their thresholds."""
        return float(self._experience.unreported.sum())

    @property
    def count_weights(self) -> dict[str, float]:
        """For ``count="auto"``, the weights of ``"poisson"`` and ``"negative_binomial"``."""
        if self._dispersions is None:
            return {}
        poisson = float(self._dispersions[1, 0])
        return {"poisson": poisson, "negative_binomial": 1 - poisson}

    @cached_property
    def last_level(self) -> Portfolio | None:
        """The portfolio at the level that a trend in the counts reached in the last year.

        It is None where the counts have no significant trend, or the exposure was given.
        """
        counts = experience.yearly_counts(self.claims)
        is_bare = self.claims.years is not None and (self.relative_exposure == 1).all()
        if not (is_bare and diagnostics.trend(counts, self._reported)):
            return None
        return self._experience.at(counting.on_trend(counts, self._reported)[-1])

    @cached_property
    def candidates(self) -> tuple[Candidate, ...]:
        """What ``size="auto"`` weighed: each family from each threshold. Other fits have none."""
        if (choice := self._weighing) is None:
            return ()
        rows = choice.pieces.thresholds, choice.claims, choice.weighed.weights, self._rivals
        return tuple(
            Candidate(name, float(threshold), int(claims), float(weights[i]), book._part((i,)))
            for threshold, claims, weights, book in zip(*rows, strict=True)
            for i, name in enumerate(choice.families)
        )

    def candidate_prices(self, cover: Covers) -> Array:
        """What each of the `candidates` would have charged: the cover's mean under it alone.

        Parameters
        ----------
        cover : cover or list of covers
            If its parameters are arrays, the candidates are on a last axis after theirs. A
            mean that `Portfolio.mean` refuses is simulated, with a fixed seed.
        """

        def prices(each: Cover) -> Array:
            found = (replicates[..., 0] for replicates in self._candidate_means(each))
            return np.concatenate([np.empty((*each._shape, 0)), *found], axis=-1)

        return np.asarray(one_by_one(prices, cover))

    def _candidate_means(self, cover: Cover) -> list[Array]:
        """For each threshold, the replicates of its candidates."""
        wide = means.widened(cover)
        return [means.replicates(book, wide, effort=means.GLANCE) for book in self._rivals]

    def burning_cost(
        self, cover: Covers, basis: Literal["raw", "indexed", "scaled"] = "scaled"
    ) -> Numbers:
        """What a cover would have paid in the average year. Use `Retained` for the rest.

        Parameters
        ----------
        cover : cover or list of covers
        basis : {"scaled", "indexed", "raw"}, optional
            "raw" is on every claim of the period, as listed. "indexed" is on `claims`. "scaled"
            brings that to the exposure of the year priced, and is the one to compare with a price.
            Annual terms apply to each year after it has been scaled.
        """
        checks.one_of("basis", basis, BASES)
        return one_by_one(lambda each: self._cost(each, basis).value, cover)

    def _cost(self, cover: Cover, basis: str) -> Cost:
        if basis == "raw":
            nominal = self._listed_amounts / self.index[self._listed_years - self.claims.period[0]]
            return self.claims._holding(nominal, self._listed_years)._cost(cover)
        if basis == "indexed":
            return self.claims._cost(cover)
        return self._experience.scaled_cost(cover)

    def experience_chance(self, cover: Cover) -> tuple[float, float]:
        """The chance under the model of a burning cost as low as the listing's, and as high.

        It comes from 2,000 simulated periods with the listing's exposures, and is seeded.

        Parameters
        ----------
        cover : cover
            With scalar parameters.
        """
        cost = self._experience.completed().burning_cost(scalar_cover(cover))
        low, high = self._experience.chances([cover], np.array([cost]))
        return float(low[0]), float(high[0])

    @cached_property
    def goodness_of_fit(self) -> GoodnessOfFit:
        """The Kolmogorov-Smirnov test of the tail, with ``statistic`` and ``pvalue``.

        The p-value allows for the fitted parameters, through 999 refits of seeded samples. It
        does not allow for a threshold or a family that was chosen from the same claims.
        """
        amounts, entries, censored = self._sample.largest(len(self.tail_amounts))
        hazards = self.tail._hazard(amounts) - self.tail._hazard(entries)
        refitted = None if self._choice else self.tail
        return GoodnessOfFit(*goodness.kolmogorov(refitted, hazards, censored))

    def interval(
        self, cover: Covers, level: float = 0.9, *, draws: int | None = None, seed: int | None = 0
    ) -> tuple[Numbers, Numbers]:
        """A confidence interval for a cover's mean.

        It carries the uncertainty of the count, of the tail and of the tail's weight. With
        ``size="auto"`` it carries the choice of family and threshold too. Otherwise those are
        held as they are, so with a chosen threshold it is too narrow. No interval allows for
        claims that the model lacks, of which `price_warnings` tells.

        Parameters
        ----------
        cover : cover or list of covers
            Where it has no exact mean, each plausible model is simulated from the same seed.
        level : float, optional
            The confidence level.
        draws : int, optional
            How many plausible models are priced, from 100 to 100,000. The default is 400 for
            ``size="auto"``, and otherwise 1,000.
        seed : int, optional

        Returns
        -------
        low, high : float or ndarray
            For a single tail, `high` is inf where one with no mean cannot be ruled out.
        """
        level = checks.single("level", checks.open_probability("level", level))
        if draws is None:
            draws = _WEIGHED_DRAWS if self._choice else _DRAWS
        draws = int(checks.single("draws", checks.whole("draws", draws, 100, _MOST_DRAWS)))
        random = np.random.default_rng(seed_sequence(seed))
        count = self._drawn_counts(draws, random)
        if choice := self._weighing:
            sizes = intervals.Sizes(choice.drawn(draws, random), choice.whole(self.tail))
        else:
            size, in_tail = intervals.uncapped(self.portfolio.size), len(self.tail_amounts)
            claims = len(self._sample.largest(in_tail).exact), in_tail, len(self.claims)
            sizes = intervals.around_one_tail(size, *claims, draws, random)

        def ends(each: Cover) -> Array:
            limit = self.policy_limit
            low, high = intervals.of_mean(self._experience, count, sizes, limit, each, level)
            if choice:  # whose draws assume less than its price does
                price = means.mean(self.portfolio, each)
                low, high = np.minimum(low, price), np.maximum(high, price)
            return np.stack([low, high], axis=-1)

        low, high = np.moveaxis(np.asarray(one_by_one(ends, cover)), -1, 0).copy()
        return checks.unwrap(low), checks.unwrap(high)

    def price_warnings(self, cover: Cover) -> tuple[str, ...]:
        """Warnings about one cover's price.

        They say where the ceded or the retained experience is unlikely under the model, where the
        cover pays on claims too small for the model to hold, and what a trend in counts would add.

        Parameters
        ----------
        cover : cover
            With scalar parameters.
        """
        cut_off = self._listed_amounts[self._listed_censored]
        is_cut_short = bool((cut_off < (self.policy_limit or np.inf) * (1 - AT_LIMIT)).any())
        is_mixed = self._dispersions is not None or not isinstance(self.portfolio.count, Poisson)
        advice = verdicts.Advice(self._choice is not None, is_mixed, is_cut_short)
        doubts = list(verdicts.about_experience(self._experience, scalar_cover(cover), advice))
        if rival := self._second_opinion:
            is_said = any(text.startswith(f"{cover} is far") for text in doubts)
            doubts += () if is_said else verdicts.about_rival(self._experience, rival, cover)
        if below := self._reach(cover):
            doubts.append(below.sentence)
        if latest := self.last_level:
            doubts += verdicts.about_level(self.portfolio, latest, self.claims.period[1], cover)
        return tuple(doubts)

    @property
    def _sample(self) -> Sample:
        return Sample(self._listed_amounts, self._listed_thresholds, self._listed_censored)

    @property
    def _weighing(self) -> TailChoice | None:
        return TailChoice.loaded(self._choice) if self._choice else None

    @property
    def _experience(self) -> comparison.Experience:
        exposure = self.relative_exposure
        return comparison.Experience(self.portfolio, self.claims, exposure, self._reported)

    @cached_property
    def _rivals(self) -> list[Portfolio]:
        """For each threshold, its candidates as one portfolio."""
        if (choice := self._weighing) is None:
            return []
        steps = self._sample.largest(len(self.claims)).steps()
        sizes = (steps.below(tails, at, _CANDIDATE_STEPS) for at, tails in choice.tails())
        count, limit = self.portfolio.count, self.policy_limit
        return [Portfolio(count, intervals.capped(size, limit)) for size in sizes]

    @cached_property
    def _second_opinion(self) -> Size | None:
        """What ``size="auto"`` makes of the same claims, where a rule chose a single tail."""
        sample = self._sample.largest(len(self.claims))
        if self._choice or self._given_threshold or len(sample.exact) < diagnostics.FEW_CLAIMS:
            return None
        steps = sample.steps()
        with suppress(ValueError):
            tail = TailChoice.of(sample, steps, self.claims._length).tail()
            size = steps.below(tail, float(tail.thresholds[0]), _CANDIDATE_STEPS)
            return intervals.capped(size, self.policy_limit)
        return None

    def _drawn_counts(self, draws: int, random: np.random.Generator) -> Count:
        count, exposure = self.portfolio.count, self.relative_exposure * self._reported
        weighed = self._dispersions
        if weighed is None and self._choice:
            weighed = np.array([[count._dispersion], [1.0]])
        if weighed is None:
            return resampling.counts(count, exposure, draws, random)
        return counting.drawn(float(count.mean), exposure, weighed, draws, random)

    def _past(self) -> Portfolio:
        """The model at the period's average exposure."""
        return self._experience.at(float(self.relative_exposure.mean()))

    def _reach(self, cover: Cover) -> reach.Reach | None:
        is_truncated = bool((self._reported < 1).any())
        lowest = min(self._listed_thresholds.min(), self._given_threshold or np.inf)
        holdings = reach.Holdings(
            self.portfolio,
            self.claims,
            np.minimum(self._listed_amounts, self.policy_limit or np.inf),
            self._listed_years,
            float(lowest) if is_truncated else self.floor,
            cut=self._given_threshold,
            exposure=float(self.relative_exposure.mean()),
            is_truncated=is_truncated,
        )
        return reach.below(holdings, as_cover(cover))
