"""Covers the amounts with windows, from the top down, until every amount is within tolerance.

A window is solved at two levels. The amounts above the last place where they differ are kept,
and the next window is what remains. So a heavy tail takes a few wide windows, and fine steps
are spent only where the law is rough. Each time, the cheapest untried solver and level is next.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d
from scipy.special import expit

from largeclaims._checks import Array
from largeclaims._errors import ToleranceError
from largeclaims._portfolio.distribution import nodes
from largeclaims._portfolio.distribution.lattice import Gap, Lattice
from largeclaims._portfolio.distribution.layered import Layered
from largeclaims._portfolio.distribution.ripples import Ripples
from largeclaims._portfolio.distribution.solver import Curve, Solver, Task
from largeclaims._portfolio.distribution.spectral import Spectral
from largeclaims._portfolio.distribution.table import Table, summed

_STEP_WORK = 1.2e9  # the most for one level of one window, in the units of Solver.cost
_ALL_WORK = 5e9
_PROGRESS = 0.65  # the most of a window that may be left for the next


class Unreachable(ToleranceError):
    """Carries the tolerance that the same work would have met."""

    def __init__(self, reachable: float) -> None:
        super().__init__(reachable)
        self.reachable = reachable


class _Attempt(NamedTuple):
    curve: Curve
    values: Array  # at the curve's knots, with the exact parts
    errors: Array


def first_top(task: Task) -> float:
    """A guess at an amount that is exceeded with a small part of the tolerance."""
    model, chance = task.model, task.tolerance / 4
    z = np.linspace(np.log(chance / max(model.t, 1)) - 1, 8, 200)
    x, u = nodes.amount(model, z), expit(z)
    plain = model.kind != "rest" and not (model.layer and model.layer.limit == np.inf)
    deep = max(int((model.count._at_least(1 if plain else model.rank, u) < chance).sum()) - 1, 0)
    base = x[deep] * max(model.copies, 1) + (
        model.rank * model.layer.attachment if model.layer else 0
    )
    paid = np.minimum(x, x[deep])
    if task.zone and not model.pays_below:
        pivot = float(nodes.amount(model, np.array(task.zone.middle))) * (model.t > model.rank)
        paid, base = np.maximum(paid - pivot, 0), base + model.rank * pivot * (model.kind == "top")
    mean, square = model.t * (np.array([paid, paid**2]) @ (u * (1 - u))) * (z[1] - z[0])
    spread = np.sqrt(square + max(model.dispersion, 0) * mean**2)
    logs = np.log(1 / chance)
    tail = np.sqrt(2 * logs) * spread + max(model.dispersion, 0) * mean * logs * 0.7
    return float(mean + np.hypot(base, tail) + 0.3 * min(base, tail)) * 1.02


class _Search:
    def __init__(self, task: Task) -> None:
        self.task, self.tolerance, self.work = task, task.tolerance, 0.0
        model = task.model
        self.ripples = Ripples(task)
        self.levels: dict[Solver, int] = {Spectral(task): 1}
        if model.kind == "excess" and model.rank == 2 and not model.atoms.size:
            self.levels = {Gap(task, None): 1}
        else:
            self.levels |= dict.fromkeys((Layered if model.layer else Lattice).all_for(task), 1)
        self.latest = next(iter(self.levels))

    def _attempt(self, solver: Solver, fine: Curve, coarse: Curve, low: float) -> _Attempt:
        table = fine.table
        values = np.append(table.start, table.end[-1])
        before = coarse.table.at(table.knots)[0]
        for part, earlier in zip(fine.exact, coarse.exact, strict=True):
            added = part.at(table.knots)[0]
            values = values + added
            before = before + (added if part is earlier else earlier.at(table.knots)[0])
        change = np.nan_to_num(abs(values - before), nan=1.0)
        change[(table.knots < low) | (table.knots > coarse.table.knots[-1])] = 0
        errors = (
            solver.safety * maximum_filter1d(change, 9) + fine.floor + self.ripples.unseen(fine)
        )
        return _Attempt(fine, values, errors)

    def _left(self, attempt: _Attempt, low: float, high: float) -> tuple[float, float]:
        """The range that is not yet within tolerance."""
        x = attempt.curve.table.knots
        bad = np.flatnonzero(~(attempt.errors <= self.tolerance) & (x >= low))
        if not bad.size:
            return low, low
        empty = np.logical_and.accumulate(abs(attempt.values) + attempt.errors < self.tolerance / 8)
        end = min(x[min(bad[-1] + 2, len(x) - 1)], high)
        # In a window narrower than one claim, the damping would take all of a claim's digits.
        start = min(x[max(int(empty.sum()) - 1, 0)], end - self.task.model.lowest)
        return max(low, start), end

    def solve(self, low: float, high: float) -> tuple[_Attempt, float, float]:
        """An attempt that settles a good part of the window, and the range that it leaves."""
        curve: Callable[[Solver, int], Curve] = cache(
            lambda solver, level: solver.curve(low, high, level)
        )
        cost: Callable[[Solver, int], float] = cache(
            lambda solver, level: solver.cost(low, high, level)
        )
        levels, best, solver = dict(self.levels), 1.0, self.latest
        spectral = next(iter(levels))
        handicap = 2 if solver is spectral else 10
        while True:
            level = levels[solver]
            if cost(solver, level) <= _STEP_WORK:
                self.work += cost(solver, level)
                attempt = self._attempt(solver, curve(solver, level), curve(solver, level - 1), low)
                start, end = self._left(attempt, low, high)
                if end - start <= _PROGRESS * (high - low):
                    self.latest = solver
                    self.levels[solver] = level - (level > (2 if solver is spectral else 3))
                    return attempt, start, end
                best = min(best, float(attempt.errors.max()))
                excess = (
                    attempt.errors[int(_PROGRESS * len(attempt.errors)) :].max() / self.tolerance
                )
                levels[solver] += int(np.clip(np.ceil(np.log(excess) / np.log(solver.gain)), 1, 3))
                while levels[solver] > level + 1 and cost(solver, levels[solver]) > _STEP_WORK:
                    levels[solver] -= 1
            # Where the lattice has been needed, the amounts below are seldom smoother.
            solver = min(
                levels, key=lambda s: cost(s, levels[s]) * (handicap if s is spectral else 1)
            )
            if cost(solver, levels[solver]) > _STEP_WORK:
                solver = min(levels, key=lambda s: cost(s, levels[s]))
            if cost(solver, levels[solver]) > _STEP_WORK or self.work > _ALL_WORK:
                raise Unreachable(best)


def by_windows(task: Task) -> tuple[Table, float]:
    """The distribution function up to where little is left, and a bound on its error."""
    search, zero, tolerance = _Search(task), task.model.zero, task.tolerance
    low, high = 0.0, first_top(task)
    tables: list[Table] = []
    error = 0.0
    while True:
        if not high < 1e300:
            raise Unreachable(1.0)
        attempt, start, end = search.solve(low, high)
        x, (curve, values, errors) = attempt.curve.table.knots, attempt
        if not tables:  # is enough of the tail in?
            error = 1 - values[-1] + errors[-1]
            if end >= high or error > tolerance:
                high *= 4 if task.model.size._tail_index < 4 else 1.5
                continue
            high = x[-1]
        if end < high:
            tables.append(summed([curve.table, *curve.exact], end, high))
            error = max(error, errors[(x >= end) & (x <= high)].max(initial=0))
        # What lies below is settled too once there is too little of it to matter.
        i = min(int(np.searchsorted(x, end)), len(x) - 1)
        below = values[i] + errors[i] - zero
        if end <= start or below <= tolerance:
            break
        low, high = start, end
    if end:
        tables.append(Table.linear(np.array([0, end]), np.array([zero, zero])))
        error = max(error, min(below, tolerance))
    return Table.joined(tables[::-1]), float(error)
