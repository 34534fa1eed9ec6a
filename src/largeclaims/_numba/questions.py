"""A portfolio and a distribution in compiled code."""

from collections.abc import Callable
from typing import Any

import numpy as np

from largeclaims._numba.handles import (
    DISTRIBUTION,
    HANDLE,
    PORTFOLIO,
    addresses,
    as_distribution,
    as_portfolio,
    at,
    c_string,
    check,
    entry,
    new_error,
    no_handle,
    own,
    struct,
)
from largeclaims._numba.tools import REAL, Implementation, always, extending
from largeclaims._numba.workers import nans, on_workers
from largeclaims._portfolio.portfolio import Portfolio
from largeclaims._portfolio.questions import RTOL

_call_batch, _call_solve = entry("batch"), entry("solve")
_call_read, _call_simulate = entry("read"), entry("simulate")

# The questions of largeclaims/api.h.
_OF_ONE = {"mean": 1, "var": 2, "std": 3, "skewness": 4}
_OF_ONE |= {"initial_premium": 9, "reinstatement_premium": 10}
_OF_TWO = {"cov": 5, "corr": 6}
_AT_LEVEL = {"value_at_risk": 7, "tail_value_at_risk": 8}
_PROPORTIONAL_HAZARDS, _WANG = 11, 12


def _no_figure(_: Any) -> float:
    return np.nan


@on_workers(_no_figure)
def _ask(book: Any, cover: Any, other: Any, asked: Any) -> Any:
    """`asked` has the question and two arguments, as floats, so that this is compiled once."""
    handles = book._count._address, book._size._address, cover._address, other._address
    request = struct((int(asked[0]), handles, (asked[1], asked[2], 0.0, 0.0)))
    out, error = np.empty(1), new_error()
    check(_call_batch((1, request, 0, at(out), 0, at(error))), error)
    return out[0]


def _of_one(question: int) -> Callable[..., Any]:
    return lambda book, cover: _ask(book, cover, cover, (float(question), 0.0, 0.0))


def _of_two(question: int) -> Callable[..., Any]:
    return lambda book, a, b: _ask(book, a, b, (float(question), 0.0, 0.0))


def _at_level(question: int) -> Callable[..., Any]:
    return lambda book, cover, level=0.995, rtol=RTOL: _ask(
        book, cover, cover, (float(question), float(level), float(rtol))
    )


@on_workers(_no_figure)
def _distorted(book: Any, cover: Any, principle: str, loading: Any) -> Any:
    if principle == "proportional_hazards":
        return _ask(book, cover, cover, (float(_PROPORTIONAL_HAZARDS), float(loading), 0.0))
    if principle == "wang":
        return _ask(book, cover, cover, (float(_WANG), float(loading), 0.0))
    raise ValueError("in compiled code, principle must be 'proportional_hazards' or 'wang'")


def _premium(book: Any, cover: Any, principle: str, loading: Any = 0.2) -> Any:
    return _distorted(book, cover, principle, loading)


@on_workers(no_handle)
def _solve(book: Any, cover: Any, tol: float) -> Any:
    model = book._count._address, book._size._address, cover._address
    made, error = np.empty(1, np.intp), new_error()
    check(_call_solve((model[0], model[1], model[2], tol, 0, at(made), at(error))), error)
    return own(made[0])


def _distribution(book: Any, cover: Any, tol: Any = None) -> Any:
    asked = 0.0
    if tol is not None:
        asked = float(tol)
    return as_distribution((_solve(book, cover, asked),))


def _no_years(given: Any) -> Any:
    _, covers, years, _ = given
    return nans(len(covers), years)


@on_workers(_no_years)
def _years(book: Any, covers: Any, years: int, seed: int) -> Any:
    if years < 0 or seed < 0:
        raise ValueError("years and seed must be whole numbers from 0")
    out, error = np.empty((len(covers), years)), new_error()
    count, size, listed = book._count._address, book._size._address, at(covers)
    given = count, size, len(covers), listed, np.intp(years), np.uint64(seed), 0, at(out), at(error)
    check(_call_simulate(given), error)
    return out


def _simulate(book: Any, covers: Any, years: Any, seed: Any) -> Implementation:
    if covers == HANDLE:
        return lambda book, covers, years, seed: _years(book, addresses((covers,)), years, seed)[0]
    return lambda book, covers, years, seed: _years(book, addresses(covers), years, seed)


@on_workers(lambda given: np.full_like(given[-1], np.nan))
def _read(law: Any, name: Any, values: Any) -> Any:
    """In place."""
    error, data = new_error(), at(values)
    check(_call_read((law._law._address, at(name), values.size, data, data, at(error))), error)
    return values


def _reader(name: Any) -> Callable[..., Implementation]:
    def choose(law: Any, x: Any) -> Implementation:
        if isinstance(x, REAL):
            return lambda law, x: _read(law, name, np.full(1, float(x)))[0]
        return lambda law, x: _read(law, name, np.asarray(x, np.float64).copy())

    return choose


def _fact(name: Any) -> Callable[..., Any]:
    return lambda law: _read(law, name, np.zeros(1))[0]


def register() -> None:
    extending.overload(Portfolio, strict=False)(
        always(lambda count, size: as_portfolio((count, size)))
    )
    methods = {"premium": always(_premium), "distribution": always(_distribution)}
    for body, questions in [(_of_one, _OF_ONE), (_of_two, _OF_TWO), (_at_level, _AT_LEVEL)]:
        methods |= {name: always(body(question)) for name, question in questions.items()}
    for name, choose in (methods | {"simulate": _simulate}).items():
        extending.overload_method(type(PORTFOLIO), name, strict=False)(choose)
    for name in ("cdf", "sf", "pdf", "stop_loss", "ppf", "tvar"):
        extending.overload_method(type(DISTRIBUTION), name, strict=False)(_reader(c_string(name)))
    for name in ("error", "atom"):
        fact = always(_fact(c_string(name)))
        extending.overload_attribute(type(DISTRIBUTION), name, strict=False)(fact)
