"""A fit in words."""

import math
import textwrap
from collections.abc import Iterable
from typing import Any

from largeclaims import _words as words
from largeclaims._fitting.candidates import TailChoice
from largeclaims._model.counts import Count, NegativeBinomial
from largeclaims._model.sizes.parametric import GeneralizedPareto, Pareto

_WIDTH = 100
_LABEL = 12
_LEAST_SHOWN = 0.005  # of a weight


def tail_words(tail: Any, largest: float) -> str:
    """A weighted tail has the alpha of a Pareto with the same chance of the largest claim."""
    if isinstance(tail, Pareto):
        return f"Pareto tail with alpha {tail.alpha:.2f}"
    if isinstance(tail, GeneralizedPareto):
        return f"generalized Pareto tail with xi {tail.xi:.2f}"
    alpha = tail._hazard(largest) / math.log(largest / tail.thresholds[0])
    return f"weighted tail with an average alpha of {alpha:.2f} up to the largest claim"


def count_words(count: Count, weights: dict[str, float]) -> str:
    text = f"Poisson, {words.amount(float(count.mean), 4)} a year"
    if isinstance(count, NegativeBinomial):
        mean, variance = (words.amount(float(x), 4) for x in (count.mean, count.variance))
        text = f"negative binomial, {mean} a year with a variance of {variance}"
    if weights:
        text += f" (overdispersion has a weight of {weights['negative_binomial']:.0%})"
    return text


def _shares(names: Iterable[str], weights: Iterable[float]) -> str:
    pairs = zip(names, weights, strict=True)
    return "; ".join(f"{name} {weight:.0%}" for name, weight in pairs if weight >= _LEAST_SHOWN)


def weights(choice: TailChoice) -> dict[str, str]:
    thresholds = [
        f"{words.amount(amount, 4)} ({words.counted(claims, 'claim')})"
        for amount, claims in zip(choice.pieces.thresholds, choice.claims, strict=True)
    ]
    return {
        "families": _shares(choice.families, choice.weighed.weights.sum(axis=0)),
        "thresholds": _shares(thresholds, choice.weighed.weights.sum(axis=1)),
    }


def laid_out(title: str, lines: Iterable[tuple[str, str]]) -> str:
    wrapped = (
        textwrap.fill(
            text,
            _WIDTH,
            initial_indent=f"  {label}".ljust(_LABEL + 2),
            subsequent_indent=" " * (_LABEL + 2),
        )
        for label, text in lines
    )
    return "\n".join([title, *wrapped])
