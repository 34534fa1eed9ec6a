"""Private control of the solvers: a frozen solution, and a switch that forces one solver."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from largeclaims import _checks as checks
from largeclaims._checks import Array, Numbers
from largeclaims._kernels import core
from largeclaims._model.cover_base import Cover
from largeclaims._portfolio import questions
from largeclaims._portfolio.broadcasting import shape_of
from largeclaims._portfolio.figure import Figure
from largeclaims._portfolio.portfolio import Portfolio

SOLVERS = ("exact", "spectral", "lattice")


@contextmanager
def only(solver: str) -> Iterator[None]:
    """In this block, on every thread, what the solver cannot do is refused."""
    others = set(SOLVERS) - {checks.one_of("solver", solver, SOLVERS)}
    before = core.excluded
    core.excluded = sum(1 << bit for bit, name in enumerate(core.METHOD_NAMES) if name in others)
    try:
        yield
    finally:
        core.excluded = before


class Frozen(NamedTuple):
    """One figure's grids. On them the figure of a nearby model is smooth in its parameters.

    Call it with a book and covers of the same form, which may hold arrays. The error grows as
    they move away, and a figure that has left its grids raises `ToleranceError`.
    """

    question: str
    arguments: dict[str, Numbers]
    rtol: float | None
    grids: Array

    def __call__(self, book: Portfolio, *covers: Cover, **arguments: Numbers) -> Figure:
        model = self.question, book.count, book._size, covers, self.arguments | arguments
        figure: Figure = questions.ask(*model, self.rtol, True, self.grids)
        return figure


def freeze(
    question: str, book: Portfolio, *covers: Cover, rtol: float | None = None, **arguments: float
) -> Frozen:
    """For one of the core's questions, such as ``"mean"``, or ``"value_at_risk"`` at a level."""
    if shape_of(book, *covers) or any(map(np.ndim, arguments.values())):
        raise ValueError("a solution is frozen at scalar parameters")
    model = question, book.count, book._size, covers, arguments
    return Frozen(question, dict(arguments), rtol, questions.ask(*model, rtol, False, np.empty(0)))
