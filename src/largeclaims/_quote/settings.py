"""The settings of a quote, and the doubts about them."""

from collections.abc import Iterator
from typing import Any, NamedTuple, Self

from largeclaims import _checks as checks
from largeclaims import _words as words
from largeclaims._doubts import Percentage, advice
from largeclaims._portfolio.portfolio import PRINCIPLES
from largeclaims._portfolio.seeds import seed_sequence

_LOADED = {
    "std": "times the standard deviation",
    "expected": "times the mean",
    "variance": "times the variance",
    "capital": "times the capital",
    "proportional_hazards": "under proportional hazards",
    "wang": "under Wang's transform",
}
_HIGHEST_USUAL_LOADING = {"std": 3, "wang": 3}  # and otherwise 1
_LEAST_USUAL_LOADING = 0.01  # not of the variance, whose loading depends on the unit of money
_MEDIAN = 0.5
_COST_OF_CAPITAL = 0.06  # the rate that Solvency II set for its risk margin
# On a normal loss, Wang's loading is that of the standard deviation. Proportional hazards load a
# remote layer far more, and are infinite from a loading of alpha - 1.
_USUAL_LOADING = 0.2
_OTHER_LOADINGS = {"capital": _COST_OF_CAPITAL, "proportional_hazards": 0.1}


class Settings(NamedTuple):
    principle: Any
    loading: float
    level: float
    seed: int

    @classmethod
    def checked(
        cls, principle: str, loading: float | None, level: float, seed: int, flag: str = ""
    ) -> Self:
        """`flag` goes before a name in an error. A `Percentage` stays one, for the doubts."""
        checks.one_of(f"{flag}principle", principle, PRINCIPLES)
        if loading is None:
            loading = _OTHER_LOADINGS.get(principle, _USUAL_LOADING)
        name = f"{flag}loading"
        rate = checks.single(name, checks.non_negative(name, loading))
        name, allowed = f"{flag}level", "a probability above 0 and below 1, such as 0.995 or 99.5%"
        chance = checks.single(
            name, checks.checked(name, level, lambda x: (x > 0) & (x < 1), allowed)
        )
        seed_sequence(seed)
        return cls(
            principle,
            loading if isinstance(loading, Percentage) else rate,
            level if isinstance(level, Percentage) else chance,
            seed,
        )

    @property
    def capital_loading(self) -> float:
        """Of the capital premium, which a quote has whatever its principle."""
        return self.loading if self.principle == "capital" else _COST_OF_CAPITAL

    def doubts(self) -> Iterator[str]:
        yield from _about_loading(self.loading, self.principle)
        yield from _about_level(self.level)


def _about_loading(loading: float, principle: str) -> Iterator[str]:
    taken = f"The loading is taken as {words.amount(loading)} {_LOADED[principle]}."
    if isinstance(loading, Percentage):
        if 0 < loading < _LEAST_USUAL_LOADING and principle != "variance":
            yield f"{taken} {advice(100 * loading)}"
    elif loading > _HIGHEST_USUAL_LOADING.get(principle, 1):
        yield f"{taken} {advice(loading / 100)}"


def _about_level(level: float) -> Iterator[str]:
    """A low level may be 0.995% for 0.995, or the chance beyond the VaR."""
    if level < _MEDIAN:
        stray_sign = isinstance(level, Percentage) and _MEDIAN < 100 * level < 1
        yield (
            f"The level is taken as {words.percent(level)}, so the VaR is the loss of a good "
            f"year. {advice(100 * level if stray_sign else 1 - level)}"
        )
