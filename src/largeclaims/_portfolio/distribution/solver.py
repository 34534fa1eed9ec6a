"""What the solvers have in common."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import NamedTuple

from largeclaims._portfolio.distribution.model import Model
from largeclaims._portfolio.distribution.nodes import Zone
from largeclaims._portfolio.distribution.table import Table


class Task:
    """A model and a tolerance, with what its windows share."""

    def __init__(self, model: Model, tolerance: float) -> None:
        self.model, self.tolerance = model, tolerance
        self.small = max(tolerance / 1000, 1e-15)
        self.zone = Zone.of(model, self.small) if model.rank else None

    @cached_property
    def most_claims(self) -> int:
        return self.model.most_claims(1.0, self.small)

    @cached_property
    def one_claim(self) -> Table:
        return self.model.one_claim_table(self.tolerance / 50)


class Curve(NamedTuple):
    """The distribution function over a window, at one level of refinement."""

    table: Table  # on even steps
    exact: tuple[Table, ...]  # jumps and kinks, to be added to it
    floor: float  # an error that the comparison does not show
    passband: float  # ripples of a higher angular frequency are not seen


class Solver(ABC):
    """Each level is about twice as fine as the one before."""

    safety = 2.0
    """The error is taken as this many times the change from the level before."""

    gain = 1e6
    """The most by which a level is expected to cut the error. Hopeless levels are skipped."""

    def __init__(self, task: Task) -> None:
        self.task, self.model = task, task.model

    @abstractmethod
    def cost(self, low: float, high: float, level: int) -> float:
        """Roughly in nanoseconds, or inf if this window is not for this solver."""

    @abstractmethod
    def curve(self, low: float, high: float, level: int) -> Curve:
        """All but a negligible probability lies above `low`."""
