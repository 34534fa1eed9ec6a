"""Jung's base distribution G, of which a claim is a shifted and stretched copy.

A base may take negative values, which a claim size may not. Like sizes, bases speak in the hazard
H = -log(1 - G). Their methods expect floating-point warnings to be off.
"""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from largeclaims._checks import Array, Numbers
from largeclaims._errors import ToleranceError
from largeclaims._model.display import short
from largeclaims._model.sizes.base import Size
from largeclaims._model.sizes.from_scipy import as_size, describe
from largeclaims._model.sizes.outside import is_variable
from largeclaims._model.sizes.parametric import Exponential

Law: TypeAlias = Any
"""A base's name, a size, or a SciPy distribution, whose kinds share no type."""

_LOG_2 = float(np.log(2))
_LOG_ROOT_2PI = float(np.log(2 * np.pi) / 2)


class Base(ABC):
    """`given` is what the user passed, and `name` is how to show it."""

    lower: float = -np.inf
    upper: float = np.inf

    def __init__(self, given: Law) -> None:
        self.given = given
        self.name = given if isinstance(given, str) else describe(given)

    def __reduce__(self) -> tuple[Any, tuple[Any]]:
        """For copies. A stored `MaximaFit` holds `given` alone."""
        return as_base, (self.given,)

    @abstractmethod
    def hazard(self, z: Array) -> Array: ...

    @abstractmethod
    def quantile(self, hazard: Array) -> Array: ...

    @abstractmethod
    def log_density(self, z: Array) -> Array: ...

    @abstractmethod
    def layer(self, start: Array, width: Array) -> Array:
        """The integral of 1 - G over a layer: a difference of two of Jung's p(k), his (8)."""

    def density_jumps(self) -> bool:
        """Whether the density is known to jump inside the support."""
        return False

    def log_cdf(self, z: Array) -> Array:
        return log_complement(self.hazard(z))

    def gumbel_constants(self, count: Numbers) -> tuple[Array, Array]:
        """v_n and beta_n: Jung's (9)."""
        v = self.quantile(np.asarray(np.log(count)))
        return v, count * np.exp(self.log_density(v))


def log_complement(hazard: Array) -> Array:
    """log(1 - exp(-hazard)), with its digits at both ends."""
    return np.where(hazard < _LOG_2, np.log(-np.expm1(-hazard)), np.log1p(-np.exp(-hazard)))


def _size_layer(size: Size, start: Array, width: Array) -> Array:
    """A size's layer, which may start below 0."""
    certain = np.clip(-start, 0, width)
    return np.asarray(certain + size.layer_mean(np.maximum(start, 0), width - certain))


class _OfSize(Base):
    def __init__(self, given: Law, size: Size) -> None:
        super().__init__(given)
        self._size = size
        self.lower, self.upper = float(size.ppf(0.0)), float(size.ppf(1.0))

    def hazard(self, z: Array) -> Array:
        return self._size._hazard(z)

    def quantile(self, hazard: Array) -> Array:
        return self._size._quantile(hazard)

    def log_density(self, z: Array) -> Array:
        hazard = self._size._hazard(z)
        return np.where(hazard < np.inf, np.log(self._size._hazard_rate(z)) - hazard, -np.inf)

    def layer(self, start: Array, width: Array) -> Array:
        return _size_layer(self._size, start, width)

    def density_jumps(self) -> bool:
        breaks = self._size._sorted_breaks()
        breaks = breaks[(breaks > 1e-6) & (breaks < 25)]
        before, after = (self.log_density(self.quantile(breaks * (1 + e))) for e in (-1e-8, 1e-8))
        return bool(np.any(abs(after - before) > 1e-3))


class _Normal(Base):
    def hazard(self, z: Array) -> Array:
        from scipy.special import log_ndtr

        return np.asarray(-log_ndtr(-z))

    def quantile(self, hazard: Array) -> Array:
        from scipy.special import ndtri_exp

        return np.asarray(-ndtri_exp(-hazard))

    def log_density(self, z: Array) -> Array:
        return -z * z / 2 - _LOG_ROOT_2PI

    def _beyond(self, k: Array) -> Array:
        """p(|k|), as the density times 1 - |k| * Mills' ratio. It underflows before 40."""
        from scipy.special import erfcx

        k = np.minimum(abs(k), 40.0)
        mills = np.sqrt(np.pi / 2) * erfcx(k / np.sqrt(2))
        return np.asarray(np.exp(self.log_density(k)) * (1 - k * mills))

    def layer(self, start: Array, width: Array) -> Array:
        # p(k) = p(-k) - k. The difference cancels for a thin layer, where a Gauss rule is exact.
        wide = np.clip(-start, 0, width) + self._beyond(start) - self._beyond(start + width)
        nodes, weights = np.polynomial.legendre.leggauss(8)
        survival = np.exp(-self.hazard(start[..., None] + width[..., None] * (nodes + 1) / 2))
        return np.where(width * (1 + abs(start)) < 0.5, survival @ weights * width / 2, wide)


class _OfScipy(Base):
    """A frozen distribution, or a random variable of SciPy 1.15 on."""

    def __init__(self, law: Law) -> None:
        super().__init__(law)
        self._law = law
        names = ("sf", "ppf", "isf") if hasattr(law, "sf") else ("ccdf", "icdf", "iccdf")
        self._sf, self._ppf, self._isf = (getattr(law, name) for name in names)
        self.lower, self.upper = map(float, law.support())

    def hazard(self, z: Array) -> Array:
        survival: Array = self._sf(z)
        if np.all(survival < 0.5):
            return np.asarray(-np.log(survival), dtype=np.float64)
        return np.where(survival < 0.5, -np.log(survival), -np.log1p(-self._law.cdf(z)))

    def quantile(self, hazard: Array) -> Array:
        high = np.asarray(self._isf(np.exp(-hazard)))
        if np.all(hazard > _LOG_2):
            return high
        return np.where(hazard > _LOG_2, high, self._ppf(-np.expm1(-hazard)))

    def log_density(self, z: Array) -> Array:
        return np.asarray(self._law.logpdf(z))

    @cached_property
    def _upper_part(self) -> tuple[float, float, Size]:
        """A point, the probability above it, and the excess over it as a claim size."""
        from scipy.stats import rv_continuous

        if self.lower >= 0:
            return 0.0, 1.0, as_size("base", self._law)
        median = float(self._law.median())
        methods = {
            "_pdf": lambda _, y: 2 * self._law.pdf(median + y),
            "_logpdf": lambda _, y: _LOG_2 + self._law.logpdf(median + y),
            "_sf": lambda _, y: np.minimum(2 * self._sf(median + y), 1),
            "_cdf": lambda _, y: np.maximum(1 - 2 * self._sf(median + y), 0),
            "_ppf": lambda _, p: self._isf((1 - p) / 2) - median,
        }
        half = type("UpperHalf", (rv_continuous,), methods)
        return median, 0.5, as_size("base", half(a=0.0, b=self.upper - median, name="upper_half"))

    def _below_median(self, start: float, width: float) -> float:
        from scipy.integrate import quad

        marks = (self._ppf(10.0 ** -np.arange(1, 17)) - start) / width
        marks = np.unique(marks[(marks > 1e-9) & (marks < 1 - 1e-9)].round(9))
        mean, error, *_ = quad(
            lambda t: float(self._sf(start + width * t)),
            0,
            1,
            points=marks if marks.size else None,
            epsabs=0,
            epsrel=1e-11,
            limit=200,
            full_output=True,
        )
        if not error <= 1e-8:
            raise ToleranceError(f"a layer of {self.name} has an error of {error:.1g}, over 1e-8")
        return width * mean

    def layer(self, start: Array, width: Array) -> Array:
        point, share, size = self._upper_part
        below = np.array(np.clip(point - start, 0, width))
        above = share * size.layer_mean(np.maximum(start - point, 0), width - below)
        if share < 1:
            for i in np.flatnonzero(below):
                below.flat[i] = self._below_median(float(start.flat[i]), float(below.flat[i]))
        return np.asarray(below + above)


def _scipy_law(given: Law) -> Law:
    """The continuous SciPy distribution that was given, or None."""
    from scipy.stats import rv_continuous

    law = given() if isinstance(given, rv_continuous) and not given.shapes else given
    frozen = isinstance(getattr(law, "dist", None), rv_continuous)
    return law if frozen or is_variable(law) else None


def as_base(given: Law) -> Base:
    if isinstance(given, str) and given in ("exponential", "normal"):
        return _Normal(given) if given == "normal" else _OfSize(given, Exponential(1.0))
    if isinstance(given, Size):
        if given._shape:
            raise ValueError(f"base must have single numbers as parameters, got {short(given)}")
        if given._atom_mass():
            raise ValueError(
                f"base must be continuous, got a {type(given).__name__} in which some amounts "
                "have a probability of their own"
            )
        return _OfSize(given, given)
    law = _scipy_law(given)
    if law is None:
        raise ValueError(
            "base must be 'exponential', 'normal', a claim size such as Pareto(2.5), or a "
            f"continuous scipy.stats distribution with its parameters, got {short(given)}"
        )
    with np.errstate(all="ignore"):
        lower = law.support()[0]
    if np.ndim(lower) or np.isnan(lower):
        raise ValueError(f"base must have valid single numbers as parameters, got {describe(law)}")
    return _OfScipy(law)
