"""Writes synthetic_claims.csv: fifteen years of made-up large claims. None of them is real.

The true model is Poisson(24) claims a year above 1,000,000, with a Pareto index of 1.9 up to
2,000,000 and of 2.8 from there.
"""

from pathlib import Path

import numpy as np

import largeclaims as lc

SIZE = lc.PiecewisePareto([1.9, 2.8], [1e6, 2e6])


def listing() -> str:
    random = np.random.RandomState(1964)  # NumPy never changes this generator's stream
    lines = ["Synthetic claims made by make_listing.py (not real data)", "date,amount"]
    for year in range(2010, 2025):
        count = random.poisson(24)
        days = np.datetime64(f"{year}-01-01") + np.sort(random.randint(365, size=count))
        amounts = np.asarray(SIZE.ppf(random.random_sample(count)))
        lines += [f"{day},{amount:.0f}" for day, amount in zip(days, amounts, strict=True)]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("synthetic_claims.csv").write_text(listing())
