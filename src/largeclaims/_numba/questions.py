"""A portfolio and a distribution in compiled code."""

from collections.abc import Callable
from typing import Any, NamedTuple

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
    lasting_text,
    new_error,
    no_handle,
    own,
    struct,
)
from largeclaims._numba.tools import REAL, Implementation, always, extending, jitable
from largeclaims._numba.workers import nans, on_workers
from largeclaims._portfolio.portfolio import Portfolio

_call_figures, _call_solve = entry("figures"), entry("solve")
_call_read, _call_simulate = entry("read"), entry("simulate")

# The questions of largeclaims/api.h.
_OF_ONE = {"mean": 1, "var": 2, "std": 3, "skewness": 4}
_OF_ONE |= {"initial_premium": 9, "reinstatement_premium": 10}
_OF_TWO = {"cov": 5, "corr": 6}
_AT_LEVEL = {"value_at_risk": 7, "tail_value_at_risk": 8}
_PROPORTIONAL_HAZARDS, _WANG = 11, 12
_FIGURE_WORDS, _METHOD_AT = 3, 16 // np.intp().itemsize  # of an lc_figure


class CompiledFigure(NamedTuple):
    """What stands for a `Figure` in compiled code."""

    value: float
    error: float
    method: str


def _no_figure(_: Any) -> CompiledFigure:
    return CompiledFigure(np.nan, np.nan, "")


@jitable
def _asked(question: int, argument: Any, rtol: Any) -> tuple[float, float, float]:
    """As floats, so that `_ask` is compiled once. To C an rtol of 0 means the usual one."""
    if rtol is None:
        return float(question), float(argument), 0.0
    return float(question), float(argument), float(rtol)


@on_workers(_no_figure)
def _ask(book: Any, cover: Any, other: Any, asked: Any) -> Any:
    handles = book._count._address, book._size._address, cover._address, other._address
    request = struct((int(asked[0]), handles, (asked[1], 0.0, 0.0, 0.0)))
    out, error = np.empty(_FIGURE_WORDS), new_error()
    check(_call_figures((1, request, asked[2], 0, at(out), 0, at(error))), error)
    return CompiledFigure(out[0], out[1], lasting_text(out.view(np.intp)[_METHOD_AT]))


def _given(figure: Any, details: Any) -> Implementation:
    """The type of the result depends on `details`, so that must be a constant."""
    wanted = getattr(details, "literal_value", getattr(details, "value", details))
    if wanted is True:
        return lambda figure, details: figure
    if wanted is False:
        return lambda figure, details: figure.value
    raise TypeError("in compiled code, details must be written as True or False")


def _of_one(question: int) -> Callable[..., Any]:
    return lambda book, cover, rtol=None, details=False: _given(
        _ask(book, cover, cover, _asked(question, 0.0, rtol)), details
    )


def _of_two(question: int) -> Callable[..., Any]:
    return lambda book, a, b, rtol=None, details=False: _given(
        _ask(book, a, b, _asked(question, 0.0, rtol)), details
    )


def _at_level(question: int) -> Callable[..., Any]:
    return lambda book, cover, level=0.995, rtol=None, details=False: _given(
        _ask(book, cover, cover, _asked(question, level, rtol)), details
    )


@on_workers(_no_figure)
def _distorted(book: Any, cover: Any, principle: str, asked: Any) -> Any:
    if principle == "proportional_hazards":
        return _ask(book, cover, cover, (float(_PROPORTIONAL_HAZARDS), asked[1], asked[2]))
    if principle == "wang":
        return _ask(book, cover, cover, (float(_WANG), asked[1], asked[2]))
    raise ValueError("in compiled code, principle must be 'proportional_hazards' or 'wang'")


def _premium(
    book: Any,
    cover: Any,
    principle: str,
    loading: Any = 0.2,
    rtol: Any = None,
    details: Any = False,
) -> Any:
    return _given(_distorted(book, cover, principle, _asked(0, loading, rtol)), details)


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
    extending.overload(_given, strict=False, prefer_literal=True)(_given)
    methods = {"premium": always(_premium)}
    for body, questions in [(_of_one, _OF_ONE), (_of_two, _OF_TWO), (_at_level, _AT_LEVEL)]:
        methods |= {name: always(body(question)) for name, question in questions.items()}
    for name, choose in methods.items():
        extending.overload_method(type(PORTFOLIO), name, strict=False, prefer_literal=True)(choose)
    for name, choose in {"distribution": always(_distribution), "simulate": _simulate}.items():
        extending.overload_method(type(PORTFOLIO), name, strict=False)(choose)
    for name in ("cdf", "sf", "pdf", "stop_loss", "ppf", "tvar"):
        extending.overload_method(type(DISTRIBUTION), name, strict=False)(_reader(c_string(name)))
    for name in ("error", "atom"):
        fact = always(_fact(c_string(name)))
        extending.overload_attribute(type(DISTRIBUTION), name, strict=False)(fact)
