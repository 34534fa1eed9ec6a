"""What `size="auto"` weighed, kept as plain arrays, and the sizes that are made from them."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from largeclaims._checks import Array
from largeclaims._fitting import families, pieces, weighing
from largeclaims._fitting.sample import Sample, Steps
from largeclaims._model.sizes.parametric import PiecewisePareto
from largeclaims._portfolio.portfolio import Portfolio
from largeclaims._public import rehome


class Candidate(NamedTuple):
    """One family of tails from one threshold, as ``fit(size="auto")`` weighed it.

    Attributes
    ----------
    family : str
    threshold : float
    claims : int
        The uncensored claims above the threshold.
    weight : float
        Its share in the fit's tail. The weights of a fit add up to 1.
    portfolio : Portfolio
        The year to be priced under this tail alone, with the observed claims as its body.
    """

    family: str
    threshold: float
    claims: int
    weight: float
    portfolio: Portfolio


rehome("largeclaims", Candidate)


class TailChoice(NamedTuple):
    pieces: pieces.Pieces
    weighed: weighing.Weighed
    families: tuple[str, ...]

    @classmethod
    def of(cls, sample: Sample, steps: Steps, years: int) -> "TailChoice":
        cut = pieces.cut(sample, steps, years)
        return cls(cut, weighing.weigh(cut), tuple(family.name for family in families.FAMILIES))

    def stored(self) -> dict[str, Any]:
        """For a pickle, which may name no private class."""
        return self.pieces._asdict() | self.weighed._asdict() | {"families": self.families}

    @classmethod
    def loaded(cls, stored: Mapping[str, Any]) -> "TailChoice":
        return cls(
            pieces.Pieces(*map(stored.__getitem__, pieces.Pieces._fields)),
            weighing.Weighed(stored["weights"], stored["alphas"]),
            stored["families"],
        )

    def tail(self) -> PiecewisePareto:
        start, alphas = weighing.averaged(self.pieces, self.weighed)
        alphas = weighing.with_a_mean(alphas, weighing.PRICE)
        return PiecewisePareto(alphas[start:], self.pieces.knots[start:])

    @property
    def without_mean(self) -> float:
        """The weight of the candidates that have no finite mean."""
        return float(self.weighed.weights[self.weighed.alphas[..., -1] <= 1].sum())

    @property
    def claims(self) -> Array:
        """Above each threshold."""
        return np.asarray(self.pieces.above @ self.pieces.ended)

    def tails(self) -> Iterator[tuple[float, PiecewisePareto]]:
        """Each threshold, and its candidates as one size whose axis runs over the families."""
        knots = self.pieces.knots
        for start, alphas in zip(self.pieces.starts, self.weighed.alphas, strict=True):
            yield float(knots[start]), PiecewisePareto(alphas[:, start:], knots[start:])

    def whole(self, tail: PiecewisePareto) -> PiecewisePareto:
        """The fit's size in the form of the draws, with its body as pieces too."""
        below = len(self.pieces.knots) - len(tail.alphas)
        return PiecewisePareto(
            np.append(self.pieces.observed[:below], tail.alphas), self.pieces.knots
        )

    def drawn(self, draws: int, random: np.random.Generator) -> PiecewisePareto:
        return PiecewisePareto(weighing.drawn(self.pieces, draws, random), self.pieces.knots)
