"""What every claim size has.

Sizes speak in the hazard H = -log S, which has all the digits of both S and 1 - S.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from largeclaims import _checks as checks
from largeclaims._checks import Array, Numbers
from largeclaims._kernels import core
from largeclaims._kernels.floats import in_default_floats
from largeclaims._model.sizes.table import QuantileTable
from largeclaims._model.sizes.table_grid import TableGrid
from largeclaims._model.structures import SizeStructure
from largeclaims._model.value import Value


class Size(Value, ABC):
    """The law of one claim's amount. All methods broadcast with the parameters.

    A subclass that is written in Python is tabulated once, and the core works on the table.
    """

    _tail_index: Numbers = np.inf
    """The moments of lower order exist, and no others."""

    @abstractmethod
    def _hazard(self, x: Numbers) -> Array:
        """-log P(X > x), for any x but nan."""

    @abstractmethod
    def _quantile(self, hazard: Numbers) -> Array:
        """The least amount with at least that hazard; at 0, the lower end of the support."""

    @abstractmethod
    def _hazard_rate(self, x: Numbers) -> Array:
        """The derivative of the hazard, where P(X > x) > 0."""

    def _breaks(self) -> Array:
        """The hazards at which the quantile is not smooth, for scalar parameters."""
        return np.empty(0)

    def _sorted_breaks(self) -> Array:
        with np.errstate(all="ignore"):
            return np.sort(np.nan_to_num(self._breaks(), nan=0.0), axis=-1)

    def _atom_mass(self) -> Array:
        """The probability of the amounts that have one of their own."""
        return self._ask("atom_mass", self._structure())

    @cached_property
    def _tables(self) -> TableGrid:
        def table(number: int) -> QuantileTable:
            return self._part(tuple(map(int, np.unravel_index(number, self._shape))))._tabulate()

        return TableGrid(table, self._shape)

    def _tabulate(self) -> QuantileTable:
        with np.errstate(all="ignore"):
            lower, upper = self._quantile(np.array([0.0, np.inf]))
        upper = upper if upper < np.inf else np.inf  # a formula may give nan there
        table = QuantileTable(self._quantile, float(lower), float(upper), self._sorted_breaks())
        table.declare_tail_index(float(self._tail_index))
        return table

    def _structure(self) -> SizeStructure:
        """What the core is given: for a size that is written in Python, a table of it."""
        return self._tables.structure()

    def _sampler(self) -> SizeStructure:
        """The same, for very many quantiles."""
        return self._structure()

    def _ask(self, question: str, structure: SizeStructure, *arguments: Numbers) -> Array:
        shapes = {np.shape(argument) for argument in arguments} | {self._shape, ()}
        shape = max(shapes) if len(shapes) <= 2 else np.broadcast_shapes(*shapes)
        return np.asarray(core.answer(question, shape, None, structure, (), arguments))

    def _layer_mean(self, attachment: Numbers, limit: Numbers) -> Array:
        return self._ask("layer_mean", self._structure(), attachment, limit)

    @in_default_floats
    def _evaluate(self, function: Callable[..., Array], **arguments: Numbers) -> Numbers:
        shapes = {name: np.shape(value) for name, value in arguments.items()}
        shape = checks.common_shape([*shapes.items(), *self._shapes()])
        with np.errstate(all="ignore"):
            values = function(*arguments.values())
        return checks.unwrap(np.broadcast_to(values, shape).copy())

    def cdf(self, x: ArrayLike) -> Numbers:
        """The probability that a claim is at most x.

        Parameters
        ----------
        x : array_like
            The amount.
        """
        return self._evaluate(lambda x: 0.0 - np.expm1(-self._hazard(x)), x=checks.amount("x", x))

    def sf(self, x: ArrayLike) -> Numbers:
        """The probability that a claim is above x, with its digits far into the tail.

        Parameters
        ----------
        x : array_like
            The amount.
        """
        return self._evaluate(lambda x: np.exp(-self._hazard(x)), x=checks.amount("x", x))

    def pdf(self, x: ArrayLike) -> Numbers:
        """The density at x. Amounts with a probability of their own add nothing to it.

        Parameters
        ----------
        x : array_like
            The amount.
        """
        return self._evaluate(self._density, x=checks.amount("x", x))

    def _density(self, x: Numbers) -> Array:
        survival = np.exp(-self._hazard(x))
        return np.where(survival > 0, survival * self._hazard_rate(x), 0.0)

    def ppf(self, p: ArrayLike) -> Numbers:
        """The least amount at which `cdf` reaches p.

        Parameters
        ----------
        p : array_like
            From 0 to 1.
        """
        return self._evaluate(lambda p: self._quantile(-np.log1p(-p)), p=checks.probability("p", p))

    def layer_mean(self, attachment: ArrayLike = 0, limit: ArrayLike = np.inf) -> Numbers:
        """The mean payment of a layer on one claim, counting claims that miss it as 0.

        Parameters
        ----------
        attachment, limit : array_like, optional
            Where the layer starts, and its width. The defaults give the mean claim.

        Returns
        -------
        float or ndarray
            inf for an unlimited layer of a tail with no mean.
        """
        return self._evaluate(
            self._layer_mean,
            attachment=checks.non_negative("attachment", attachment),
            limit=checks.width("limit", limit),
        )

    def mean_excess(self, x: ArrayLike) -> Numbers:
        """E[X - x | X > x]: the average claim under a deductible of x.

        Parameters
        ----------
        x : array_like
            From 0.

        Returns
        -------
        float or ndarray
            inf for a tail with no mean, and nan where no claim is above x.
        """
        return self._evaluate(
            lambda x: self._ask("mean_excess", self._structure(), x), x=checks.non_negative("x", x)
        )
