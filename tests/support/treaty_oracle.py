"""Treaty figures by other means: every year listed, a gamma series, and Panjer's recursion."""

import numpy as np
from scipy import special

import largeclaims as lc
from support import all_years, scipy_count


class Listed:
    """The figures of any cover, from `apply` on every year."""

    def __init__(self, count, amounts, weights, most):
        self.years, self.chances = all_years(count, amounts, most, weights)
        self.book = lc.Portfolio(count, lc.Empirical(amounts, weights))

    def mean(self, cover):
        return self.chances @ cover.apply(self.years)

    def moment(self, *covers):
        centred = [cover.apply(self.years) - self.mean(cover) for cover in covers]
        return self.chances @ np.prod(centred, axis=0)

    def law(self, cover):
        """The amounts that it pays, and the chance of paying more than each."""
        paid, which = np.unique(cover.apply(self.years).round(10), return_inverse=True)
        masses = np.bincount(which, self.chances)
        return paid, np.append(masses[:0:-1].cumsum()[::-1], 0.0)

    def distorted(self, cover, distortion):
        paid, above = self.law(cover)
        return paid[0] + np.diff(paid) @ distortion(np.minimum(above[:-1], 1))


def distortion(principle, loading):
    if principle == "wang":
        return lambda chance: special.ndtr(special.ndtri(chance) + loading)
    return lambda chance: chance ** (1 / (1 + loading))


def gamma_total_sf(count, shape, x, most=3000):
    n = np.arange(1, most)
    return special.gammaincc(n * shape, np.asarray(x)[..., None]) @ scipy_count(count).pmf(n)


def layer_on_lattice(count, size, attachment, limit, points, length):
    """The law of a layer's yearly sum on `length` steps of `limit / points`. Nothing is subtracted,
    so its tail keeps its digits. The count is Poisson or negative binomial.
    """
    step = limit / points
    nodes, weights = np.polynomial.legendre.leggauss(8)
    cells = (
        size.sf(attachment + step * (np.arange(points)[:, None] + (nodes + 1) / 2)) @ weights / 2
    )
    claim = np.append(-np.diff(cells), cells[-1])  # at 1 step, 2 steps and so on
    dispersion = (scipy_count(count).var() / count.mean - 1) / count.mean
    growth = dispersion * count.mean * cells[0]
    rate = count.mean / (1 + growth)
    law = np.zeros(length)
    law[0] = np.exp(-np.log1p(growth) / dispersion if growth > 1e-14 else -count.mean * cells[0])
    for k in range(1, length):
        j = np.arange(1, min(k, points) + 1)
        law[k] = rate * ((dispersion + (1 - dispersion) * j / k) * claim[j - 1]) @ law[k - j]
    return step * np.arange(length), law


def layer_treaty_moment(count, size, layer, deductible, cap, reach, order=1):
    """By Romberg's rule. The terms are multiples of half the limit, and the law is negligible
    beyond `reach` limits.
    """
    values = []
    for points in (32, 64, 128):
        x, law = layer_on_lattice(
            count, size, layer.attachment, layer.limit, points, reach * points
        )
        values.append(law @ np.clip(x - deductible, 0, cap) ** order)
    return (64 * values[2] - 20 * values[1] + values[0]) / 45
