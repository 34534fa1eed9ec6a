"""The closed forms as a SciPy user would vectorise them: the baseline for the ufuncs.

Each takes no more special-function calls than its formula needs. They hold for alpha > 2.
The last is the baseline for a model with no closed form.
"""

import math

import numpy as np
from scipy import integrate
from scipy.special import gammainc, gammaincc, gammaln, poch


def nth_moment(n, order, alpha, t):
    e = order / alpha
    return t**e * gammainc(n - e, t) * poch(n, -e)


def nth_var(n, alpha, t):
    return nth_moment(n, 2, alpha, t) - nth_moment(n, 1, alpha, t) ** 2


def product_moment(m, n, alpha, t):
    e = 1 / alpha
    return t ** (2 * e) * gammainc(n - 2 * e, t) * poch(m, -e) * poch(n - e, -e)


def largest_mean(n, alpha, t):
    return alpha / (alpha - 1) * (n * nth_moment(n + 1, 1, alpha, t) + t * gammaincc(n, t))


def retained_mean(n, alpha, t):
    return alpha / (alpha - 1) * t - largest_mean(n, alpha, t)


def ecomor_mean(n, alpha, t):
    return (n * nth_moment(n + 1, 1, alpha, t) + alpha * t * gammaincc(n, t)) / (alpha - 1)


def _second_order(n, alpha, t, ecomor=False):
    a, b = alpha / (alpha - 1), alpha / (alpha - 2)
    y1, y2 = nth_moment(n + 1, 1, alpha, t), nth_moment(n + 1, 2, alpha, t)
    q = gammaincc(n, t)
    q_before = q - np.exp((n - 1) * np.log(t) - t - gammaln(n))
    mean, square = (a - 1, b - 2 * a + 1) if ecomor else (a, b)
    second = (n * square + n * (n - 1) * mean**2) * y2 + b * t * q + (a * t) ** 2 * q_before
    return second - (mean * n * y1 + a * t * q) ** 2, (b - a) * n * y2 + b * t * q, b * t


def largest_var(n, alpha, t):
    return _second_order(n, alpha, t)[0]


def ecomor_var(n, alpha, t):
    return _second_order(n, alpha, t, ecomor=True)[0]


def retained_var(n, alpha, t):
    var, cov, total = _second_order(n, alpha, t)
    return total - 2 * cov + var


def total_corr(n, alpha, t):
    var, cov, total = _second_order(n, alpha, t)
    return cov / np.sqrt(var * total)


def total_cov(n, alpha, t):
    a, b = alpha / (alpha - 1), alpha / (alpha - 2)
    return (b - a) * n * nth_moment(n + 1, 2, alpha, t) + b * t * gammaincc(n, t)


def xl_cov(n, alpha, t, d):
    a, b, tau = alpha / (alpha - 1), alpha / (alpha - 2), t * d**-alpha
    cov = n * ((b - a) * nth_moment(n + 1, 2, alpha, tau))
    cov -= n * (a - 1) * nth_moment(n + 1, 1, alpha, tau)
    cov += tau * (b - a) * gammaincc(n, tau)
    cov -= tau * (a - 1) * (nth_moment(n, 1, alpha, t) / d - nth_moment(n, 1, alpha, tau))
    return d * d * cov


def xl_corr(n, alpha, t, d):
    layer_var = 2 * t * d ** (2 - alpha) / ((alpha - 1) * (alpha - 2))
    return xl_cov(n, alpha, t, d) / np.sqrt(largest_var(n, alpha, t) * layer_var)


def total_corr_series(n, alpha, t):
    terms = (np.maximum(t - n, 0) + 10 * np.sqrt(t) + 10).astype(int)
    point = np.repeat(np.arange(len(n)), terms)
    j = n[point] + 1 + np.arange(len(point)) - (np.cumsum(terms) - terms)[point]
    e, at = 1 / alpha, t[point]
    deep = at ** e[point] * gammainc(j - 2 * e[point], at) * poch(j - e[point], -e[point])
    whole = n * t**e * poch(n + 1, -e) / (1 - e)
    var, _, total = _second_order(n, alpha, t)
    cov = var + whole * np.bincount(point, deep)
    cov -= largest_mean(n, alpha, t) * np.bincount(point, nth_moment(j, 1, alpha[point], at))
    return cov / np.sqrt(var * total)


def quad_mean(mean, variance, sigma):
    """The mean of Largest(3), for a negative binomial count and lognormal claims.

    It is the amount at each normal score, times the chance of fewer than 3 others above it.
    """
    shape, odds = mean**2 / (variance - mean) + 1, variance / mean - 1

    def integrand(z):
        above = odds * 0.5 * math.erfc(z / math.sqrt(2))
        q = above / (1 + above)
        fewer = (1 + above) ** -shape * (1 + shape * q * (1 + (shape + 1) * q / 2))
        return math.exp(sigma * z - z * z / 2) * fewer

    value = integrate.quad(integrand, -math.inf, math.inf, epsabs=0, epsrel=1e-9)[0]
    return mean * value / math.sqrt(2 * math.pi)
