"""Poisson-Pareto moments from the plain textbook forms, in mpmath.

These forms cancel badly, so they run with as many digits as they can lose. The kernels use
other forms, and share no code with this file.
"""

import math
from functools import cache

from mpmath import exp, gamma, inf, loggamma, mp, mpf, nan, sqrt

COLUMNS = (
    "largest_mean",
    "largest_var",
    "retained_mean",
    "retained_var",
    "ecomor_mean",
    "ecomor_var",
    "total_corr",
    "xl_corr",
    "nth_mean",
    "nth_second_moment",
    "nth_var",
    "product_moment_m_nplus1",
)


def lower_gamma(s, t):
    """The lower incomplete gamma function: its power series, or the whole where that is all."""
    if t > s and (t - s) - s * mp.log(t / s) > 2.4 * mp.dps + 20:
        return gamma(s)
    return t**s * exp(-t) / s * mp.hyp1f1(1, s + 1, t, maxterms=10**6, maxprec=10**5)


def digits_needed(n, t):
    """110, and as many again as P(N > n) has leading zeros."""
    log_mass = (n + 1) * math.log(t) - t - float(loggamma(n + 2))
    return 110 + (int(min(-log_mass, 800) / math.log(10)) if t < n + 1 else 0)


@cache
def moments(n, alpha, t, m=1, attachment=1.0):
    """A row like those of reference/poisson_pareto.csv, as floats."""
    with mp.workdps(digits_needed(n, t)):
        row = _moments(n, alpha, mpf(t), m, mpf(attachment))
        return {name: float(row[name]) for name in COLUMNS}


def _moments(n, nominal, t, m, d):
    alpha = mpf(nominal) + (mpf(10) ** -30 if nominal in (1, 2) else 0)  # off removable poles
    e, a, b = 1 / alpha, alpha / (alpha - 1), alpha / (alpha - 2)

    def power(k, p, upto=t):
        """E[X_k^p; X_k above the amount that `upto` claims exceed on average]."""
        return t ** (p * e) * lower_gamma(k - p * e, upto) / gamma(k)

    def fewer(k, mean=t):
        return 1 - lower_gamma(mpf(k), mean) / gamma(k) if k > 0 else 0

    row = dict.fromkeys(COLUMNS, inf) | {"total_corr": nan, "xl_corr": nan}
    if n * nominal > 1:
        row["nth_mean"] = power(n, 1)
    if n * nominal > 2:
        row["nth_second_moment"] = power(n, 2)
        row["nth_var"] = power(n, 2) - power(n, 1) ** 2
    if (n + 1) * nominal <= 1:
        return row
    y1, q = power(n + 1, 1), fewer(n)
    mean = a * (n * y1 + t * q)
    row["retained_mean"] = a * t - mean
    if nominal > 1:
        row["largest_mean"], row["ecomor_mean"] = mean, mean - n * y1
    if (n + 1) * nominal <= 2:
        return row
    y2, short = power(n + 1, 2), b * t * q + (a * t) ** 2 * fewer(n - 1)
    var = (n * b + n * (n - 1) * a**2) * y2 + short - mean**2
    cov = (b - a) * n * y2 + b * t * q
    row["retained_var"] = b * t - 2 * cov + var
    if m * nominal > 1:
        ratio = gamma(m - e) * gamma(n + 1) / (gamma(m) * gamma(n + 1 - e))
        row["product_moment_m_nplus1"] = ratio * y2
    if nominal <= 2:
        return row
    square = (n * (b - 2 * a + 1) + n * (n - 1) * (a - 1) ** 2) * y2 + short
    row["largest_var"], row["ecomor_var"] = var, square - row["ecomor_mean"] ** 2
    row["total_corr"] = cov / sqrt(var * b * t)

    # t E[(X - d)^+ (X - X_n)^+], over X_n above the attachment, below it, and absent.
    top = max(d, 1)
    tau = t * top**-alpha
    cov = n * ((b - a) * power(n + 1, 2, tau) - d * (a - 1) * power(n + 1, 1, tau))
    cov += tau * top * (b * top - a * d) * fewer(n, tau)
    cov -= tau * (a * top - d) * (power(n, 1) - power(n, 1, tau))
    row["xl_corr"] = cov / sqrt(var * tau * (b * top**2 - 2 * a * top * d + d**2))
    return row
