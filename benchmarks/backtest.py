"""Prices simulated listings whose truth is known: `make backtest`.

The method of size="auto" was designed on the first two sets of laws. The third is held out: a
change that looks at it needs a new one. Give a folder to price the listings in it too.
"""

import argparse
from pathlib import Path

import numpy as np

import largeclaims as lc

TOP3 = lc.Largest(3)
WORST = 1.5  # an absolute log error is capped here
# Each law, and the share of its claims that reach the listing.
DESIGN = {
    "Pareto 1.5": (lc.Pareto(1.5), 1),
    "Pareto 2.5": (lc.Pareto(2.5), 1),
    "Lomax 2": (lc.GeneralizedPareto(0.5, 1), 1),
    "Burr": (lc.Burr(2.5, 0.8, 1), 1),
    "log-gamma": (lc.LogGamma(2, 2), 1),
    "lognormal 1.5": (lc.LogNormal(0, 1.5), 0.5),
    "lognormal 2.2": (lc.LogNormal(0, 2.2), 0.16),
    "Weibull 0.5": (lc.Weibull(0.5, 1), 1),
    "tempered Pareto": (lc.TemperedPareto(1.2, 1, 100), 1),
    "truncated Pareto": (lc.Truncated(lc.Pareto(1.3), 200), 1),
}
FURTHER = {
    "Pareto 1.2": (lc.Pareto(1.2), 1),
    "Pareto 1.9": (lc.Pareto(1.9), 1),
    "Pareto 4": (lc.Pareto(4), 1),
    "log-logistic 1.7": (lc.Burr(1, 1.7, 1), 1),
    "Lomax 4": (lc.GeneralizedPareto(0.25, 1), 0.3),
    "lognormal 1": (lc.LogNormal(0, 1), 1),
    "gamma 2": (lc.Gamma(2, 1), 1),
    "Weibull 0.3": (lc.Weibull(0.3, 1), 0.4),
    "Pareto 1.2, then 2.6": (lc.PiecewisePareto([1.2, 2.6], [1, 8]), 1),
    "Pareto 3, then 1.7": (lc.PiecewisePareto([3, 1.7], [1, 2.5]), 1),
    "lognormal and Pareto": (lc.Mixture([lc.LogNormal(0, 0.8), lc.Pareto(1.8, 2)], [0.9, 0.1]), 1),
}
HELD_OUT = {
    "Pareto 1.4": (lc.Pareto(1.4), 1),
    "Pareto 2.8": (lc.Pareto(2.8), 1),
    "Lomax 1.8": (lc.GeneralizedPareto(1 / 1.8, 1), 0.6),
    "Burr 3, 0.7": (lc.Burr(3, 0.7, 1), 0.4),
    "log-gamma 1.5, 1.8": (lc.LogGamma(1.5, 1.8), 1),
    "lognormal 2": (lc.LogNormal(0, 2), 0.05),
    "Weibull 0.6": (lc.Weibull(0.6, 1), 0.2),
    "tempered Pareto 1.4": (lc.TemperedPareto(1.4, 1, 40, 0.7), 1),
    "truncated Pareto 1.8": (lc.Truncated(lc.Pareto(1.8), 80), 1),
}
USUAL = ((15, 25), (20, 400))  # years, and claims a year
SETS = {
    "design": (DESIGN, USUAL),
    "further": (FURTHER, USUAL),
    "held-out": (HELD_OUT, USUAL),
    "sparse": (DESIGN | FURTHER, ((40, 2),)),
    "tiny": (DESIGN | FURTHER, ((5, 3),)),
}
COLUMNS = (
    "top 3: burning",
    "default",
    "auto",
    "median",
    "covered",
    "layer: default",
    "auto",
    "median",
    "covered",
)


def listing(size, share, years, claims, random):
    counts = random.poisson(claims, years)
    while counts.sum() < 5:
        counts = random.poisson(claims, years)
    amounts = size.ppf(1 - share * (1 - random.random(counts.sum())))
    return lc.Claims(amounts, np.repeat(np.arange(years), counts), period=(0, years - 1))


def truths(size, share, claims):
    """The two covers and their means. The layer is from the 10-year claim to the 100-year one."""
    least, low, high = size.ppf(1 - share / np.array([1, 10 * claims, 100 * claims]))
    layer = lc.ExcessOfLoss(attachment=low, limit=high - low)
    book, start = lc.Portfolio(lc.Poisson(claims / share), size), least * (share < 1)
    top = book.mean(lc.Largest(3, attachment=start)) + start * book.rank_sf([1, 2, 3], start).sum()
    return {TOP3: top, layer: book.mean(layer)}


def error(ratios):
    with np.errstate(divide="ignore"):
        return np.minimum(abs(np.log(ratios)), WORST).mean()


def trial(size, share, years, claims, listings, seed=0):
    """The figures of COLUMNS for one law and one size of listing."""
    random, truth = np.random.default_rng(seed), truths(size, share, claims)
    rows = []
    for _ in range(listings):
        data = listing(size, share, years, claims, random)
        default, auto = lc.fit(data), lc.fit(data, size="auto", count="auto")
        rows.append([data.burning_cost(TOP3) / truth[TOP3]])
        for cover, mean in truth.items():
            low, high = auto.interval(cover, draws=200)
            rows[-1] += [fit.portfolio.mean(cover) / mean for fit in (default, auto)]
            rows[-1].append(low <= mean <= high)
    burning, *others = np.transpose(rows)
    figures = [error(burning)]
    for default, auto, covered in others[:3], others[3:]:
        figures += [error(default), error(auto), np.median(auto), covered.mean()]
    return figures


def show(name, cells):
    print(
        f"{name:34}", *(f"{cell:>{len(title)}}" for cell, title in zip(cells, COLUMNS, strict=True))
    )


def run(name, listings):
    laws, shapes = SETS[name]
    show(f"\n{name:34}", COLUMNS)
    table = []
    for law, (size, share) in laws.items():
        for years, claims in shapes:
            table.append(trial(size, share, years, claims, listings, seed=len(table)))
            show(f"{law}, {years} x {claims}", [f"{x:.2f}" for x in table[-1]])
    show("mean", [f"{x:.3f}" for x in np.mean(table, axis=0)])


def real(folder):
    print("\nLargest(3) over its burning cost: default, auto, and the interval")
    ratios = []
    for path in sorted([*folder.glob("*.csv"), *folder.glob("listings/*.csv")]):
        claims = lc.read_claims(path)
        auto = lc.fit(claims, size="auto", count="auto")
        prices = [fit.portfolio.mean(TOP3) for fit in (lc.fit(claims), auto)]
        ratios.append(np.array([*prices, *auto.interval(TOP3)]) / claims.burning_cost(TOP3))
        print(f"{path.name:34}", *(f"{x:6.2f}" for x in ratios[-1]))
    print(f"{'median':34}", *(f"{x:6.2f}" for x in np.median(ratios, axis=0)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--listings", type=int, default=100, help="for each law and size")
    parser.add_argument("--sets", nargs="*", choices=SETS, default=list(SETS))
    parser.add_argument("--folder", type=Path, help="of real listings, as CSV files")
    arguments = parser.parse_args()
    for each in arguments.sets:
        run(each, arguments.listings)
    if arguments.folder:
        real(arguments.folder)
