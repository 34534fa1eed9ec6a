"""What the timed results are held to, where no rival gives the same figure."""

import numpy as np
from support import scipy_count
from support.distributions import serves

import largeclaims as lc

LEVEL = 0.995
CLAIMS, CLAIMS_AT_ONCE = 2e7, 2e6
MOST_YEARS = 400_000
DRAWN = 500  # claims a year, on average at most
QUANTILES = 10**6
STANDARD_ERRORS = 4.5


def simulated(book, *covers):
    """Each cover's payments in years that NumPy draws.

    Of very many claims only the largest are drawn. The others have a normal sum, which only a
    retention or the total pays.
    """
    random, share = np.random.default_rng(0), min(DRAWN / book.count.mean, 1)
    small = book.size.ppf((1 - share) * (np.arange(QUANTILES) + 0.5) / QUANTILES)
    drawn = share * book.count.mean
    years = int(min(CLAIMS / drawn, MOST_YEARS))
    counts, lots = scipy_count(book.count).rvs(years, random_state=random), []
    for lot in np.array_split(counts, np.ceil(years * drawn / CLAIMS_AT_ONCE)):
        large = random.binomial(lot, share)
        present = np.arange(large.max()) < large[:, None]
        claims = np.zeros(present.shape)
        claims[present] = book.size.ppf(1 - share + share * random.random(present.sum()))
        rest = random.normal((lot - large) * small.mean(), np.sqrt(lot - large) * small.std())
        lots.append(
            [x.apply(claims) + rest * isinstance(x, lc.Retained | lc.Total) for x in covers]
        )
    return np.hstack(lots)


def check_value_at_risk(amount, paid, rtol=1e-4):
    doubt = STANDARD_ERRORS * np.sqrt(LEVEL * (1 - LEVEL) / paid.size)
    at_most, less_than = (lambda x: np.mean(paid <= x)), (lambda x: np.mean(paid < x))
    assert serves(amount, at_most, less_than, LEVEL, rtol, doubt), (amount, at_most(amount))


def check_mean(mean, paid):
    assert abs(mean - paid.mean()) <= STANDARD_ERRORS * paid.std() / np.sqrt(paid.size), mean
