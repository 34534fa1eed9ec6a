import itertools

import numpy as np
import peers
import pytest
from checks import check_mean, simulated

import largeclaims as lc

LAYER = lc.ExcessOfLoss(attachment=10, limit=10)
NUDGES = itertools.count()


def lomax_book():
    """It is new at every call, so no cache can answer."""
    return lc.Portfolio(lc.Poisson(10 + 1e-12 * next(NUDGES)), lc.GeneralizedPareto(1 / 3, 10 / 3))


def initial_premium():
    return lomax_book().initial_premium(lc.Treaty(LAYER, reinstatements=[1]))


def test_a_reinstated_layer(race, report):
    book, means = lomax_book(), []
    for limit in (10, 20):
        means.append(book._rough_mean(lc.Treaty(LAYER, aggregate_limit=limit), 1e-10, 0.0))
    right = means[1] / (1 + means[0] / 10)
    steps = next(
        n for n in 2 ** np.arange(4, 16) if abs(peers.prospicio_treaty(n) / right - 1) < 1e-6
    )
    assert initial_premium() == pytest.approx(right, rel=1e-6)
    assert peers.gemact_treaty() == pytest.approx(right, rel=1e-3)
    report(
        f"errors: ours {initial_premium() / right - 1:.0e}, gemact "
        f"{peers.gemact_treaty() / right - 1:.0e}, prospicio on {steps} steps "
        f"{peers.prospicio_treaty(steps) / right - 1:.0e}"
    )
    rivals = {
        "gemact": (peers.gemact_treaty, 20),
        "prospicio": (lambda: peers.prospicio_treaty(steps), None),
    }
    race("initial premium of a reinstated layer", initial_premium, rivals, 9, 20)


@pytest.mark.parametrize("cover", [LAYER, lc.Largest(3)], ids=str)
def test_a_sweep_over_annual_terms(race, cover):
    deductibles, limits = np.linspace(0, 20, 40), np.linspace(10, 60, 25)

    def price(deductible, limit):
        treaty = lc.Treaty(cover, aggregate_deductible=deductible, aggregate_limit=limit)
        return lomax_book().mean(treaty)

    def one_by_one():
        return [[price(deductible, limit) for limit in limits] for deductible in deductibles]

    assert price(deductibles[:, None], limits) == pytest.approx(np.array(one_by_one()), rel=2e-6)
    (paid,) = simulated(lomax_book(), cover)
    for (i, j), mean in np.ndenumerate(price(deductibles[:, None], limits)):
        check_mean(mean, np.clip(paid - deductibles[i], 0, limits[j]))
    rivals = {"one call for each": (one_by_one, None), "one call": (lambda: price(20, 60), None)}
    race(
        f"1,000 terms on {str(cover)[:12]}", lambda: price(deductibles[:, None], limits), rivals, 3
    )
