"""Where the field has two conventions, the figures of ours, and the manual's way to the other."""

import numpy as np
import pytest
from scipy import integrate, optimize
from support import scipy_count
from support.release_samples import listing

import largeclaims as lc


def test_truncation_of_the_whole_law_and_of_its_last_piece():
    """R Pareto's truncation_type "wd" and "lp", for 2,000 xs 3,000."""
    pieces = lc.PiecewisePareto([1, 1.5, 2], [1000, 2000, 3000])
    last = lc.Spliced(pieces, lc.Truncated(lc.Pareto(2, 3000), 5000), pieces.sf(3000))
    reach, beyond = 0.5 * 1.5**-1.5, 0.6**2  # P(X > 3000), and the share of it above 5000
    area = reach * integrate.quad(lambda x: (3000 / x) ** 2 - beyond, 3000, 5000)[0]
    found = lc.Truncated(pieces, 5000).layer_mean(3000), last.layer_mean(3000)
    assert found == pytest.approx((area / (1 - reach * beyond), area / (1 - beyond)), rel=1e-12)
    assert found == pytest.approx((144.83, 204.12), abs=0.005)
    assert last.sf([1500, 2500]) == pytest.approx(pieces.sf([1500, 2500]), rel=1e-14)


def test_the_loaded_initial_premium_loads_the_recovery_and_not_the_net():
    """Each claim takes the whole layer, so a year has recovered 0, 1 or 2 limits of 5."""
    fit = lc.fit(listing(lc.Pareto(3, 10), counts=[1, 0, 2, 1] * 10), threshold=10)
    layer, loading = lc.ExcessOfLoss(attachment=1, limit=5), 0.5
    treaty = lc.Treaty(layer, reinstatements=[0.8])
    book, principle = fit.portfolio, "proportional_hazards"
    reached = scipy_count(book.count).sf([0, 1])
    raised = reached ** (1 / (1 + loading))
    quote = lc.price(fit, treaty, principle=principle, loading=loading).to_dict()
    ours = quote["covers"][0]["loaded_initial_premium"]
    assert ours == pytest.approx(5 * raised.sum() / (1 + 0.8 * reached[0]), rel=1e-5)

    def loaded_net(premium):
        return np.diff([0, 5 - 0.8 * premium, 10 - 0.8 * premium]) @ raised

    on_the_net = optimize.brentq(lambda premium: loaded_net(premium) - premium, 0, 6)
    reinstated = book.premium(lc.Treaty(layer, aggregate_limit=5), principle, loading)
    by_the_manual = book.premium(treaty, principle, loading) / (1 + 0.8 * reinstated / 5)
    assert by_the_manual == pytest.approx(on_the_net, rel=1e-5)
    assert ours > 1.05 * on_the_net
