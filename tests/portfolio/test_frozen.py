"""A frozen solution: right near its point, smooth there, and never silently wrong far from it."""

import numpy as np
import pytest

import largeclaims as lc
from largeclaims._portfolio.solvers import freeze

R, T, XL = lc.Retained, lc.Treaty, lc.ExcessOfLoss


def layer(t=5, alpha=1.5, attachment=2, limit=3, deductible=2, cap=12):
    cover = XL(attachment=attachment, limit=limit)
    treaty = T(cover, aggregate_deductible=deductible, aggregate_limit=cap)
    return lc.Portfolio(lc.Poisson(t), lc.Pareto(alpha)), treaty


def net_of_layer(t=5, alpha=2.5, attachment=2, limit=3):
    return lc.Portfolio(lc.Poisson(t), lc.Pareto(alpha)), R(XL(attachment=attachment, limit=limit))


def net_of_largest(t=100, alpha=2.25, threshold=1):
    return lc.Portfolio(lc.Poisson(t), lc.Pareto(alpha, threshold)), R(lc.Largest(3))


def layer_of_largest(t=5, attachment=2, limit=10):
    cover = lc.Largest(3, attachment=attachment, limit=limit)
    return lc.Portfolio(lc.Poisson(t), lc.Pareto(2.5)), cover


def stop_loss(t=10, variance=200, shape=2, deductible=25):
    book = lc.Portfolio(lc.NegativeBinomial(t, variance), lc.Gamma(shape, 1))
    return book, T(lc.Total(), aggregate_deductible=deductible)


def ecomor(t=4, sigma=1, deductible=2):
    treaty = T(lc.Ecomor(3), aggregate_deductible=deductible)
    return lc.Portfolio(lc.Poisson(t), lc.LogNormal(0, sigma)), treaty


def large_total(t=2e4, shape=2):
    return lc.Portfolio(lc.Poisson(t), lc.Gamma(shape, 1)), lc.Total()


def exhausted(t=1000, cap=1500):
    return lc.Portfolio(lc.Poisson(t), lc.Gamma(2, 1)), T(lc.Total(), aggregate_limit=cap)


ARGUMENTS = {
    "mean": {},
    "std": {},
    "value_at_risk": {"level": 0.99},
    "tail_value_at_risk": {"level": 0.99},
    "wang": {"loading": 0.3},
}
RISKS = ["value_at_risk", "tail_value_at_risk"]
CASES = [
    *((layer, question) for question in ARGUMENTS),
    *((model, risk) for model in (net_of_layer, net_of_largest, large_total) for risk in RISKS),
    *((model, question) for model in (stop_loss, ecomor) for question in ("mean", *RISKS)),
    (layer_of_largest, "wang"),
    (exhausted, "mean"),
]
each_case = pytest.mark.parametrize(("model", "question"), CASES)


def adaptive(question, book, cover):
    if question == "wang":
        return book.premium(cover, question, **ARGUMENTS[question], details=True)
    return getattr(book, question)(cover, **ARGUMENTS[question], details=True)


def frozen_at(model, question):
    return freeze(question, *model(), **ARGUMENTS[question])


def moves(model):
    """For each parameter, the model with that one multiplied by a factor."""
    for name, value in zip(model.__code__.co_varnames, model.__defaults__, strict=False):
        yield lambda factor, name=name, value=value: model(**{name: value * factor})


@each_case
def test_nearby_it_agrees_with_the_adaptive_figure(model, question):
    frozen = frozen_at(model, question)
    for moved in moves(model):
        near = moved(np.array([0.95, 1, 1.05]))
        found, right = frozen(*near), adaptive(question, *near)
        assert np.all(abs(found.value - right.value) <= found.error + right.error)
        assert np.all(found.error <= 1e-3 * found.value)


@each_case
def test_its_differences_are_the_derivative_at_every_step(model, question):
    frozen, steps = frozen_at(model, question), np.array([1e-7, -1e-7, 1e-6, -1e-5, 1e-4])
    here = frozen(*model()).value
    for moved in moves(model):
        slopes = (frozen(*moved(1 + steps)).value - here) / steps
        central = np.diff(frozen(*moved(np.array([0.999, 1.001]))).value) / 2e-3
        right = np.diff(adaptive(question, *moved(np.array([0.995, 1.005]))).value)[0] / 0.01
        assert np.append(slopes, central) == pytest.approx(right, rel=1e-3, abs=2e-6 * here)


@each_case
def test_far_away_it_is_within_its_error_or_refuses(model, question):
    frozen = frozen_at(model, question)
    for moved in moves(model):
        for factor in (0.06, 0.5, 2, 8):
            try:
                found = frozen(*moved(factor))
            except lc.ToleranceError:
                continue
            right = adaptive(question, *moved(factor))
            assert found.value == pytest.approx(right.value, abs=found.error + right.error, rel=0)


def test_a_value_at_risk_that_has_left_its_window_is_refused():
    with pytest.raises(lc.ToleranceError):
        frozen_at(net_of_layer, "value_at_risk")(*net_of_layer(t=100))


@pytest.mark.parametrize("question", ["mean", "tail_value_at_risk"])
def test_arrays_and_threads_give_the_same_bits(question):
    frozen, factors = frozen_at(layer, question), np.linspace(0.97, 1.03, 4)
    alone = [[frozen(*layer(5 * a, cap=12 * b)).value for b in factors] for a in factors]
    for threads in (1, 3):
        with lc.threads(threads):
            found = frozen(*layer(5 * factors[:, None], cap=12 * factors))
        assert found.value.tolist() == alone


def test_it_takes_another_level():
    book, net = net_of_largest()
    found = frozen_at(net_of_largest, "value_at_risk")(book, net, level=np.array([0.9, 0.995]))
    assert found.value == pytest.approx(book.value_at_risk(net, [0.9, 0.995]), rel=2e-4)


def test_it_is_frozen_at_scalars():
    with pytest.raises(ValueError, match="scalar"):
        freeze("mean", *layer(t=[1, 2]))
