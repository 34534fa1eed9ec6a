"""The docstrings of the public ufuncs. NumPy fixes a ufunc's docstring when it is made."""

_RANK = "n : array_like\n    The rank, from 1 for the largest claim.\n"
_NUMBER = "n : array_like\n    How many of the largest claims, from 0.\n"
_MODEL = """alpha : array_like
    The Pareto index: a claim exceeds x >= 1 with probability x**-alpha.
t : array_like
    The mean number of claims in a year.
"""


def _doc(summary: str, returns: str, before: str = _NUMBER, after: str = "") -> str:
    return (
        f"{summary}\n\nParameters\n----------\n{before}{_MODEL}{after}\n"
        f"Returns\n-------\nfloat or ndarray\n    {returns}\n    An invalid element gives nan.\n"
    )


_CORRELATION = "nan unless alpha > 2, n > 0 and t > 0."

DOCS = {
    "nth_moment": _doc(
        "A moment of the n-th largest claim, which is 0 in a year with fewer than n.",
        "inf unless n * alpha > order. Order 0 gives the probability of n claims or more.",
        _RANK + "order : array_like\n    The power, from 0. It need not be whole.\n",
    ),
    "product_moment": _doc(
        "The mean product of the m-th and the n-th largest claim: Berliner's (12) and (14).",
        "inf unless min(m, n) * alpha > 1 and max(m, n) * alpha > 2.",
        "m, n : array_like\n    The ranks, from 1, in either order.\n",
    ),
    "largest_mean": _doc("The mean of the sum of the n largest claims.", "inf unless alpha > 1."),
    "largest_var": _doc(
        "The variance of the sum of the n largest claims.", "inf unless alpha > 2."
    ),
    "retained_mean": _doc(
        "The mean of the loss without its n largest claims.", "inf unless (n + 1) * alpha > 1."
    ),
    "retained_var": _doc(
        "The variance of the loss without its n largest claims.", "inf unless (n + 1) * alpha > 2."
    ),
    "ecomor_mean": _doc(
        "The mean of the n largest claims in excess of the next one.", "inf unless alpha > 1."
    ),
    "ecomor_var": _doc(
        "The variance of the n largest claims in excess of the next one.", "inf unless alpha > 2."
    ),
    "total_corr": _doc(
        "The correlation of the sum of the n largest claims with the total: Berliner's rho.",
        _CORRELATION,
    ),
    "total_corr_series": _doc(
        "`total_corr` from Berliner's series (25), term by term. It takes about t terms.",
        f"{_CORRELATION} Also nan for t above 1e6.",
    ),
    "xl_corr": _doc(
        "The correlation of the sum of the n largest claims with an unlimited layer.",
        _CORRELATION,
        after="attachment : array_like\n    Where the layer starts, from 0.\n",
    ),
}
