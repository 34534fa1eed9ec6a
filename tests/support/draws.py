"""Seeded models and covers of every kind."""

import numpy as np

import largeclaims as lc

R = lc.Retained


class Draws:
    """Most models have round parameters, whose jumps and kinks then share a step."""

    def __init__(self, seed):
        self.random = np.random.default_rng(seed)
        self.round = self.random.random() < 0.6

    def between(self, low, high):
        return float(np.exp(self.random.uniform(np.log(low), np.log(high))))

    def amount(self, x):
        return float(f"{x:.2g}") if self.round else float(x)

    def one_of(self, *makers):
        return makers[self.random.integers(len(makers))]()

    def count(self):
        t = self.between(0.1, self.random.choice([12, 12, 40, 40, 1e3, 1e6]))
        return self.one_of(
            lambda: lc.Poisson(t),
            lambda: lc.NegativeBinomial(t, t * self.between(1.05, 5)),
            lambda: lc.Binomial(int(2 * t) + 1, self.random.choice([0.5, 0.9, 1])),
        )

    def smooth(self):
        x = self.between
        return self.one_of(
            lambda: lc.Pareto(x(0.5, 60), self.amount(x(0.5, 3))),
            lambda: lc.LogNormal(0, x(0.02, 2.5)),
            lambda: lc.Gamma(x(0.2, 3000), 1),
            lambda: lc.Weibull(x(0.4, 6), 10),
            lambda: lc.Exponential(1, self.amount(x(0.1, 20))),
            lambda: lc.GeneralizedPareto(self.random.uniform(-0.6, 1), 1),
            lambda: lc.Burr(x(0.7, 3), x(0.7, 4), 2),
        )

    def atoms(self):
        amounts = self.random.lognormal(1, self.between(0.2, 1.3), int(self.between(1, 300)))
        return lc.Empirical(amounts.round(self.random.choice([0, 1, 2, 15])))

    def size(self):
        smooth, atoms, high = self.smooth(), self.atoms(), self.random.uniform(0.3, 0.999)
        return self.one_of(
            lambda: smooth,
            self.smooth,
            lambda: atoms,
            lambda: lc.Capped(smooth, self.amount(smooth.ppf(high))),
            lambda: lc.Truncated(smooth, smooth.ppf(high)),
            lambda: lc.Spliced(atoms, lc.Pareto(self.between(1, 4), atoms.ppf(1) + 0.5), 0.2),
            lambda: lc.Mixture([smooth, self.one_of(self.smooth, self.atoms)], [0.7, 0.3]),
        )

    def cover(self, size):
        n = int(self.between(1, self.random.choice([6, 6, 6, 1000])))
        attachment = self.amount(size.ppf(self.random.uniform(0.05, 0.97)))
        layer = {"attachment": attachment, "limit": self.amount(self.between(0.2, 5) * attachment)}
        covers = [lc.Largest(n), lc.Ecomor(n), lc.NthLargest(n), lc.Largest(n, **layer)]
        covers.append(lc.ExcessOfLoss(**layer))
        covers += [*map(R, covers), lc.Total()]
        return covers[self.random.integers(len(covers))]
