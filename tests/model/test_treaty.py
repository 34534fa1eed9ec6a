"""Treaties, sums and shares as values: what they pay on given claims, and what they refuse."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import largeclaims as lc

R, T = lc.Retained, lc.Treaty


def layer(limit, attachment):
    return lc.ExcessOfLoss(attachment=attachment, limit=limit)


CLAIMS = [3, 12, 25, 8, 40]
CONTRACTS = [
    T(layer(10, 5), share=0.6, aggregate_deductible=4, reinstatements=[1, 0.5]),
    T(lc.Largest(3), aggregate_limit=30),
    T(R(lc.Largest(1)), aggregate_deductible=20),
    T(layer(10, 5), reinstatements=[]),
    layer(5, 5) + 0.5 * layer(10, 10),
    R(T(layer(5, 5), reinstatements=[1]) + 0.5 * (layer(10, 10) + layer(10, 20))),
    [0.5, 1] * T(lc.Ecomor(2), aggregate_limit=[[5], [50]]),
]


def test_what_they_pay():
    paid = [0.6 * 26, 30, 28, 10, 18 + 11, 88 - 10 - 18.5, [[2.5, 5], [20.5, 41]]]
    for contract, right in zip(CONTRACTS, paid, strict=True):
        assert contract.apply(CLAIMS) == pytest.approx(np.array(right))


def test_the_published_years():
    assert T(layer(30, 20), reinstatements=[1]).apply([83.7, 100, 52.4]) == 60
    treaty = T(layer(10, 10), reinstatements=[1, 0.5])
    assert treaty.reinstatement_premium([22, 12], premium=2) == pytest.approx(2.2)


def test_the_last_limit_is_not_reinstated_and_the_deductible_comes_first():
    treaty = T(layer(10, 10), share=0.5, aggregate_deductible=5, reinstatements=[1, 0.5])
    years = [[14, 0, 0, 0], [20, 20, 0, 0], [20, 20, 20, 20]]
    assert treaty.apply(years).tolist() == [0, 7.5, 15]
    assert treaty.reinstatement_premium(years, [1, 2, 4]) == pytest.approx([0, 2.5, 6])
    assert T(layer(10, 10)).reinstatement_premium(years).tolist() == [0, 0, 0]


@pytest.mark.parametrize("contract", CONTRACTS, ids=str)
def test_a_contract_is_a_value(contract):
    assert isinstance(contract, lc.Cover)
    stored = pickle.dumps(contract)
    assert b"largeclaims._" not in stored
    for copy in pickle.loads(stored), eval(repr(contract), vars(lc)):
        assert copy == contract
        assert hash(copy) == hash(contract)


def test_the_operators():
    a, b = lc.Largest(1), layer(5, 5)
    assert sum([a, b, a]) == a + (b + a) == (a + b) + a
    assert a * 0.5 == np.float64(0.5) * a == 0.5 * a
    assert (np.array([0.5, 1]) * a).apply(CLAIMS).tolist() == [20, 40]
    assert (np.array([a, b]) == a).tolist() == [True, False]
    for wrong in (lambda: a + 1, lambda: a * b, lambda: a * "half", lambda: a - b):
        with pytest.raises(TypeError):
            wrong()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: T(lc.Largest(3), reinstatements=[1]), r"finite limit, such as .*got Largest\(3\)"),
        (lambda: T(layer(np.inf, 5), reinstatements=[]), "need a layer with a finite limit"),
        (lambda: T(layer(5, 5) + layer(5, 10), reinstatements=[1]), "need a layer"),
        (lambda: T(layer(5, 5), reinstatements=[1, -0.5]), r"such as \[1, 0.5\].*-0.5 at index 1"),
        (lambda: T(layer(5, 5), reinstatements=2), r"one rate for each, such as \[1, 1\].*got 2"),
        (lambda: T(layer(5, 5), reinstatements=[[1], [2]]), "one rate for each"),
        (
            lambda: T(layer(5, 5), share=60),
            "share must be from 0 to 1, such as 0.6 for 60%, got 60",
        ),
        (lambda: -0.5 * layer(5, 5), "share must be from 0 to 1"),
        (lambda: 2 * layer(5, 5), "share must be from 0 to 1"),
        (lambda: T(layer(5, 5), aggregate_deductible=-1), "aggregate_deductible must be"),
        (lambda: T(layer(5, 5), aggregate_limit=np.nan), "aggregate_limit must be"),
        (lambda: T(layer(5, 5), aggregate_limit=12, reinstatements=[1]), "=12 contra.*limit=10$"),
        (lambda: T(layer(5, 5), aggregate_limit=[10, 7], reinstatements=[1]), "=7 contradicts"),
        (lambda: T(layer([1, 2], 5), share=[0.1, 0.2, 0.3]), "Treaty.share"),
        (lambda: T("5 xs 5"), "cover must be a cover"),
    ],
)
def test_bad_terms_are_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_a_limit_that_agrees_with_the_reinstatements_is_taken():
    assert T(layer(0.1, 5), aggregate_limit=0.3, reinstatements=[1, 1]).apply([9] * 5) == (
        pytest.approx(0.3)
    )


def test_nesting_has_an_end():
    cover = lc.Total()
    with pytest.raises(ValueError, match="nested only 32 deep"):  # noqa: PT012
        for _ in range(40):
            cover = T(cover, aggregate_limit=5)


REINSTATED = T(layer(10, 5), reinstatements=[1])
STOP_LOSS = T(R(REINSTATED), aggregate_deductible=100, aggregate_limit=100)


@pytest.mark.parametrize(
    "programme",
    [
        layer(5, 0) + layer(5, 5) + layer(np.inf, 10),
        0.1 * lc.Total() + 0.2 * lc.Total() + 0.7 * lc.Total(),
        layer(5, 5) + layer(5, 5),  # a claim of 10 is paid just 10
        lc.NthLargest(2) + lc.NthLargest(2),
        lc.Ecomor(2) + R(lc.Ecomor(2)),
        lc.Largest(3) + T(R(lc.Largest(3)), aggregate_deductible=1),
        T(lc.Total(), aggregate_limit=100) + T(lc.Total(), aggregate_deductible=100),
        T(lc.Largest(3), aggregate_limit=30) + layer(np.inf, 30),
        REINSTATED + STOP_LOSS + T(R(REINSTATED), aggregate_deductible=200),
        REINSTATED + STOP_LOSS + T(R(REINSTATED + STOP_LOSS), aggregate_limit=5),
    ],
    ids=str,
)
def test_a_programme_within_the_claims_has_a_retention(programme):
    years = np.random.default_rng(1).pareto(0.7, (2000, 6)) * 5
    net = R(programme).apply(years)
    assert net == pytest.approx(years.sum(axis=1) - programme.apply(years), abs=1e-8)
    assert net.min() >= 0


@pytest.mark.parametrize(
    ("programme", "year", "which"),
    [
        (layer(10, 0) + layer(10, 5), [10], "claims of 15"),
        (lc.Largest(3) + layer(5, 5), [10], "claims of 10"),
        (0.6 * lc.Total() + 0.6 * lc.Total(), [1], "large claims"),
        (lc.Ecomor(2) + layer(1, 0), [5], "claims of 1"),
        (lc.NthLargest(2) + lc.NthLargest(2) + 0.1 * lc.Total(), [1, 1], "large claims"),
        (lc.Largest(1) + T(lc.Total(), aggregate_deductible=200, aggregate_limit=50), [300], ""),
        (REINSTATED + STOP_LOSS + T(lc.Total(), aggregate_limit=500), [150], ""),
        (layer(10, 0) + layer(10, np.array([10, 5])), [10], "claims of 15"),
    ],
    ids=str,
)
def test_a_programme_that_could_pay_more_has_none(programme, year, which):
    assert np.max(programme.apply(year)) > sum(year)
    with pytest.raises(ValueError, match=f"could pay more than the claims.*100% of {which}"):
        R(programme)


parts = st.builds(
    lambda share, n, attachment, limit, cap: T(
        lc.Largest(n, attachment=attachment, limit=limit), share=share, aggregate_limit=cap
    ),
    st.sampled_from([0.25, 0.5, 1]),
    st.sampled_from([1, 2, 100]),
    st.sampled_from([0, 2, 5]),
    st.sampled_from([2, 5, np.inf]),
    st.sampled_from([3, np.inf]),
)


@given(st.lists(parts, min_size=2, max_size=4))
def test_no_retention_is_negative(listed):
    amounts = np.array([0, 1, 2, 3, 4, 5, 7, 8, 10, 1e3])
    years = np.stack(np.meshgrid(amounts, amounts, amounts), axis=-1).reshape(-1, 3)
    overpays = (sum(listed).apply(years) > years.sum(axis=1) + 1e-9).any()
    try:
        R(sum(listed))
    except ValueError:
        assert overpays or any(part.aggregate_limit < np.inf for part in listed)
    else:
        assert not overpays


def test_simulated_years_go_through_the_same_terms(core):
    book = lc.Portfolio(lc.NegativeBinomial(6, 9), lc.Pareto(1.5, 3))
    treaty = T(layer(10, 5), share=0.5, aggregate_deductible=[[0], [4]], reinstatements=[1])
    covers = [treaty, layer(10, 5), R(treaty + layer(5, 20)), lc.Total(), layer(5, 20)]
    paid, plain, net, total, top = book.simulate(covers, 1001, seed=3)
    assert paid == pytest.approx(
        0.5 * np.clip(plain - treaty.aggregate_deductible[..., None], 0, 20)
    )
    assert net == pytest.approx(total - paid - top)
    assert 0 < np.mean(paid == 10) < 1
